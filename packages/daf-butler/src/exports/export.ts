import type { Butler } from "../butler/butler.ts";
import type { DatasetRef } from "../datasets/dataset-ref.ts";
import { removeFile, writeFileAtomically } from "../datastore/storage/files.ts";
import { toLocation } from "../datastore/storage/locations.ts";
import { InvalidArgumentError } from "../errors.ts";
import { checkMode, type FileTransfer, type TransferMode } from "../transfers/modes.ts";
import { type ExportBuilder, ExportRequest } from "./builder.ts";
import { describeFiles, leavesFilesInPlace, placeFiles, planFiles } from "./files.ts";
import { compareRefs, gather } from "./gather.ts";
import { writeExport } from "./write.ts";

export interface ExportOptions {
  /** The folder for the export file and the datasets' files. It is made if need be. */
  readonly directory?: string | undefined;
  /** `export.yaml` by default. A relative name starts from `directory`. */
  readonly filename?: string | undefined;
  /**
   * `auto`, the default, copies if there is a directory and is `none` otherwise. `none` writes only the export file,
   * with paths relative to the datastore; `direct` does so with absolute ones.
   */
  readonly transfer?: TransferMode | undefined;
}

export interface ExportSummary {
  /** The export file. */
  readonly path: string;
  /** By dataset type, data ID and run. */
  readonly refs: readonly DatasetRef[];
}

/** Writes what `fill` saves. The export file comes last, so a folder that has one is complete. */
export async function exportRepository(
  butler: Butler,
  options: ExportOptions,
  fill: (builder: ExportBuilder) => unknown,
): Promise<ExportSummary> {
  const { registry } = butler;
  const { directory, filename = "export.yaml", transfer: asked = "auto" } = options;
  checkMode(asked, ["move", "split"], "export");
  const transfer = asked !== "auto" ? asked : directory === undefined ? "none" : "copy";
  if (directory === undefined && !leavesFilesInPlace(transfer)) {
    throw new InvalidArgumentError(`The transfer mode "${transfer}" needs a directory to put the files in.`);
  }
  if (!/\.ya?ml$/i.test(filename))
    throw new InvalidArgumentError(`An export file is YAML, so "${filename}" must end in .yaml.`);
  const folder = directory === undefined ? undefined : toLocation(directory);
  const path = toLocation(filename, folder);
  const request = new ExportRequest();
  await fill(request);
  const refs = (await registry.expandRefs([...request.refs.values()])).sort(compareRefs);
  const files = await planFiles(butler.datastore, refs, transfer);
  const text = writeExport(
    { ...(await gather(registry, request, refs)), files: describeFiles(files) },
    registry.universe,
  );
  const written: string[] = [];
  try {
    if (!leavesFilesInPlace(transfer)) await placeFiles(files, folder!, transfer as FileTransfer, written);
    await writeFileAtomically(path, text);
  } catch (error) {
    await Promise.allSettled(written.map(removeFile));
    throw error;
  }
  return { path, refs };
}
