// A note is one JSON dataset that describes the present state of something, and is replaced when that changes.
import { type Butler, DatasetType } from "@skybutler/daf-butler";
import { ReductionReport, registerAnalysisTools } from "../storage/index.ts";

/** The dataset type of a note, and the CHAINED collection that leads to it. */
export interface NotePlace {
  readonly type: string;
  readonly chain: string;
}

export async function readNote<T>(butler: Butler, { type, chain }: NotePlace): Promise<T | undefined> {
  registerAnalysisTools();
  if (!(await butler.registry.findCollection(chain)) || !(await butler.registry.findDatasetType(type)))
    return undefined;
  const ref = await butler.findDataset(type, {}, { collections: [chain] });
  // "butler check --repair" leaves a damaged note without its file.
  return ref && (await butler.stored(ref)) ? butler.get<T>(ref) : undefined;
}

/** The new note goes into a run of its own before the old one is removed, so a kill leaves one of the two. */
export async function writeNote(butler: Butler, place: NotePlace, value: object): Promise<void> {
  const text = JSON.stringify(value);
  if (text === JSON.stringify(await readNote(butler, place).catch(() => undefined))) return;
  const { registry } = butler;
  const { type, chain } = place;
  const older = (await registry.findCollection(chain))?.children ?? [];
  const run = `${chain}/${Date.now().toString(36)}`;
  const dimensions = registry.universe.conform([]);
  await butler.transaction(async () => {
    await butler.registerDatasetType(new DatasetType({ name: type, dimensions, storageClass: ReductionReport.name }));
    await registry.registerRun(run);
    await butler.put(JSON.parse(text), type, {}, { run });
    await registry.registerCollection(chain, "CHAINED");
    await registry.setCollectionChain(chain, [run]);
  });
  await butler.removeRuns(older.filter((name) => name.startsWith(`${chain}/`)));
}
