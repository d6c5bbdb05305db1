// Registers datasets that come from another repository, with what they need.
import type { Butler } from "../../api/butler.ts";
import { DatasetTypeError } from "../../api/errors.ts";
import type { Registry } from "../../api/registry.ts";
import { registeredType } from "../../butlers/find.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { DatasetType } from "../../model/datasets/dataset-type.ts";
import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import { DimensionRecordStore } from "../../model/dimensions/record-store.ts";
import { findStorageClass } from "../../model/storage-classes/known.ts";

async function adoptType(butler: Butler, foreign: DatasetType, mayRegister: boolean): Promise<DatasetType> {
  const { registry } = butler;
  if (!(await registry.findDatasetType(foreign.name))) {
    if (!mayRegister) {
      throw new DatasetTypeError(
        `The dataset type "${foreign.name}" is not registered in ${butler.root}. Register it, or pass --register-dataset-types.`,
      );
    }
    const type = new DatasetType({ ...foreign, dimensions: registry.universe.conform(foreign.dimensions.required) });
    await (findStorageClass(type.storageClass) ? butler : registry).registerDatasetType(type);
  }
  return registeredType(registry, foreign);
}

/** Inserts the records that are new, keeping the fields that this repository's universe has. */
export async function insertMissingRecords(registry: Registry, records: DimensionRecordStore): Promise<void> {
  for (const { name, fields, hasOwnTable } of registry.universe.elements) {
    if (!hasOwnTable || !records.elements.includes(name)) continue;
    const rows = records
      .records(name)
      .map((record) => Object.fromEntries(fields.map((field) => [field.name, record[field.name] ?? null])));
    await registry.insertDimensionData(name, rows, { onConflict: "skip" });
  }
}

/** Inserts the new ones among the records that expanded data IDs carry. */
export async function insertCarriedRecords(registry: Registry, dataIds: readonly DataCoordinate[]): Promise<void> {
  if (!dataIds[0]) return;
  const records = new DimensionRecordStore(dataIds[0].dimensions.universe);
  for (const dataId of dataIds) records.addFrom(dataId);
  await insertMissingRecords(registry, records);
}

/** Registers datasets and their runs, and gives their refs as this repository has them, expanded. */
export async function adopt(
  butler: Butler,
  foreign: readonly DatasetRef[],
  registerTypes: boolean,
): Promise<DatasetRef[]> {
  const { registry } = butler;
  const types = new Map<string, DatasetType>();
  for (const { datasetType } of foreign) {
    if (!types.has(datasetType.name)) types.set(datasetType.name, await adoptType(butler, datasetType, registerTypes));
  }
  for (const run of new Set(foreign.map((ref) => ref.run))) await registry.registerRun(run);
  const refs = foreign.map(
    ({ id, run, datasetType, dataId }) =>
      new DatasetRef({ id, run, datasetType: types.get(datasetType.name)!, dataId: dataId.required }),
  );
  const expanded = await registry.expandRefs(refs);
  await registry.importDatasets(expanded);
  return expanded;
}
