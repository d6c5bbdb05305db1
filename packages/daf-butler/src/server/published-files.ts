// Which files a server gives out, and under what names.

import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import type { Butler } from "../api/butler.ts";
import { datastoreOf } from "../butlers/datastore-butler.ts";
import type { FileDatastore } from "../datastore/file-datastore.ts";
import { PRIVATE_FILE } from "../datastore/private-files.ts";
import { artifactPath, byDataset, zipMember } from "../datastore/records.ts";
import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { fileInfoToJson, type SerializedFileInfo } from "../model/datasets/datastore-record-json.ts";
import { realPath } from "../storage/local.ts";
import {
  canonicalLocation,
  folderOf,
  isAbsolute,
  isLocal,
  nameOf,
  relativeTo,
  withoutQuery,
} from "../storage/locations.ts";

/** The two exceptions are where Linux mounts a disk in memory and removable disks, on which people do keep data. */
const SYSTEM_FOLDER = /^\/(?!dev\/shm\/|run\/media\/)(private\/)?(etc|proc|sys|dev|run)\//;

export interface FilePolicy {
  /** Whether a file outside its datastore's root is given out. */
  readonly outsideFiles: boolean;
  /** The real paths of files that are never given out. */
  readonly privateFiles: readonly string[];
}

/** One file of a dataset. */
export interface PublishedFile {
  readonly store: FileDatastore;
  readonly record: DatastoreRecord;
  /** The relative path that clients know it by. Datasets that share a file share this too. */
  readonly path: string;
  /** What follows a `#` in the record's path, with that sign, if it is for the file's reader. */
  readonly fragment: string;
}

/** A name for a folder that tells it from others, and gives nothing of it away. */
const standInFor = (folder: string): string => createHash("sha256").update(folder).digest("hex").slice(0, 12);

/**
 * Clients take two datasets with one path to share a file, and copy it once for both. So no two files may get one path.
 * @param prefix Tells the store's files from those of a store with another root.
 */
function publish(store: FileDatastore, record: DatastoreRecord, prefix: string): PublishedFile {
  let path = artifactPath(record.path);
  const member = zipMember(record.path);
  const fragment = member === undefined ? record.path.slice(path.length) : "";
  if (isAbsolute(path) || /(^|[/\\])\.\.?([/\\]|$)/.test(path)) {
    // Where the file is on this machine is none of the client's business, but two folders must not become one.
    const location = withoutQuery(store.locationOf(record));
    path = `external/${standInFor(canonicalLocation(folderOf(location)))}/${nameOf(location)}`;
  } else path = prefix + path;
  // A member of an archive goes out by itself, since the other members may be no part of any dataset.
  if (member !== undefined) {
    const name = nameOf(member);
    const folder = name === member ? "" : `${standInFor(member.slice(0, -name.length))}/`;
    path = `${path.replace(/\.zip$/i, "")}/${folder}${name}`;
  }
  return { store, record, path, fragment };
}

/** The files of datasets by their ids, each from the first datastore that has a record of it. Nothing is guessed. */
export async function filesOf(butler: Butler, ids: readonly string[]): Promise<Map<string, PublishedFile[]>> {
  const files = new Map<string, PublishedFile[]>();
  const { fileStores } = datastoreOf(butler);
  for (const store of fileStores) {
    const rootNumber = fileStores.findIndex(({ settings }) => settings.root === store.settings.root);
    const prefix = rootNumber === 0 ? "" : `datastore-${rootNumber + 1}/`;
    const wanted = [...new Set(ids)].filter((id) => !files.has(id));
    if (wanted.length === 0) break;
    for (const [id, records] of byDataset(await store.records.fetch(wanted)))
      files.set(
        id,
        records.map((record) => publish(store, record, prefix)),
      );
  }
  return files;
}

export function fileInfoOf({ record, path, fragment }: PublishedFile): SerializedFileInfo {
  return fileInfoToJson({ ...record, path: path + fragment });
}

/** Why a file is not given out, if it is not. Links are followed each time, since one can be changed at any moment. */
export function reasonToWithhold({ store, record }: PublishedFile, policy: FilePolicy): string | undefined {
  // Another server has decided that already.
  if (!store.hasLastingLocations) return undefined;
  const resolve = (location: string): string => (isLocal(location) ? realPath(location) : location);
  const file = resolve(store.locationOf(record));
  const inside = relativeTo(file, resolve(store.settings.root));
  const isSystemFile = inside === undefined && SYSTEM_FOLDER.test(file);
  if (policy.privateFiles.includes(file) || PRIVATE_FILE.test(inside ?? withoutQuery(file)) || isSystemFile)
    return "it is hidden, or may hold settings or secrets";
  if (inside !== undefined) return undefined;
  if (!policy.outsideFiles) return "it is outside the repository";
  // A link that has been turned to another file most likely leads to one of another size.
  const isSized = isLocal(file) && record.fileSize >= 0 && zipMember(record.path) === undefined;
  const size = isSized ? statSync(file, { throwIfNoEntry: false })?.size : undefined;
  return size !== undefined && size !== record.fileSize ? "it is outside the repository, and has changed" : undefined;
}

/** A value that changes when a local file does, so that a client does not join ranges of two versions. */
export function versionOf({ store, record }: PublishedFile): string | undefined {
  const location = store.locationOf(record);
  const stats = isLocal(location) ? statSync(location, { throwIfNoEntry: false }) : undefined;
  return stats && `W/"${stats.size}-${stats.mtimeMs}"`;
}
