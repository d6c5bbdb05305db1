import type { DatasetRef } from "../datasets/index.ts";
import type { Datastore } from "../datastore/datastore.ts";
import type { FileDatastore } from "../datastore/file-datastore.ts";
import { artifactPath, type DatastoreRecord, zipMember } from "../datastore/records.ts";
import { nameOf } from "../datastore/storage/locations.ts";

/** One file, or one member of an archive, with every dataset that it serves. */
export interface Artifact {
  readonly store: FileDatastore;
  readonly record: DatastoreRecord;
  readonly refs: DatasetRef[];
}

/** The files of datasets, each from the first datastore that has it, and the datasets that have none. */
export async function findArtifacts(
  datastore: Datastore,
  refs: readonly DatasetRef[],
): Promise<{ artifacts: Artifact[]; missing: DatasetRef[] }> {
  const artifacts = new Map<string, Artifact>();
  let missing = [...new Map(refs.map((ref) => [ref.id, ref.composite])).values()];
  for (const store of datastore.fileStores) {
    const found = await store.recordsOf(missing);
    for (const ref of missing) {
      for (const record of found.get(ref.id) ?? []) {
        const key = `${store.settings.name}\0${record.path}`;
        if (!artifacts.has(key)) artifacts.set(key, { store, record, refs: [] });
        artifacts.get(key)!.refs.push(ref);
      }
    }
    missing = missing.filter(({ id }) => !found.has(id));
  }
  return { artifacts: [...artifacts.values()], missing };
}

/** The name of an artifact, without any folder. */
export function fileNameOf({ store, record }: Artifact): string {
  return nameOf(zipMember(record.path) ?? store.locationOf({ path: artifactPath(record.path) }));
}
