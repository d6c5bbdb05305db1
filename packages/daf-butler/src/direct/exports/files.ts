import type { TransferMode } from "../../api/transfer-options.ts";
import {
  type Artifact,
  checkBeforePlacing,
  checkReachable,
  fileNameOf,
  findArtifacts,
  placeArtifact,
} from "../../datastore/artifacts.ts";
import { type Datastore, describeRef, notStored } from "../../datastore/datastore.ts";
import { artifactPath, zipMember } from "../../datastore/records.ts";
import type { FileTransfer } from "../../datastore/transfer-modes.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { sizeOf, syncFiles } from "../../storage/files.ts";
import { containedPath, destinationIn, extensionOf, isAbsolute, joinLocation, toUri } from "../../storage/locations.ts";
import { ConflictingDefinitionError, InvalidArgumentError, urlWithoutSecrets } from "../../support/errors.ts";
import { groupBy } from "../../support/lists.ts";
import type { ExportedFile } from "./contents.ts";

/** A file of the export, and its path as the export file gives it. */
export interface PlannedFile extends Artifact {
  readonly path: string;
}

export const leavesFilesInPlace = (transfer: TransferMode): boolean => transfer === "none" || transfer === "direct";

function pathOf(artifact: Artifact, transfer: TransferMode): string {
  const { store, record } = artifact;
  checkReachable(artifact, transfer);
  const ref = artifact.refs[0]!;
  const isMember = zipMember(record.path) !== undefined;
  if (record.component !== null) {
    throw new InvalidArgumentError(
      `${describeRef(ref)} is stored as one file per component, which an export cannot describe. Use transfer-datasets.`,
    );
  }
  if (leavesFilesInPlace(transfer)) {
    if (isMember)
      throw new InvalidArgumentError(`${describeRef(ref)} is inside a zip archive. Export it with the mode "copy".`);
    return transfer === "none" && !isAbsolute(record.path)
      ? artifactPath(record.path)
      : urlWithoutSecrets(toUri(store.locationOf(record)));
  }
  const path =
    isMember || isAbsolute(record.path)
      ? store.settings.rules.stemOf(ref) + extensionOf(fileNameOf(artifact))
      : artifactPath(record.path);
  return containedPath(path, describeRef(ref));
}

export async function planFiles(
  datastore: Datastore,
  refs: readonly DatasetRef[],
  transfer: TransferMode,
): Promise<PlannedFile[]> {
  const { artifacts, missing } = await findArtifacts(datastore, refs);
  if (missing[0]) throw notStored(missing[0]);
  const files = artifacts.map((artifact) => ({ ...artifact, path: pathOf(artifact, transfer) }));
  // An export file has no checksums, so whoever imports it could not tell a damaged file from a good one.
  for (const file of files)
    if (!leavesFilesInPlace(transfer) || file.record.checksum !== null) await checkBeforePlacing(file);
  return files;
}

/** An entry of the export has one dataset type and run, so a file that serves several is listed for each. */
export function describeFiles(files: readonly PlannedFile[]): ExportedFile[] {
  return files.flatMap(({ refs, path, records }) =>
    [...groupBy(refs, (ref) => `${ref.datasetType.name} ${ref.run}`).values()].map((group) => ({
      datasetType: group[0]!.datasetType.name,
      run: group[0]!.run,
      datasets: group.map(({ id, dataId }) => ({ id, dataId: dataId.required })),
      path,
      formatter: records.get(group[0]!.id)!.formatter,
    })),
  );
}

/** Checks every file before it writes the first. What it has written is added to `written`, also if it fails. */
export async function placeFiles(
  files: readonly PlannedFile[],
  folder: string,
  transfer: FileTransfer,
  written: string[],
): Promise<void> {
  const taken = new Set<string>();
  for (const { path } of files) {
    const target = destinationIn(folder, path);
    if (taken.has(path))
      throw new ConflictingDefinitionError(`Two datasets would both be written to ${target}. Export them apart.`);
    if ((await sizeOf(target)) !== undefined)
      throw new ConflictingDefinitionError(`${target} exists already. Export into a new folder.`);
    taken.add(path);
  }
  for (const file of files) {
    const target = joinLocation(folder, file.path);
    await placeArtifact(file, target, transfer);
    written.push(target);
  }
  await syncFiles(written, folder);
}
