// The model's values as the Butler server's protocol spells them in JSON. The client and the server both use these.

import { COLLECTION_TYPES, type CollectionType } from "../../api/collections.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { DatasetType } from "../../model/datasets/dataset-type.ts";
import type { SerializedFileInfo } from "../../model/datasets/datastore-record-json.ts";
import type { DimensionConfig, FieldConfig } from "../../model/dimensions/config.ts";
import { DataCoordinate, type DataIdMapping } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionGroup } from "../../model/dimensions/group.ts";
import { DimensionUniverse } from "../../model/dimensions/universe.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import { columnName, type FieldColumn } from "../../query/terms.ts";
import type { GeneralKind } from "../../query/tree.ts";

/** The most dataset ids that one request may name. */
export const MOST_IDS = 10_000;

/** The most data IDs that Python's server takes in one list of a query. */
export const MOST_UPLOADED_ROWS = 100_000;

/**
 * The protocol has no mark for the end of a stream. Our server promises one with this header, and ends with a
 * keep-alive line that has one more key, which Python's client passes over.
 */
export const END_HEADER = "skybutler-marks-end";
export const KEEP_ALIVE_LINE = '{"type":"keep-alive"}\n';
export const END_LINE = '{"type":"keep-alive","end":true}\n';

export interface DatasetTypeJson {
  readonly name: string;
  readonly storageClass: string;
  readonly dimensions: readonly string[];
  readonly isCalibration: boolean;
}

export interface RecordJson {
  readonly definition: string;
  readonly record: Readonly<Record<string, unknown>>;
}

export interface DataIdJson {
  readonly dataId: DataIdMapping;
  readonly records?: Readonly<Record<string, RecordJson>> | null;
}

export interface RefJson {
  readonly id: string;
  readonly datasetType: DatasetTypeJson;
  readonly dataId: DataIdJson;
  readonly run: string;
}

export interface CollectionJson {
  readonly name: string;
  readonly type: number;
  readonly doc?: string | null;
  readonly children: readonly string[];
  readonly parents?: readonly string[] | null;
  readonly dataset_types?: readonly string[] | null;
}

/** What a file's URL needs besides itself: nothing, the server's token, or a token for the file's own host. */
export type FileAccess = "none" | "gafaelfawr" | "datastore";

export interface FilesJson {
  readonly dataset_ref: RefJson;
  readonly artifact: {
    readonly file_info: readonly { url: string; auth?: FileAccess; datastoreRecords: SerializedFileInfo }[];
  } | null;
}

export interface UniverseJson {
  readonly universe: DimensionConfig;
  /** Only our server sends this. It says that the additions to a query's JSON are understood. */
  readonly skybutler?: { readonly storage_classes?: unknown };
}

export const collectionTypeToJson = (type: CollectionType): number => COLLECTION_TYPES.indexOf(type) + 1;
export const collectionTypeFromJson = (code: number): CollectionType => COLLECTION_TYPES[code - 1]!;

export function datasetTypeToJson({ name, storageClass, dimensions, isCalibration }: DatasetType): DatasetTypeJson {
  return { name, storageClass, dimensions: dimensions.required, isCalibration };
}

export function datasetTypeFromJson(json: DatasetTypeJson, universe: DimensionUniverse): DatasetType {
  const { name, storageClass, isCalibration } = json;
  return new DatasetType({ name, storageClass, isCalibration, dimensions: universe.conform(json.dimensions) });
}

/** The values of a data ID that a server sent. Any records that came with it are left out. */
export function dataIdFromJson({ dataId }: DataIdJson, dimensions: DimensionGroup): DataCoordinate {
  const values = dimensions.keys.map((name) => dataId[name]);
  if (values.includes(undefined)) return DataCoordinate.standardize(dataId, { dimensions });
  return DataCoordinate.fromValues(dimensions, values as DataIdValue[]);
}

export function refFromJson({ id, run, dataId }: RefJson, datasetType: DatasetType): DatasetRef {
  return new DatasetRef({ datasetType, id, run, dataId: dataIdFromJson(dataId, datasetType.dimensions) });
}

/** Python's server spells out every default, and gathers the systems of sky pixels under one more key. */
export function universeFromJson(json: DimensionConfig): DimensionUniverse {
  const { systems, ...skypix } = json.skypix as Record<string, unknown>;
  const withoutNulls = (field: FieldConfig): object =>
    Object.fromEntries(Object.entries(field).filter(([, value]) => value !== null));
  const elements = Object.entries(json.elements).map(([name, element]) => [
    name,
    { ...element, keys: element.keys?.map(withoutNulls) ?? [], metadata: element.metadata?.map(withoutNulls) ?? [] },
  ]);
  return DimensionUniverse.fromConfig({
    ...json,
    skypix: { ...skypix, ...(systems as object | undefined) } as DimensionConfig["skypix"],
    elements: Object.fromEntries(elements),
  });
}

/**
 * The fields of a general query in the order of their columns, which follow those of the dimensions. No names are sent
 * with the rows, so both sides must work this order out: record fields as the universe has them, and then dataset
 * fields by the alphabet.
 */
export function generalColumns({ dimensions, fields }: GeneralKind): FieldColumn[] {
  const byName = new Map(fields.map((field) => [columnName(field), field]));
  const ofRecords = dimensions.elements.flatMap((element) =>
    dimensions.universe.element(element).fields.flatMap(({ name }) => {
      const field = byName.get(`${element}.${name}`);
      return field?.kind === "field" ? field : [];
    }),
  );
  const ofDatasets = [...byName.values()].filter(({ kind }) => kind === "datasetField");
  // A dot sorts before every character of a name, so whole names sort by dataset type first.
  return [...ofRecords, ...ofDatasets.sort((a, b) => (columnName(a) < columnName(b) ? -1 : 1))];
}
