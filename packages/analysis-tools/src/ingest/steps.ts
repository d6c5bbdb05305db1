// What ingesting raw frames and calibrated images have in common.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import {
  type Butler,
  type DatasetRef,
  type DimensionRecordInput,
  type FileContent,
  Timespan,
} from "@skybutler/daf-butler";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";
import { registryName } from "../frames/names.ts";

/** Between two times in milliseconds since 1970. */
export const span = (begin: number, end: number): Timespan => new Timespan(new Date(begin), new Date(end));

export function instrumentRecord(name: string): DimensionRecordInput {
  return { name, detector_max: 1024, exposure_max: 2 ** 48, visit_max: 2 ** 48 };
}

/** The name of an exposure or a visit. Its id makes it unique among files of one name. */
export function observationName(file: string, id: number): string {
  return `${registryName(basename(file).replace(/[^\p{L}\p{N}.+-]+/gu, "_"), 52)}~${id.toString(36)}`;
}

/** The dimension records of one file, by element, in the order in which they can be inserted. */
export type Records = Record<string, DimensionRecordInput[]>;

/** Inserts the records of some files, all or none. One that exists is kept, unless its element is among `replaced`. */
export async function insertRecords(
  { registry }: Butler,
  files: readonly Records[],
  replaced: readonly string[] = [],
): Promise<void> {
  if (files.length === 0) return;
  await registry.transaction(async () => {
    for (const element of Object.keys(files[0]!)) {
      const records = files.flatMap((own) => own[element]!);
      await registry.insertDimensionData(element, records, {
        onConflict: replaced.includes(element) ? "replace" : "skip",
      });
    }
  });
}

/** Removes datasets from the registry, with their files. */
export async function purge(butler: Butler, refs: readonly DatasetRef[]): Promise<void> {
  if (refs.length > 0) await butler.pruneDatasets(refs, { purge: true, unstore: true, disassociate: true });
}

/** Ingests FITS files that exist nowhere yet, all or none. */
export async function ingestContents(
  butler: Butler,
  refs: readonly DatasetRef[],
  contentOf: (index: number) => FileContent | Promise<FileContent>,
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-ingest-"));
  try {
    const files = refs.map((ref, n) => ({ path: join(folder, `${n}.fits`), refs: [ref] }));
    for (const [n, { path }] of files.entries()) await writeFileAtomically(path, await contentOf(n));
    await butler.ingest(files, { transfer: "copy" });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
