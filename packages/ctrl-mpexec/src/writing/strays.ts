import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Butler, DatasetRef, DatastoreRecord } from "@skybutler/daf-butler";
import { removeQuietly } from "./staged-files.ts";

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
  const present = butler.predictRecords(refs).filter((record) => existsSync(butler.locationOf(record)));
  const taken = await registeredPaths(butler, present);
  for (const record of present) if (!taken.has(record.path)) removeQuietly(butler.locationOf(record));
}

/** Removes what a killed command left half written or unregistered in the folders of a run's own datasets. */
export async function removeLitter(butler: Butler, refs: readonly DatasetRef[]): Promise<void> {
  const candidates = refs.flatMap((ref) =>
    butler.predictRecords([ref]).flatMap((record) => {
      const folder = dirname(butler.locationOf(record));
      // Under another file template, the folder may be one that other commands write to.
      if (!folder.endsWith(join(ref.run, ref.datasetType.name)) || !existsSync(folder)) return [];
      const stem = record.path.replace(/\.[^/]*$/, "");
      const paths = readdirSync(folder).map((name) => record.path.replace(/[^/]*$/, () => name));
      return paths
        .filter((path) => path.startsWith(stem) || path.includes("/.tmp-"))
        .map((path) => ({ ...record, path }));
    }),
  );
  const taken = await registeredPaths(butler, candidates);
  for (const record of candidates) if (!taken.has(record.path)) removeQuietly(butler.locationOf(record));
}
