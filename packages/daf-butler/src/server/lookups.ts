// The requests that are quick enough for the server's own process. Each gives the text of its answer.

import type { Butler } from "../api/butler.ts";
import { DatasetNotFoundError } from "../api/errors.ts";
import type { Registry } from "../api/registry.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { formatDataId } from "../model/dimensions/data-coordinate.ts";
import { collectionTypeToJson, datasetTypeToJson, type UniverseJson } from "../remote/protocol/values.ts";
import { isButlerError } from "../support/errors.ts";
import { isGlob } from "../support/globs.ts";
import { stringifyJson } from "../support/json.ts";
import { batchesOf } from "../support/lists.ts";
import { Timespan } from "../time/timespan.ts";
import { dataIdText, pageText, refText } from "./encode-results.ts";
import { Refusal } from "./failures.ts";
import type { Body } from "./requests.ts";

/** A long list of ids is worked on in batches of this many, with other requests answered in between. */
const IDS_AT_ONCE = 250;

export async function* idBatches(ids: readonly string[]): AsyncGenerator<readonly string[]> {
  for (const [at, batch] of batchesOf([...new Set(ids)], IDS_AT_ONCE).entries()) {
    if (at > 0) await new Promise(setImmediate);
    yield batch;
  }
}

export function universe({ dimensions, config }: Butler): string {
  const json: UniverseJson = {
    universe: dimensions.config,
    skybutler: { storage_classes: config.data.storageClasses },
  };
  return stringifyJson(json);
}

export async function datasetType({ registry }: Butler, name: string): Promise<string> {
  return stringifyJson({ dataset_type: datasetTypeToJson(await registry.getDatasetType(name)) });
}

export async function datasetTypes({ registry }: Butler, { search }: Body<"query_dataset_types">): Promise<string> {
  const missing: string[] = [];
  const types = await registry.queryDatasetTypes(search, { missing });
  return stringifyJson({ dataset_types: types.map(datasetTypeToJson), missing });
}

export async function collectionInfo(
  { registry }: Butler,
  name: string,
  wanted: { readonly doc: boolean; readonly parents: boolean },
): Promise<string> {
  const { type, doc, children } = await registry.getCollection(name);
  return stringifyJson({
    name,
    type: collectionTypeToJson(type),
    children,
    ...(wanted.doc && { doc: doc ?? null }),
    ...(wanted.parents && { parents: await registry.getCollectionParentChains(name) }),
  });
}

export async function collectionSummary({ registry }: Butler, name: string): Promise<string> {
  const { datasetTypes: types, governors } = await registry.getCollectionSummary(name);
  return stringifyJson({ summary: { dataset_types: types.map(datasetTypeToJson), governors } });
}

export async function expandDataId({ registry }: Butler, { data_id }: Body<"expand_data_id">): Promise<string> {
  // The universe remembers every list of names that it is given, so it is given only one order of each.
  const dimensions = Object.keys(data_id).map((name) => registry.universe.element(name).name);
  const expanded = await registry.expandDataId(data_id, { dimensions: dimensions.sort() });
  return `{"data_coordinate":${dataIdText(expanded, true)}}`;
}

export async function dataset(butler: Butler, id: string, withRecords: boolean): Promise<string> {
  const ref = await butler.getDataset(id);
  return `{"dataset_ref":${ref ? refText(ref, withRecords) : null}}`;
}

export async function datasets({ registry }: Butler, { dataset_ids }: Body<"datasets">): Promise<string> {
  const rows: string[] = [];
  for await (const ids of idBatches(dataset_ids))
    for (const ref of await registry.expandRefs(await registry.getDatasets(ids))) rows.push(refText(ref, false));
  return pageText("dataset_ref", rows);
}

/** @param needsTimespan Whether calibration collections are searched only if the request has a timespan. */
async function search(
  registry: Registry,
  body: Body<"get_file_by_data_id">,
  needsTimespan: boolean,
): Promise<DatasetRef | undefined> {
  const type = await registry.getDatasetType(body.dataset_type);
  const defaults = body.default_data_id;
  const values = await registry
    .resolveDataId(body.data_id, { dimensions: type.dimensions, defaults })
    .catch((error) => {
      // Python has a class of its own for fields that are unknown, or identify no record.
      const isOfFields = isButlerError(error, "DATA_ID_VALUE") || isButlerError(error, "DIMENSION_NAME");
      throw isOfFields ? Refusal.userError("dimension_value", error.message) : error;
    });
  const timespan = body.timespan ? Timespan.fromNsec(BigInt(body.timespan[0]), BigInt(body.timespan[1])) : undefined;
  const skipsCertified = needsTimespan && !timespan && type.isCalibration;
  let collections: readonly string[] = body.collections;
  if (skipsCertified || collections.some(isGlob)) {
    const path = await registry.queryCollections(collections, { flattenChains: true });
    collections = path.flatMap(({ name, type }) => (skipsCertified && type === "CALIBRATION" ? [] : name));
  }
  const ref = await registry.findDataset(type, { ...defaults, ...values }, { collections, timespan });
  // Python's data IDs come with their implied values.
  return ref?.withDataId(await registry.expandDataId(ref.dataId.required, { dimensions: type.dimensions }));
}

/** As in Python, and unlike `get`, this finds no certified calibration unless it is told when that must be valid. */
export async function findDataset({ registry }: Butler, body: Body<"find_dataset">): Promise<string> {
  const ref = await search(registry, body, true);
  return `{"dataset_ref":${ref ? refText(ref, body.dimension_records) : null}}`;
}

/** The dataset that a `get` by type and data ID reads. */
export async function datasetToGet({ registry }: Butler, body: Body<"get_file_by_data_id">): Promise<DatasetRef> {
  const ref = await search(registry, body, false);
  if (ref) return ref;
  const dataId = formatDataId({ ...body.default_data_id, ...body.data_id }, "mapping");
  throw new DatasetNotFoundError(`There is no "${body.dataset_type}" for ${dataId} in ${body.collections.join(", ")}.`);
}
