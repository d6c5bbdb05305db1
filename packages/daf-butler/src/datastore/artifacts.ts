import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import type { ByteSource } from "../storage/byte-source.ts";
import { chunksOfSource, storageFor } from "../storage/files.ts";
import { nameOf } from "../storage/locations.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import type { Datastore } from "./datastore.ts";
import type { FileDatastore } from "./file-datastore.ts";
import { artifactPath, zipMember } from "./records.ts";
import { type FileTransfer, placeFile } from "./transfer-modes.ts";
import { verifiedAtEnd, verify } from "./verify.ts";

/** One file, or one member of an archive, with every dataset that it serves. */
export interface Artifact {
  readonly store: FileDatastore;
  readonly record: DatastoreRecord;
  readonly refs: DatasetRef[];
  /** The record of each of them, by id. Datasets may read one file with different formatters. */
  readonly records: Map<string, DatastoreRecord>;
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
        // A server's paths are only suggestions, and two of its datastores may suggest the same one.
        const content = store.hasLastingLocations ? "" : `${record.fileSize} ${record.checksum}`;
        const key = `${store.settings.name}\0${record.path}\0${content}`;
        if (!artifacts.has(key)) artifacts.set(key, { store, record, refs: [], records: new Map() });
        artifacts.get(key)!.refs.push(ref);
        artifacts.get(key)!.records.set(ref.id, record);
      }
    }
    missing = missing.filter(({ id }) => !found.has(id));
  }
  return { artifacts: [...artifacts.values()], missing };
}

/** The bytes of an artifact, to be read in order. If they are damaged, the last read fails. */
export async function sourceToCopy({ store, record, refs }: Artifact): Promise<ByteSource> {
  return verifiedAtEnd(await store.openUnverified(record, refs[0]!), record, refs[0]!);
}

/**
 * Verifies an artifact that is to be copied or linked. A server's file is left to `placeArtifact`, which verifies what
 * it downloads.
 *
 * @throws DatasetNotStoredError, CorruptDatasetError
 */
export async function checkBeforePlacing({ store, record, refs }: Artifact): Promise<void> {
  if (store.hasLastingLocations) await verify(await store.openUnverified(record, refs[0]!), record, refs[0]!);
}

/** Whether an artifact is a whole file at a place that can be copied from or linked to. Any other has to be read. */
export const isPlainFile = ({ store, record }: Artifact): boolean =>
  store.hasLastingLocations && zipMember(record.path) === undefined;

/** Refuses a transfer mode that would leave a link to a file on a server, or a record of its place. */
export function checkReachable({ store }: Artifact, mode: string): void {
  if (store.hasLastingLocations || mode === "auto" || mode === "copy" || mode === "share") return;
  throw new InvalidArgumentError(
    `The files of a Butler server have no lasting address, so the transfer mode "${mode}" cannot be used. Use "copy".`,
  );
}

/** Copies or links an artifact to `target`, and does not sync it. A member of an archive is always copied. */
export async function placeArtifact(artifact: Artifact, target: string, mode: FileTransfer): Promise<void> {
  const { store, record } = artifact;
  checkReachable(artifact, mode);
  if (isPlainFile(artifact)) return placeFile(store.locationOf(record), target, mode);
  await storageFor(target).write(target, chunksOfSource(await sourceToCopy(artifact)));
}

/** The name of an artifact, without any folder. */
export function fileNameOf({ store, record }: Artifact): string {
  return nameOf(zipMember(record.path) ?? store.locationOf({ path: artifactPath(record.path) }));
}
