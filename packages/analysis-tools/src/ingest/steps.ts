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

/** Inserts each record once, unless the registry has it. */
export async function insertNew(
  { registry }: Butler,
  element: string,
  records: readonly DimensionRecordInput[],
): Promise<void> {
  const keyOf = ({ instrument, name, id, visit, detector }: DimensionRecordInput): string =>
    JSON.stringify([instrument, name, id, visit, detector]);
  const distinct = new Map(records.map((record) => [keyOf(record), record]));
  await registry.insertDimensionData(element, distinct.values(), { onConflict: "skip" });
}

/** Ingests FITS files that exist nowhere yet, all or none. */
export async function ingestContents(
  butler: Butler,
  contents: readonly (readonly [DatasetRef, FileContent])[],
): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-ingest-"));
  try {
    const files = contents.map(([ref, content], n) => ({ path: join(folder, `${n}.fits`), refs: [ref], content }));
    for (const { path, content } of files) await writeFileAtomically(path, content);
    await butler.ingest(files, { transfer: "copy" });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
