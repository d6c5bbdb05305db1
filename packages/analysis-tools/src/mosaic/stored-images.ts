// Keeping the images that a repository holds in step with the user's files.

import { createHash } from "node:crypto";
import { realpathSync } from "node:fs";
import { type Butler, DatasetRef } from "@skybutler/daf-butler";
import { writeFitsStrips } from "../fits/write.ts";
import { startOf } from "../frames/start-time.ts";
import { ignoreUnreadable } from "../ingest/files.ts";
import { ingestContents, purge } from "../ingest/steps.ts";
import { readNote, writeNote } from "../workflow/notes.ts";
import { digestOf, type FileOpener, fileOpener } from "./image-file.ts";
import { prepareImage, type Recipe } from "./prepare.ts";
import type { ScannedVisit } from "./scan.ts";

/** The real path of the file that each visit of a run last came from, and its start if the header gave one. */
type Sources = Record<string, { path: string; start: number | null }>;

/** The file of an image that is not stored as it came. */
export async function preparedFile(open: FileOpener, recipe: Recipe): Promise<AsyncGenerator<Uint8Array>> {
  return writeFitsStrips(await prepareImage(open, recipe));
}

/**
 * Whether these datasets hold just what ingesting the visit now would store. They do not if a copy is damaged, if a
 * file that was left in place has moved, or if an earlier version stored the image without its mask or variance.
 */
export async function isHeldIntact(
  butler: Butler,
  { file, images, isWhole }: ScannedVisit,
  refs: readonly DatasetRef[],
): Promise<boolean> {
  if (refs.length !== images.length) return false;
  const open = fileOpener();
  for (const ref of refs) {
    const image = images[Number(ref.dataId.get("detector"))];
    const stored = image && (await butler.openSource(ref).then(digestOf).catch(ignoreUnreadable));
    if (!stored) return false;
    const hash = createHash("sha1");
    if (!isWhole) for await (const chunk of await preparedFile(open, image.recipe)) hash.update(chunk);
    if (!stored.equals(isWhole ? await digestOf((await open(file)).source) : hash.digest())) return false;
  }
  return true;
}

/** The repository may hold the only copy of an older version, so that moves to another run instead of being deleted. */
async function retire(butler: Butler, refs: readonly DatasetRef[], run: string): Promise<void> {
  await butler.registry.registerRun(run, { doc: "Earlier versions of images whose files were corrected." });
  for (const ref of refs) {
    const { datasetType, dataId } = ref;
    if (await butler.findDataset(datasetType, dataId, { collections: [run] })) continue;
    // Where the file was left in place, the older version is gone already.
    const bytes = await butler.getBytes(ref).catch(ignoreUnreadable);
    if (bytes) await ingestContents(butler, [new DatasetRef({ datasetType, dataId, run })], () => bytes);
  }
  await purge(butler, refs);
}

/**
 * Takes out of a run the visits that scanned ones replace: those that came from the same path and began at the same
 * time. It notes where each visit came from, and gives the number of images that were replaced.
 */
export async function retireReplaced(
  butler: Butler,
  run: string,
  held: ReadonlyMap<number, readonly DatasetRef[]>,
  scanned: readonly ScannedVisit[],
): Promise<number> {
  const place = { type: "image_sources", chain: `${run}/sources` };
  const noted = Object.entries((await readNote<Sources>(butler, place)) ?? {}).filter(([visit]) =>
    held.has(Number(visit)),
  );
  const now: Sources = Object.fromEntries(
    scanned.map(({ visit, file, images }) => [
      visit,
      { path: realpathSync(file), start: startOf(images[0]!.header) ?? null },
    ]),
  );
  const byPath = new Map(Object.values(now).map(({ path, start }) => [path, start]));
  // Capture programs use the same names each night, so a file with another time is another image.
  const isReplaced = ([visit, { path, start }]: (typeof noted)[number]): boolean =>
    !(visit in now) && byPath.get(path) === start;
  const replaced = noted.filter(isReplaced).flatMap(([visit]) => held.get(Number(visit))!);
  if (replaced.length > 0) await retire(butler, replaced, `${run}/replaced`);
  await writeNote(butler, place, { ...Object.fromEntries(noted.filter((entry) => !isReplaced(entry))), ...now });
  return replaced.length;
}
