import type { DatastoreRecord } from "../model/datasets/datastore-record.ts";
import { isAbsolute, joinLocation, toLocation } from "../storage/locations.ts";
import { groupBy } from "../support/lists.ts";

/** Where a file datastore keeps its records: the registry, or memory in a worker. */
export interface RecordStore {
  /** Datasets in the trash have none. */
  fetch(datasetIds: readonly string[]): Promise<DatastoreRecord[]>;
  /** The records of these files. For a zip archive, or the path of a member, they include those of all the members. */
  atPaths(paths: readonly string[], options?: { readonly withTrash?: boolean }): Promise<DatastoreRecord[]>;
  /** The records, outside the trash, that give one of these sizes. -1 stands for none. */
  ofSizes(sizes: readonly number[]): Promise<DatastoreRecord[]>;
  /** Keeps paths from other writers until the transaction ends. Absent where there are none. */
  claim?(paths: readonly string[]): Promise<void>;
  /** A dataset that is in the trash leaves it, so that finishing the old deletion cannot take the new file. */
  insert(records: readonly DatastoreRecord[]): Promise<void>;
  /** Marks datasets for deletion. Their records stay, so that an interrupted deletion can be finished. */
  trash(datasetIds: readonly string[]): Promise<void>;
  /** The records of everything in the trash. */
  trashed(): Promise<DatastoreRecord[]>;
  /** Removes every trace of datasets. */
  forget(datasetIds: readonly string[]): Promise<void>;
  all(): Promise<DatastoreRecord[]>;
}

/** Lets file operations follow the registry's transaction. `Transactions` says what each call does. */
export interface TransactionHooks {
  readonly inTransaction: boolean;
  run<T>(work: () => Promise<T>): Promise<T>;
  beforeCommit(action: () => Promise<void>): Promise<void>;
  onCommit(action: () => Promise<void>): Promise<void>;
  onRollback(undo: () => Promise<void>): void;
  onRollbackUnderLock(undo: () => Promise<void>): void;
  confirmLock(): Promise<void>;
  requireExclusive(): void;
}

/** Without a registry, every step is final at once. */
export const noTransactions: TransactionHooks = {
  inTransaction: false,
  run: (work) => work(),
  beforeCommit: (action) => action(),
  onCommit: (action) => action(),
  onRollback: () => {},
  onRollbackUnderLock: () => {},
  confirmLock: async () => {},
  requireExclusive: () => {},
};

export const byDataset = (records: Iterable<DatastoreRecord>): Map<string, DatastoreRecord[]> =>
  groupBy(records, (record) => record.datasetId);

// A "#" in a folder's name is part of the path; only one in the last part, or before "zip-path=", starts a fragment.
const FRAGMENT = /#(zip-path=.*|[^/#]*)$/;

/** The file that a record's path names, without any member of it. */
export const artifactPath = (path: string): string => (path.includes("#") ? path.replace(FRAGMENT, "") : path);

/** The member of a zip archive that a record's path names, if it does. */
export const zipMember = (path: string): string | undefined =>
  path.includes("#") ? /#zip-path=(.*)$/.exec(path)?.[1] : undefined;

/** The location of the file behind a record's path. */
export function artifactLocation(root: string, path: string): string {
  const file = artifactPath(path);
  if (isAbsolute(file)) return toLocation(file);
  return joinLocation(root, root.startsWith("http") ? file.split("/").map(encodeURIComponent).join("/") : file);
}
