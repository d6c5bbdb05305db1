import { Butler, DatasetRef, DatasetType, InvalidArgumentError } from "@skybutler/daf-butler";
import { MissingProvenanceError } from "./errors.ts";
import type { FromArgsOptions, OpenedProvenance } from "./graph.ts";
import { ProvenanceQuantumGraphReader } from "./reader.ts";
import { type ProvenanceBytes, ProvenanceStorage, registerPipeBaseStorage } from "./storage.ts";

/** The dataset type that every run stores, and replaces when it is resumed. */
export const RECORDED_PROVENANCE = "skybutler_provenance";
/** The dataset type that `ingestGraph` writes. A run that has it is final. */
export const FINAL_PROVENANCE = "run_provenance";

/** The dataset type under which a run stores its graph, before its first quantum. */
export const STORED_PLAN = "skybutler_plan";

export function provenanceType({ dimensions }: Butler, name: string): DatasetType {
  registerPipeBaseStorage();
  return new DatasetType({ name, dimensions: dimensions.empty, storageClass: ProvenanceStorage.name });
}

/** The datasets of one type in some runs. A type that is not registered has none. */
export async function datasetsInRuns(
  { registry }: Butler,
  name: string,
  runs: readonly string[],
): Promise<DatasetRef[]> {
  const type = runs.length > 0 ? await registry.findDatasetType(name) : undefined;
  return type ? registry.query().datasets(type, runs, { findFirst: false }).toArray() : [];
}

async function storedInRuns(butler: Butler, name: string, runs: readonly string[]): Promise<DatasetRef[]> {
  const stored = await butler.storedMany(await datasetsInRuns(butler, name, runs));
  return [...stored].flatMap(([ref, isStored]) => (isStored ? [ref] : []));
}

/** The provenance dataset of each run that has one, in the order of the search; by default, of all runs. */
export async function findProvenance(butler: Butler, collections?: readonly string[]): Promise<DatasetRef[]> {
  const { registry } = butler;
  const all = collections ? await registry.flattenCollections(collections) : await registry.queryCollections();
  const runs = all.flatMap(({ name, type }) => (type === "RUN" ? [name] : []));
  const byRun = new Map<string, DatasetRef>();
  for (const name of [RECORDED_PROVENANCE, FINAL_PROVENANCE])
    for (const ref of await storedInRuns(butler, name, runs)) byRun.set(ref.run, ref);
  return runs.flatMap((run) => byRun.get(run) ?? []);
}

/** The stored plan of each of some runs that has one. */
export function findPlans(butler: Butler, runs: readonly string[]): Promise<DatasetRef[]> {
  return storedInRuns(butler, STORED_PLAN, runs);
}

/** Whether a run's provenance was stored after its plan, and so tells what became of that plan. */
export function isPlanRecorded(plan: DatasetRef, provenance: DatasetRef | undefined): boolean {
  // The ids of both begin with the time at which they were stored.
  const timeOf = ({ id }: DatasetRef): string => id.slice(0, 13);
  return !!provenance && (provenance.datasetType.name === FINAL_PROVENANCE || timeOf(provenance) >= timeOf(plan));
}

/**
 * Opens the provenance of a run, or of the first run of a chain that has any.
 * @throws MissingProvenanceError
 */
export async function openProvenance(butler: Butler, collection: string): Promise<ProvenanceQuantumGraphReader> {
  const [ref] = await findProvenance(butler, [collection]);
  if (ref) return ProvenanceQuantumGraphReader.open(await butler.openSource(ref));
  const others = (await findProvenance(butler)).map(({ run }) => run);
  const hint = others.length > 0 ? ` Runs that have some: ${others.slice(-5).join(", ")}.` : "";
  throw new MissingProvenanceError(
    `No provenance is stored in "${collection}". "pipetask run" stores it as it ends; after batch jobs, use ` +
      `"butler aggregate-graph -o" and "butler ingest-graph".${hint}`,
  );
}

/** Stores a run's provenance in place of any earlier one, all or nothing. */
export async function storeProvenance(butler: Butler, run: string, bytes: ProvenanceBytes): Promise<DatasetRef> {
  const datasetType = provenanceType(butler, RECORDED_PROVENANCE);
  return butler.transaction(async () => {
    await butler.registerDatasetType(datasetType);
    const earlier = await butler.registry.findDataset(datasetType, {}, { collections: [run] });
    if (earlier) await butler.pruneDatasets([earlier], { unstore: true, purge: true });
    return butler.put(bytes, new DatasetRef({ datasetType, dataId: {}, run }));
  });
}

export async function fromArgs(location: string, options: FromArgsOptions): Promise<OpenedProvenance> {
  const { collection, quanta, datasets, writeable = false } = options;
  if (collection === undefined && (await Butler.exists(`${location}/butler.yaml`).catch(() => false)))
    throw new InvalidArgumentError(`${location} is a repository. Name one of its runs too.`);
  const butler =
    collection === undefined ? undefined : await Butler.open(location, { collections: collection, writeable });
  let reader: ProvenanceQuantumGraphReader | undefined;
  try {
    reader = await (butler ? openProvenance(butler, collection!) : ProvenanceQuantumGraphReader.open(location));
    await reader.readInitQuanta();
    await reader.readQuanta(quanta);
    await reader.readDatasets(datasets);
    return { graph: reader.graph, butler, [Symbol.asyncDispose]: async () => butler?.close() };
  } catch (error) {
    await butler?.close();
    throw error;
  } finally {
    reader?.close();
  }
}
