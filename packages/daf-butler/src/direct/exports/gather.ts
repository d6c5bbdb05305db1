// Looks up in the registry what a request stands for. Everything is sorted, so that equal requests give equal files.

import type { CollectionInfo } from "../../api/collections.ts";
import type { Registry } from "../../api/registry.ts";
import type { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DatasetType } from "../../model/datasets/dataset-type.ts";
import { type DimensionRecord, sortRecords, standardizeRecord } from "../../model/dimensions/record.ts";
import { DimensionRecordStore } from "../../model/dimensions/record-store.ts";
import { compareValues } from "../../model/dimensions/values.ts";
import { groupBy } from "../../support/lists.ts";
import { relatedRecords } from "../transfers/related-records.ts";
import type { ExportRequest } from "./builder.ts";
import type { ExportContents, ExportedMembers } from "./contents.ts";

/** By dataset type, then data ID, then run. */
export function compareRefs(a: DatasetRef, b: DatasetRef): number {
  return (
    compareValues([a.datasetType.name], [b.datasetType.name]) ||
    a.dataId.compare(b.dataId) ||
    compareValues([a.run], [b.run])
  );
}

async function gatherRecords(registry: Registry, request: ExportRequest): Promise<Map<string, DimensionRecord[]>> {
  const { universe } = registry;
  const store = new DimensionRecordStore(universe);
  for (const { dataIds, elements } of request.dataIds.values()) {
    const wanted = elements?.map((name) => universe.element(name).name);
    if (wanted?.length === 0) continue;
    const related = await relatedRecords(registry, await registry.expandDataIds(dataIds));
    for (const name of related.elements) if (wanted?.includes(name) ?? true) store.add(name, related.records(name));
  }
  for (const [name, records] of request.records)
    store.add(
      name,
      records.map((record) => standardizeRecord(universe.element(name), record)),
    );
  const present = universe.elements.filter(({ name, hasOwnTable }) => hasOwnTable && store.records(name).length > 0);
  return new Map(present.map((element) => [element.name, sortRecords(element, store.records(element.name))]));
}

/** Python's reader needs each chain to come after its children. */
async function gatherCollections(registry: Registry, names: ReadonlySet<string>): Promise<CollectionInfo[]> {
  const found = new Map((await registry.queryCollections([...names])).map((info) => [info.name, info]));
  const ordered = new Set<CollectionInfo>();
  const visit = (name: string): void => {
    const info = found.get(name);
    if (!info || ordered.has(info)) return;
    info.children.forEach(visit);
    ordered.add(info);
  };
  [...found.keys()].sort().forEach(visit);
  return [...ordered];
}

async function gatherMembers(
  registry: Registry,
  types: readonly DatasetType[],
  collections: readonly CollectionInfo[],
  request: ExportRequest,
): Promise<ExportedMembers[]> {
  const perType = [];
  for (const datasetType of types) {
    const holders = collections
      .filter(({ type }) => type === "TAGGED" || (type === "CALIBRATION" && datasetType.isCalibration))
      .map(({ name }) => name);
    if (holders.length > 0) perType.push(await registry.queryDatasetAssociations(datasetType, holders));
  }
  const saved = perType.flat().filter(({ ref }) => request.refs.has(ref.id));
  const keyOf = ({ collection, timespan }: (typeof saved)[number]): (string | bigint)[] => [
    collection,
    ...(timespan?.nsec ?? []),
  ];
  saved.sort((a, b) => compareValues(keyOf(a), keyOf(b)) || compareRefs(a.ref, b.ref));
  return [...groupBy(saved, (member) => keyOf(member).join("\0")).values()].map((group) => ({
    collection: group[0]!.collection,
    timespan: group[0]!.timespan,
    ids: group.map(({ ref }) => ref.id),
  }));
}

export async function gather(
  registry: Registry,
  request: ExportRequest,
  refs: readonly DatasetRef[],
): Promise<Omit<ExportContents, "files">> {
  const types: DatasetType[] = [];
  // The registry's definitions, since a ref may carry another storage class than its files have.
  for (const name of new Set(refs.map((ref) => ref.datasetType.name))) types.push(await registry.getDatasetType(name));
  const collections = await gatherCollections(
    registry,
    new Set([...request.collections, ...refs.map((ref) => ref.run)]),
  );
  return {
    universe: registry.universe,
    records: await gatherRecords(registry, request),
    collections,
    datasetTypes: types.map(({ name, dimensions, storageClass, isCalibration }) => ({
      name,
      dimensions: dimensions.names,
      storageClass,
      isCalibration,
    })),
    members: await gatherMembers(registry, types, collections, request),
  };
}
