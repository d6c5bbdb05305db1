import type { Butler } from "../../api/butler.ts";
import { checksumOf, recordedChecksum } from "../../datastore/checksum.ts";
import type { FileDatastore } from "../../datastore/file-datastore.ts";
import { RESERVED } from "../../datastore/free-paths.ts";
import { artifactPath } from "../../datastore/records.ts";
import { placeFile } from "../../datastore/transfer-modes.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DatastoreRecord } from "../../model/datasets/datastore-record.ts";
import { filesAtOnce, sizeOf, storageFor, syncFiles } from "../../storage/files.ts";
import { isAbsolute, joinLocation, nameOf, relativeTo } from "../../storage/locations.ts";
import { mapConcurrently } from "../../support/concurrency.ts";
import { isButlerError, messageOf } from "../../support/errors.ts";
import { checkOptions } from "../../support/options.ts";
import type { DirectButler } from "../repository/direct-butler.ts";
import { asDirect } from "../repository/direct-butler.ts";
import { surelyGone } from "./reach.ts";
import { pathWithin } from "./sources.ts";

/** Run locks, staged outputs and damaged files are kept here, under a datastore's root. */
const PRIVATE_FOLDER = ".skybutler";

/** A record that does not agree with its file. */
export interface FileProblem {
  /** Absent if the registry has lost the dataset too. */
  readonly ref: DatasetRef | undefined;
  readonly record: DatastoreRecord;
  readonly location: string;
  /** The file's size now, if it is there. */
  readonly size: number | undefined;
  /** Why it could not be looked at or read, if that was the trouble. */
  readonly error?: string | undefined;
}

export interface CheckOptions {
  readonly repair?: boolean | undefined;
  /** Check only these datasets. Stray files are then not looked for. */
  readonly refs?: Iterable<DatasetRef> | undefined;
}

export interface CheckReport {
  /** How many records were compared with their files. */
  readonly checked: number;
  readonly missing: readonly FileProblem[];
  /** Those of the missing files that may come back, as when a disk is mounted again. A repair leaves them alone. */
  readonly outOfReach: readonly FileProblem[];
  readonly wrongSize: readonly FileProblem[];
  /** Only where the datastore records checksums. */
  readonly wrongChecksum: readonly FileProblem[];
  /** Files that no record names. They do no harm, and are never deleted. */
  readonly stray: readonly string[];
  /** How many files await the end of a deletion that was interrupted. */
  readonly trashed: number;
  /** Whether a repair changed anything. The lists above show what it found. */
  readonly repaired: boolean;
  /** Whether every record now has its file. */
  readonly ok: boolean;
}

type Fault = "gone" | "outOfReach" | "wrongSize" | "wrongChecksum";
type Finding = Omit<FileProblem, "ref"> & { readonly fault: Fault; readonly store: FileDatastore };

/** The faults of some of a datastore's files. A file that serves several datasets is read once. */
async function examine(store: FileDatastore, records: readonly DatastoreRecord[]): Promise<Finding[]> {
  const checksums = new Map<string, Promise<string>>();
  const examineOne = async (record: DatastoreRecord): Promise<Finding | undefined> => {
    const finding = { store, record, location: store.locationOf(record) };
    try {
      const source = await store.find(record);
      if (!source) return { ...finding, fault: "outOfReach", size: undefined };
      const { size } = source;
      if (record.fileSize >= 0 && size !== record.fileSize) return { ...finding, fault: "wrongSize", size };
      const wanted = recordedChecksum(record);
      if (wanted === undefined) return undefined;
      if (!checksums.has(record.path)) checksums.set(record.path, checksumOf(source));
      return wanted === (await checksums.get(record.path)) ? undefined : { ...finding, fault: "wrongChecksum", size };
    } catch (error) {
      if (isButlerError(error, "STORAGE"))
        return { ...finding, fault: "outOfReach", size: undefined, error: messageOf(error) };
      if (!isButlerError(error, "CORRUPT_DATASET")) throw error;
      return { ...finding, fault: "wrongSize", size: await sizeOf(finding.location) };
    }
  };
  const results = await mapConcurrently(records, filesAtOnce(store.settings.root), examineOne);
  const findings = results.filter((finding) => finding !== undefined);
  const absent = findings.flatMap(({ fault, error, record }) => (fault === "outOfReach" && !error ? [record] : []));
  const gone = new Set(await surelyGone(store, absent));
  return findings.map((finding) => (gone.has(finding.record) ? { ...finding, fault: "gone" } : finding));
}

async function strayFiles({ config, datastore }: DirectButler, recorded: ReadonlySet<string>): Promise<string[]> {
  const stray = new Set<string>();
  const database = config.registryLocation;
  for (const { root } of datastore.fileStores.map(({ settings }) => settings)) {
    for await (const file of storageFor(root).list(root)) {
      const path = relativeTo(file, root) ?? "";
      const ours =
        file === config.file ||
        file.startsWith(database) ||
        RESERVED.test(path) ||
        path.startsWith(`${PRIVATE_FOLDER}/`);
      if (!ours && !recorded.has(file)) stray.add(file);
    }
  }
  return [...stray].sort();
}

/** Unstores datasets whose files are bad. What is left of their files is kept, out of the way. */
async function repair(butler: DirectButler, findings: readonly Finding[]): Promise<void> {
  await butler.transaction(async () => {
    for (const store of butler.datastore.fileStores) {
      // A writer may have replaced or removed a dataset since it was examined.
      const suspects = await store.records.fetch(
        findings.filter((one) => one.store === store).map(({ record }) => record.datasetId),
      );
      const faults = await examine(store, suspects);
      const bad = new Set(faults.map(({ record }) => record.datasetId));
      for (const { fault, record } of faults) if (fault === "outOfReach") bad.delete(record.datasetId);
      const kept: string[] = [];
      for (const record of suspects.filter(({ datasetId, path }) => bad.has(datasetId) && !isAbsolute(path))) {
        const location = store.locationOf(record);
        if ((await sizeOf(location)) === undefined) continue;
        const path = `${PRIVATE_FOLDER}/damaged/${record.datasetId}/${nameOf(artifactPath(record.path))}`;
        kept.push(joinLocation(store.settings.root, path));
        await placeFile(location, kept.at(-1)!, "share");
      }
      await syncFiles(kept, store.settings.root);
      await store.records.trash([...bad]);
    }
  });
  await butler.datastore.emptyTrash();
}

/**
 * Compares the registry with the files: their presence, their sizes and their checksums. `repair` finishes interrupted
 * deletions and unstores the datasets whose files are gone or damaged; they stay registered, and a damaged file moves
 * to `.skybutler/damaged/`.
 */
export async function checkRepository(given: Butler, options: CheckOptions = {}): Promise<CheckReport> {
  const butler = asDirect(given);
  checkOptions("checkRepository", options, { repair: true, refs: true });
  const ids = options.refs && [...new Set(Array.from(options.refs, ({ id }) => id))];
  let findings: Finding[] = [];
  const recorded = new Set<string>();
  let [checked, trashed] = [0, 0];
  for (const store of butler.datastore.fileStores) {
    const leaving = new Set((await store.records.trashed()).map(({ datasetId }) => datasetId));
    const held: DatastoreRecord[] = [];
    for (const record of await (ids ? store.records.fetch(ids) : store.records.all())) {
      const location = store.locationOf(record);
      const inside = isAbsolute(record.path) ? pathWithin(store, location) : undefined;
      recorded.add(inside === undefined ? location : joinLocation(store.settings.root, inside));
      if (leaving.has(record.datasetId)) trashed++;
      else held.push(record);
    }
    checked += held.length;
    findings = findings.concat(await examine(store, held));
  }
  const stray = ids ? [] : await strayFiles(butler, recorded);
  const refs = new Map(
    (await butler.registry.getDatasets(findings.map(({ record }) => record.datasetId))).map((ref) => [ref.id, ref]),
  );
  const having = (...faults: Fault[]): FileProblem[] =>
    findings
      .filter(({ fault }) => faults.includes(fault))
      .map(({ store: _, fault: __, ...problem }) => ({ ...problem, ref: refs.get(problem.record.datasetId) }));
  const outOfReach = having("outOfReach");
  const repaired = options.repair === true && findings.length - outOfReach.length + trashed > 0;
  if (repaired) await repair(butler, findings);
  return {
    checked,
    missing: having("gone", "outOfReach"),
    outOfReach,
    wrongSize: having("wrongSize"),
    wrongChecksum: having("wrongChecksum"),
    stray,
    trashed,
    repaired,
    ok: (repaired ? outOfReach : findings).length === 0,
  };
}
