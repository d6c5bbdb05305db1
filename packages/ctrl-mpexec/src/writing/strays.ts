import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Butler, DatasetRef, DatastoreRecord } from "@skybutler/daf-butler";
import { datastoreOf } from "@skybutler/daf-butler/internal";
import { existing, filesUnder, isUrl, removeAllQuietly } from "./files.ts";

/** Removes the files that a killed command moved to these datasets' places and did not live to register. */
export async function removeUnregistered(butler: Butler, refs: readonly DatasetRef[]): Promise<void> {
  await removeFree(butler, await existing(butler.predictRecords(refs), (record) => butler.locationOf(record)));
}

/** Under the write lock, since another writer's file has no record either until that writer commits. */
async function removeFree(butler: Butler, records: readonly DatastoreRecord[]): Promise<void> {
  if (records.length === 0) return;
  await butler.transaction(async () => {
    for (const store of datastoreOf(butler).fileStores) {
      const own = records.filter(({ datastore }) => datastore === store.settings.name);
      const taken = await store.recordedPaths(own.map(({ path }) => path));
      await removeAllQuietly(own.filter(({ path }) => !taken.has(path)).map((record) => store.locationOf(record)));
    }
  });
}

async function namesIn(folder: string): Promise<string[]> {
  if (isUrl(folder)) return (await filesUnder(folder)).map((file) => file.slice(folder.length + 1));
  return existsSync(folder) ? readdirSync(folder) : [];
}

/** Removes what a killed command left half written or unregistered in the folders of a run's own datasets. */
export async function removeStrayRunFiles(butler: Butler, refs: readonly DatasetRef[]): Promise<void> {
  const candidates: DatastoreRecord[] = [];
  for (const ref of refs) {
    for (const record of butler.predictRecords([ref])) {
      const folder = dirname(butler.locationOf(record));
      // Under another file template, the folder may be one that other commands write to.
      if (!folder.endsWith(join(ref.run, ref.datasetType.name))) continue;
      const stem = record.path.replace(/\.[^/]*$/, "");
      for (const name of await namesIn(folder)) {
        const path = record.path.replace(/[^/]*$/, () => name);
        if (path.startsWith(stem) || path.includes("/.tmp-")) candidates.push({ ...record, path });
      }
    }
  }
  await removeFree(butler, candidates);
}
