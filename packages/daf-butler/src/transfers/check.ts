import type { Butler } from "../butler/butler.ts";
import { mapConcurrently } from "../concurrency.ts";
import type { DatasetRef } from "../datasets/index.ts";
import type { FileDatastore } from "../datastore/file-datastore.ts";
import { artifactPath, type DatastoreRecord } from "../datastore/records.ts";
import { checksumOf, filesAtOnce, sizeOf, storageFor } from "../datastore/storage/files.ts";
import { isAbsolute, joinLocation, nameOf, relativeTo } from "../datastore/storage/locations.ts";
import { isButlerError } from "../errors.ts";
import { pathWithin } from "./arrivals.ts";
import { placeFile } from "./modes.ts";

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
}

export interface CheckReport {
  /** How many records were compared with their files. */
  readonly checked: number;
  readonly missing: readonly FileProblem[];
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

type Fault = "missing" | "wrongSize" | "wrongChecksum";
type Finding = Omit<FileProblem, "ref"> & { readonly fault: Fault; readonly store: FileDatastore };

async function examine(store: FileDatastore, record: DatastoreRecord): Promise<Finding | undefined> {
  const finding = { store, record, location: store.locationOf(record) };
  try {
    const source = await store.find(record);
    if (!source) return { ...finding, fault: "missing", size: undefined };
    const { size } = source;
    if (record.fileSize >= 0 && size !== record.fileSize) return { ...finding, fault: "wrongSize", size };
    const differs = record.checksum !== null && record.checksum !== (await checksumOf(source));
    return differs ? { ...finding, fault: "wrongChecksum", size } : undefined;
  } catch (error) {
    if (!isButlerError(error, "CORRUPT_DATASET")) throw error;
    return { ...finding, fault: "wrongSize", size: await sizeOf(finding.location) };
  }
}

async function strayFiles({ config, datastore }: Butler, recorded: ReadonlySet<string>): Promise<string[]> {
  const stray = new Set<string>();
  const database = config.registryLocation;
  for (const { root } of datastore.fileStores.map(({ settings }) => settings)) {
    for await (const file of storageFor(root).list(root)) {
      const ours =
        file === config.file || file.startsWith(database) || relativeTo(file, root)?.startsWith(`${PRIVATE_FOLDER}/`);
      if (!ours && !recorded.has(file)) stray.add(file);
    }
  }
  return [...stray].sort();
}

/** Unstores datasets whose files are bad. What is left of their files is kept, out of the way. */
async function repair(butler: Butler, findings: readonly Finding[]): Promise<void> {
  await butler.transaction(async () => {
    for (const store of butler.datastore.fileStores) {
      // A writer may have replaced or removed a dataset since it was examined.
      const suspects = await store.records.fetch(
        findings.filter((one) => one.store === store).map(({ record }) => record.datasetId),
      );
      const bad = new Set<string>();
      for (const record of suspects) if (await examine(store, record)) bad.add(record.datasetId);
      for (const record of suspects.filter(({ datasetId, path }) => bad.has(datasetId) && !isAbsolute(path))) {
        const location = store.locationOf(record);
        if ((await sizeOf(location)) === undefined) continue;
        const kept = `${PRIVATE_FOLDER}/damaged/${record.datasetId}/${nameOf(artifactPath(record.path))}`;
        await placeFile(location, joinLocation(store.settings.root, kept), "auto");
      }
      await store.records.trash([...bad]);
    }
  });
  await butler.transaction(() => butler.datastore.emptyTrash());
}

/**
 * Compares the registry with the files. `repair` finishes interrupted deletions and unstores the datasets whose files
 * are missing or damaged; they stay registered, and a damaged file moves to `.skybutler/damaged/`.
 */
export async function checkRepository(
  butler: Butler,
  options: { readonly repair?: boolean | undefined } = {},
): Promise<CheckReport> {
  const findings: Finding[] = [];
  const recorded = new Set<string>();
  let [checked, trashed] = [0, 0];
  for (const store of butler.datastore.fileStores) {
    const leaving = new Set((await store.records.trashed()).map(({ datasetId }) => datasetId));
    const held: DatastoreRecord[] = [];
    for (const record of await store.records.all()) {
      const location = store.locationOf(record);
      const inside = isAbsolute(record.path) ? pathWithin(store, location) : undefined;
      recorded.add(inside === undefined ? location : joinLocation(store.settings.root, inside));
      if (leaving.has(record.datasetId)) trashed++;
      else held.push(record);
    }
    checked += held.length;
    const results = await mapConcurrently(held, filesAtOnce(store.settings.root), (record) => examine(store, record));
    for (const finding of results) if (finding) findings.push(finding);
  }
  const stray = await strayFiles(butler, recorded);
  const refs = new Map(
    (await butler.registry.getDatasets(findings.map(({ record }) => record.datasetId))).map((ref) => [ref.id, ref]),
  );
  const repaired = options.repair === true && findings.length + trashed > 0;
  if (repaired) await repair(butler, findings);
  const having = (wanted: Fault): FileProblem[] =>
    findings
      .filter(({ fault }) => fault === wanted)
      .map(({ record, location, size }) => ({ ref: refs.get(record.datasetId), record, location, size }));
  const [missing, wrongSize, wrongChecksum] = [having("missing"), having("wrongSize"), having("wrongChecksum")];
  return {
    checked,
    missing,
    wrongSize,
    wrongChecksum,
    stray,
    trashed,
    repaired,
    ok: repaired || findings.length === 0,
  };
}
