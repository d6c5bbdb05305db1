import type { Registry } from "../../api/registry.ts";
import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import { recordDataId } from "../../model/dimensions/record.ts";
import { DimensionRecordStore } from "../../model/dimensions/record-store.ts";

/**
 * The records that data IDs need in another repository. A visit brings its definitions, its memberships of systems
 * and its detectors' regions, and they bring their exposures, systems and detectors.
 */
export async function relatedRecords(
  registry: Registry,
  dataIds: readonly DataCoordinate[],
): Promise<DimensionRecordStore> {
  const { universe } = registry;
  const records = new DimensionRecordStore(universe);
  const expanded = await registry.expandDataIds(dataIds);
  for (const dataId of expanded) records.addFrom(dataId);
  for (const { name, populatedBy, required } of universe.elements) {
    if (populatedBy === undefined || populatedBy === name) continue;
    const owner = universe.conform([populatedBy]);
    // A data ID that has a detector needs that detector's region only.
    const open = expanded.filter(
      ({ dimensions }) => dimensions.has(populatedBy) && !required.every((key) => dimensions.has(key)),
    );
    const owners = new Map(open.map((dataId) => dataId.subset(owner)).map((dataId) => [dataId.key, dataId]));
    if (owners.size === 0) continue;
    const found = await registry.query().joinDataCoordinates(owners.values()).dimensionRecords(name).toArray();
    records.add(name, found);
    for (const dataId of await registry.expandDataIds(found.map((record) => recordDataId(universe, name, record))))
      records.addFrom(dataId);
  }
  return records;
}
