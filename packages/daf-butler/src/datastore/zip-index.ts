// The index that tells what the members of an archive are, in Python Butler's form.

import { nameBasedId, parseDatasetId } from "../model/datasets/dataset-id.ts";
import { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { DatasetType } from "../model/datasets/dataset-type.ts";
import { fileInfoToJson, type SerializedFileInfo } from "../model/datasets/datastore-record-json.ts";
import type { DataIdMapping } from "../model/dimensions/data-coordinate.ts";
import { recordFromJson, recordToJson } from "../model/dimensions/record-json.ts";
import { DimensionRecordStore } from "../model/dimensions/record-store.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { keyOfValues } from "../model/dimensions/values.ts";
import { CorruptDatasetError } from "../storage/errors.ts";
import { ConflictingDefinitionError, isButlerError, messageOf } from "../support/errors.ts";
import { parseJson, stringifyJson } from "../support/json.ts";
import type { Artifact } from "./artifacts.ts";

export const INDEX_NAME = "_butler_zip_index.json";

interface IndexJson {
  readonly index_version: string;
  readonly refs: {
    readonly container_version: string;
    readonly universe_version: number;
    readonly universe_namespace: string;
    readonly dataset_types: Record<
      string,
      { name: string; storageClass: string; dimensions: readonly string[]; isCalibration?: boolean }
    >;
    readonly compact_refs: Record<string, { dataset_type_name: string; run: string; data_id: DataIdMapping }>;
    readonly dimension_records?: Record<string, unknown[][]> | null;
  };
  readonly artifact_map: Record<string, { info: SerializedFileInfo; ids: string[] }>;
}

export interface ZipIndex {
  /** Expanded, if the archive has dimension records. */
  readonly refs: DatasetRef[];
  readonly members: { readonly name: string; readonly info: SerializedFileInfo; readonly ids: string[] }[];
}

/** An archive is named by the version 5 UUID of its members' names, so the same datasets give the same name. */
export function zipNameFor(members: Iterable<string>): string {
  return `${nameBasedId([...members].sort().join(","))}.zip`;
}

function recordsToJson(refs: readonly DatasetRef[], universe: DimensionUniverse): Record<string, unknown[][]> | null {
  if (!refs.every(({ dataId }) => dataId.hasRecords)) return null;
  const tables = new Map<string, Map<string, unknown[]>>();
  for (const { dataId } of refs) {
    for (const name of dataId.dimensions.elements) {
      const element = universe.element(name);
      const record = element.skypix ? undefined : dataId.record(name);
      if (!record) continue;
      if (!tables.has(name)) tables.set(name, new Map());
      const key = keyOfValues(element.required.map((dimension) => dataId.get(dimension)!));
      if (!tables.get(name)!.has(key)) tables.get(name)!.set(key, Object.values(recordToJson(element, record)));
    }
  }
  return Object.fromEntries([...tables].map(([name, rows]) => [name, [...rows.values()]]));
}

export function zipIndexText(files: ReadonlyMap<string, Artifact>): string {
  const refs = [...files.values()].flatMap((artifact) => artifact.refs);
  const { universe } = refs[0]!.datasetType.dimensions;
  const index: IndexJson = {
    index_version: "V1",
    refs: {
      container_version: "V1",
      universe_version: universe.version,
      universe_namespace: universe.namespace,
      dataset_types: Object.fromEntries(
        refs.map(({ datasetType: { name, storageClass, dimensions, isCalibration } }) => [
          name,
          { name, storageClass, dimensions: dimensions.required, isCalibration },
        ]),
      ),
      compact_refs: Object.fromEntries(
        refs.map(({ id, datasetType, run, dataId }) => [
          id,
          { dataset_type_name: datasetType.name, run, data_id: dataId.mapping },
        ]),
      ),
      dimension_records: recordsToJson(refs, universe),
    },
    artifact_map: Object.fromEntries(
      [...files].map(([name, { record, refs }]) => [
        name,
        { info: fileInfoToJson(record), ids: refs.map(({ id }) => id) },
      ]),
    ),
  };
  return `${stringifyJson(index)}\n`;
}

const isText = (value: unknown): boolean => typeof value === "string";

function fromJson({ index_version, refs: container, artifact_map }: IndexJson, universe: DimensionUniverse): ZipIndex {
  if (index_version !== "V1") throw new Error(`its version is ${index_version}, and only V1 is known`);
  if (container.universe_namespace !== universe.namespace) {
    throw new ConflictingDefinitionError(
      `The archive uses the dimensions of "${container.universe_namespace}", and this repository those of "${universe.namespace}".`,
    );
  }
  const untyped = Object.values(container.dataset_types).find(({ storageClass }) => !isText(storageClass));
  if (untyped) throw new Error(`the dataset type "${untyped.name}" has no storage class`);
  const types = new Map(
    Object.values(container.dataset_types).map(({ name, storageClass, isCalibration, dimensions }) => [
      name,
      new DatasetType({ name, storageClass, isCalibration, dimensions: universe.conform(dimensions ?? []) }),
    ]),
  );
  // Records are lists without field names, so they mean something only in the universe that wrote them.
  const records = container.universe_version === universe.version ? container.dimension_records : null;
  const store = new DimensionRecordStore(universe);
  for (const [name, rows] of Object.entries(records ?? {})) {
    store.add(
      name,
      rows.map((row) => recordFromJson(universe.element(name), row)),
    );
  }
  const refs = Object.entries(container.compact_refs).map(([id, { dataset_type_name, run, data_id }]) => {
    if (!isText(run)) throw new Error(`the dataset ${id} has no run`);
    const ref = new DatasetRef({
      id: parseDatasetId(id),
      datasetType: types.get(dataset_type_name)!,
      run,
      dataId: data_id,
    });
    return records ? ref.withDataId(store.expand(ref.dataId)) : ref;
  });
  const members = Object.entries(artifact_map).map(([name, { info, ids }]) => ({
    name,
    info,
    ids: ids.map(parseDatasetId),
  }));
  const odd = members.find(
    ({ info }) =>
      ![info.formatter, info.storage_class, info.component ?? "", info.checksum ?? ""].every(isText) ||
      !Number.isSafeInteger(info.file_size ?? -1),
  );
  if (odd) throw new Error(`what it says of "${odd.name}" is malformed`);
  const listed = new Set(refs.map(({ id }) => id));
  const unlisted = members.find(({ ids }) => !ids.every((id) => listed.has(id)));
  if (unlisted) throw new Error(`"${unlisted.name}" belongs to a dataset that it does not list`);
  return { refs, members };
}

export function parseZipIndex(text: string, universe: DimensionUniverse, archive: string): ZipIndex {
  try {
    return fromJson(parseJson(text) as IndexJson, universe);
  } catch (error) {
    if (isButlerError(error, "CONFLICTING_DEFINITION")) throw error;
    throw new CorruptDatasetError(`The index of ${archive} cannot be used: ${messageOf(error)}`, { cause: error });
  }
}
