import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Butler, DatasetRef, DatastoreRecord } from "@skybutler/daf-butler";
import { existing, filesUnder, isUrl, removeAllQuietly } from "./files.ts";

/** Those of the records' paths that some dataset is registered at. */
export async function registeredPaths(butler: Butler, records: readonly DatastoreRecord[]): Promise<Set<string>> {
  const taken = new Set<string>();
  for (const store of records.length > 0 ? butler.datastore.fileStores : []) {
    for (const { path } of await store.records.atPaths(records.map(({ path }) => path))) taken.add(path);
  }
  return taken;
}

/** Removes the files that a killed command moved to these datasets' places and did not live to register. */
export async function removeUnregistered(butler: Butler, refs: readonly DatasetRef[]): Promise<void> {
  await removeFree(butler, await existing(butler.predictRecords(refs), (record) => butler.locationOf(record)));
}

async function removeFree(butler: Butler, records: readonly DatastoreRecord[]): Promise<void> {
  const taken = await registeredPaths(butler, records);
  await removeAllQuietly(records.filter(({ path }) => !taken.has(path)).map((record) => butler.locationOf(record)));
}

async function namesIn(folder: string): Promise<string[]> {
  if (isUrl(folder)) return (await filesUnder(folder)).map((file) => file.slice(folder.length + 1));
  return existsSync(folder) ? readdirSync(folder) : [];
}

/** Removes what a killed command left half written or unregistered in the folders of a run's own datasets. */
export async function removeLitter(butler: Butler, refs: readonly DatasetRef[]): Promise<void> {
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
