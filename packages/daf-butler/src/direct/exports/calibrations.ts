import type { Butler } from "../../api/butler.ts";
import type { TransferMode } from "../../api/transfer-options.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { sizeOf } from "../../storage/files.ts";
import { toLocation } from "../../storage/locations.ts";
import { ConflictingDefinitionError } from "../../support/errors.ts";
import { checkOptions } from "../../support/options.ts";
import { holdsAnything } from "../transfers/reach.ts";

export interface ExportCalibrationsOptions {
  /** Names or patterns of calibration collections, or of chains that hold them. All by default. */
  readonly collections?: readonly string[] | undefined;
  /** Names or patterns. All calibration types by default. */
  readonly datasetTypes?: readonly string[] | undefined;
  readonly transfer?: TransferMode | undefined;
}

/**
 * Exports certified calibrations, with their validity ranges and the chains that hold them, into a new folder.
 * @returns the datasets, by type and data ID.
 */
export async function exportCalibrations(
  butler: Butler,
  directory: string,
  options: ExportCalibrationsOptions = {},
): Promise<readonly DatasetRef[]> {
  checkOptions("exportCalibrations", options, { collections: true, datasetTypes: true, transfer: true });
  const { registry } = butler;
  const orAll = (names: readonly string[] | undefined): readonly string[] => (names?.length ? names : ["*"]);
  const folder = toLocation(directory);
  if ((await sizeOf(folder)) !== undefined || (await holdsAnything(folder)))
    throw new ConflictingDefinitionError(`${directory} exists already. Name a new folder.`);
  const found = await registry.queryCollections(orAll(options.collections), {
    flattenChains: true,
    includeChains: true,
  });
  const calibrations = found.filter(({ type }) => type === "CALIBRATION").map(({ name }) => name);
  const chains = found.filter(({ type }) => type === "CHAINED");
  const types = (await registry.queryDatasetTypes(orAll(options.datasetTypes))).filter((type) => type.isCalibration);
  const { refs } = await butler.export({ directory, transfer: options.transfer }, async (builder) => {
    // A chain cannot be imported without its children, so those of other kinds go along, empty.
    for (const name of [...calibrations, ...chains.flatMap(({ name, children }) => [name, ...children])])
      builder.saveCollection(name);
    for (const type of calibrations.length > 0 ? types : []) {
      builder.saveDatasets(await registry.query().datasets(type, calibrations, { findFirst: false }).toArray());
    }
  });
  return refs;
}
