import type { ExportBuilder, ExportOptions, ExportSummary } from "../../api/export-options.ts";
import type { Registry } from "../../api/registry.ts";
import type { Datastore } from "../../datastore/datastore.ts";
import { checkMode, type FileTransfer } from "../../datastore/transfer-modes.ts";
import { removeFile, writeFileAtomically } from "../../storage/files.ts";
import { toLocation } from "../../storage/locations.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import { ExportRequest } from "./builder.ts";
import { describeFiles, leavesFilesInPlace, placeFiles, planFiles } from "./files.ts";
import { compareRefs, gather } from "./gather.ts";
import { writeExport } from "./write.ts";

/** Writes what `fill` saves. The export file comes last, so a folder that has one is complete. */
export async function exportRepository(
  butler: { readonly registry: Registry; readonly datastore: Datastore },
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
