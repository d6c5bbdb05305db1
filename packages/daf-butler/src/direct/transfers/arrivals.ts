import type { ProgressOptions } from "../../api/transfer-options.ts";
import { checksumOf, checksumOnThread, summedOnTheWay } from "../../datastore/checksum.ts";
import type { Datastore } from "../../datastore/datastore.ts";
import type { FileDatastore } from "../../datastore/file-datastore.ts";
import { artifactPath } from "../../datastore/records.ts";
import { type FileTransfer, isSameFile, isStreamed, placeFile } from "../../datastore/transfer-modes.ts";
import type { DatastoreRecord } from "../../model/datasets/datastore-record.ts";
import type { ByteSource } from "../../storage/byte-source.ts";
import { CorruptDatasetError } from "../../storage/errors.ts";
import { chunksOfSource, filesAtOnce, openSource, removeFile, syncFiles } from "../../storage/files.ts";
import { canonicalLocation, isAbsolute, isLocal, joinLocation } from "../../storage/locations.ts";
import { mapConcurrently } from "../../support/concurrency.ts";
import { InvalidArgumentError, urlWithoutSecrets } from "../../support/errors.ts";
import type { SqlRegistry } from "../repository/sql-registry.ts";
import { ONLY_ADDS } from "../sql/sharing.ts";
import { checkSources, datasetPathOf, pathWithin } from "./sources.ts";

/** Even on one disk, some files can be copied and summed while others are being written out. */
const COPIES_AT_ONCE = 4;
/** A copy of this size is summed and written out while the next ones are made. Smaller ones are quicker all together. */
const LARGE = 4 * 2 ** 20;

/** A file on its way into a datastore. */
export interface Arrival {
  /** The file, or a member of an archive, as it was found. */
  readonly source: ByteSource;
  /** The file's location. Absent for a member of an archive, which can only be copied out. */
  readonly from: string | undefined;
  /** Whether it stays where it is. */
  readonly stays: boolean;
  /** The path to record: where it should go, or where it stays. */
  readonly path: string;
  /** The first dataset that it serves. */
  readonly datasetId: string;
  /** The checksum that it had in another repository, and so must still have. */
  readonly checksum?: string | undefined;
  /** Whether to work out its checksum even if there is none to compare it with. */
  readonly isSummed: boolean;
  /** The records to make, given the path that it got. */
  records(path: string, checksum: string | null): Omit<DatastoreRecord, "datastore" | "table">[];
}

const needsSum = ({ checksum, isSummed }: Arrival): boolean => isSummed || checksum !== undefined;

/** Compares what has arrived with what was found, and gives its checksum. */
function accepted({ source, checksum: wanted }: Arrival, size: number, checksum: string | null): string | null {
  if (size !== source.size) {
    throw new CorruptDatasetError(
      `${source.uri} changed its size while it was being taken in. Try again when nothing writes to it.`,
    );
  }
  if (wanted === undefined || wanted === checksum) return checksum;
  throw new CorruptDatasetError(
    `${source.uri} has changed since it was stored: its checksum differs. Restore the file, or see "butler check".`,
  );
}

async function examine(
  arrival: Arrival,
  file: ByteSource,
  sum: typeof checksumOnThread = checksumOf,
): Promise<string | null> {
  return accepted(arrival, file.size, needsSum(arrival) ? await sum(file) : null);
}

/** Puts one file in its place, and gives its checksum. Where it can, it sums the copy and not the original. */
async function bringIn(
  { newFiles }: FileDatastore,
  arrival: Arrival,
  target: string,
  mode: FileTransfer,
): Promise<string | null> {
  const { from, source } = arrival;
  const stray = from !== undefined && canonicalLocation(from) === canonicalLocation(target) ? "original" : "restore";
  if (from === undefined || isStreamed(from, target, mode)) {
    const chunks = chunksOfSource(source);
    const [content, checksum] = needsSum(arrival) ? await summedOnTheWay(chunks) : [chunks];
    return accepted(arrival, await newFiles.write(target, content, stray), checksum?.() ?? null);
  }
  if (!isLocal(target)) {
    const checksum = await examine(arrival, source);
    await newFiles.create(target, () => placeFile(from, target, mode), stray);
    return checksum;
  }
  const make = async (draft: string): Promise<string | null> => {
    await placeFile(from, draft, mode);
    const isLarge = source.size >= LARGE;
    const [checksum, synced] = await Promise.allSettled([
      openSource(draft).then((copy) => examine(arrival, copy, isLarge ? checksumOnThread : checksumOf)),
      isLarge && mode === "copy" && syncFiles([draft], undefined, "contents"),
    ]);
    if (checksum.status === "rejected") throw checksum.reason;
    if (synced.status === "rejected") throw synced.reason;
    return checksum.value;
  };
  return newFiles.create(target, make, stray);
}

/** A file that stays where it is. If that is another dataset's own file, the two share it, and it goes with the last. */
async function recordInPlace(store: FileDatastore, arrival: Arrival): Promise<string> {
  const { path } = arrival;
  const shown = urlWithoutSecrets(path);
  if (shown !== path) {
    throw new InvalidArgumentError(
      `The URL of ${shown} holds a password or a signature, which is never stored. Use the transfer mode "copy".`,
    );
  }
  const location = store.locationOf(arrival);
  await store.newFiles.syncBeforeCommit(location);
  // To any other writer, a file that is inside the datastore and has no record yet is a stray one, to be replaced.
  if (pathWithin(store, location) !== undefined) store.hooks.requireExclusive();
  const shared = isAbsolute(path) ? await datasetPathOf(store, location) : undefined;
  return shared === undefined ? path : shared + path.slice(artifactPath(path).length);
}

/** A symbolic link to a dataset's own file would break when that dataset is removed, so it becomes a hard one. */
async function modeFor({ fileStores }: Datastore, { from }: Arrival, mode: FileTransfer): Promise<FileTransfer> {
  if (from === undefined || !(mode === "link" || mode.endsWith("symlink"))) return mode;
  for (const store of fileStores) if (isLocal(from) && (await datasetPathOf(store, from))) return "share";
  return mode;
}

/** Another datastore of a chain may have found the original at its own template path, and taken it over. */
async function removeOriginal({ fileStores }: Datastore, location: string): Promise<void> {
  for (const store of fileStores) {
    const path = pathWithin(store, location);
    if (path !== undefined && (await store.records.atPaths([path])).length > 0) return;
  }
  await removeFile(location);
}

/** Puts files in place and records them, within the open transaction: if that fails, the files go again. */
export async function receive(
  datastore: Datastore,
  store: FileDatastore,
  arrivals: readonly Arrival[],
  mode: FileTransfer,
  onProgress?: ProgressOptions["onProgress"],
): Promise<void> {
  const { root, name, table } = store.settings;
  const staying: Arrival[] = [];
  for (const arrival of arrivals)
    if (arrival.stays) staying.push({ ...arrival, path: await recordInPlace(store, arrival) });
  const moving = await store.withFreePaths(arrivals.filter(({ stays }) => !stays));
  await checkSources(datastore, store, moving, mode);
  const all = [...staying, ...moving];
  let done = 0;
  const checksums = await mapConcurrently(all, Math.max(filesAtOnce(root), COPIES_AT_ONCE), async (arrival) => {
    const { from, stays, path, source } = arrival;
    const target = joinLocation(root, path);
    const isThere = stays || (from !== undefined && isSameFile(from, target));
    if (isThere && !stays) await store.newFiles.syncBeforeCommit(target);
    const checksum = isThere
      ? await examine(arrival, source)
      : await bringIn(store, arrival, target, await modeFor(datastore, arrival, mode));
    // The original goes last of all, so that no failure, kill or power cut can lose it.
    if (!isThere && mode === "move" && from !== undefined)
      await store.hooks.onCommit(() => removeOriginal(datastore, from));
    onProgress?.(++done, all.length);
    return checksum;
  });
  await store.records.insert(
    all.flatMap(({ path, records }, at) =>
      records(path, checksums[at]!).map((record) => ({ ...record, datastore: name, table })),
    ),
  );
  if (staying.length > 0 || mode.endsWith("link")) store.borrowers.reset();
}

/** Runs `work` in a transaction. A dry run makes every check that the real one would, and is then undone. */
export async function transactionUnlessDry<T>(
  registry: SqlRegistry,
  dryRun: boolean,
  work: () => Promise<T>,
): Promise<T> {
  if (!dryRun) return registry.database.transactions.runOnce(work, ONLY_ADDS);
  const undo: { result?: T } = {};
  await registry
    .transaction(async () => {
      undo.result = await work();
      throw undo;
    })
    .catch((error) => {
      if (error !== undo) throw error;
    });
  return undo.result as T;
}
