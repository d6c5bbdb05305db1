import { hyphenate } from "../datasets/dataset-id.ts";
import { DatasetRef } from "../datasets/dataset-ref.ts";
import type { DatasetType } from "../datasets/dataset-type.ts";
import { DataCoordinate } from "../dimensions/data-coordinate.ts";
import type { DimensionElement } from "../dimensions/element.ts";
import type { DimensionGroup } from "../dimensions/group.ts";
import type { DimensionRecord } from "../dimensions/record.ts";
import { DimensionRecordStore } from "../dimensions/record-store.ts";
import type { DataIdValue } from "../dimensions/values.ts";
import { registeredName } from "../registry/dataset-types.ts";
import { CalibrationLookupError } from "../registry/errors.ts";
import { decodeRecord, storedTimespan } from "../registry/record-rows.ts";
import type { Row } from "../sql/driver.ts";
import type { Timespan } from "../time/index.ts";
import type { Plan } from "./plan.ts";
import { isContested, type Projection } from "./select.ts";
import { type Column, datasetColumn, keyColumn } from "./terms.ts";

/** A dataset's membership of one collection. */
export interface DatasetAssociation {
  readonly ref: DatasetRef;
  readonly collection: string;
  /** Its validity range, in a calibration collection. */
  readonly timespan: Timespan | undefined;
}

/** One kind of result: which columns it needs, and how a row becomes one. */
export interface Shape<Result> extends Projection {
  read(row: Row): Result;
  /** For results that have a data ID, so that its records can be attached. */
  readonly dataId?: { get(result: Result): DataCoordinate; set(result: Result, dataId: DataCoordinate): Result };
}

const keyColumns = ({ universe, keys }: DimensionGroup): Column[] =>
  keys.map((name) => keyColumn(universe.element(name)));

export function dataIdShape(dimensions: DimensionGroup): Shape<DataCoordinate> {
  return {
    dimensions,
    columns: keyColumns(dimensions),
    read: (row) => DataCoordinate.fromValues(dimensions, dimensions.size > 0 ? (row as DataIdValue[]) : []),
    dataId: { get: (dataId) => dataId, set: (_, dataId) => dataId },
  };
}

export function recordShape({ dimensions: { universe } }: Plan, element: DimensionElement): Shape<DimensionRecord> {
  const fields = element.hasOwnTable ? element.fields : element.fields.filter(({ dimension }) => dimension);
  const computed = new DimensionRecordStore(universe);
  return {
    dimensions: universe.conform([element.name]),
    columns: fields.map(({ name, type, dimension }) =>
      dimension ? keyColumn(universe.element(dimension)) : { kind: "field", element, field: name, type },
    ),
    read: (row) => (element.hasOwnTable ? decodeRecord(element, row) : computed.get(element, row as DataIdValue[])!),
  };
}

export function datasetShape(plan: Plan, asked: string | DatasetType, findFirst: boolean): Shape<DatasetRef> {
  const search = plan.searches.find(({ name }) => name === registeredName(asked))!;
  const datasetType = typeof asked === "string" ? search.type.datasetType : asked;
  const { dimensions } = search.type.datasetType;
  const { size } = dimensions;
  const isRanked = findFirst && isContested(search);
  const [only] = search.collections.length === 1 && search.collections[0]!.type === "RUN" ? search.collections : [];
  return {
    dimensions,
    search,
    findFirst: isRanked,
    columns: [
      ...keyColumns(dimensions),
      datasetColumn(search.name, "dataset_id"),
      ...(only ? [] : [datasetColumn(search.name, "run")]),
    ],
    read(row): DatasetRef {
      const dataId = DataCoordinate.fromValues(dimensions, row.slice(0, size) as DataIdValue[]);
      if (isRanked && row.at(-1) !== 1) {
        throw new CalibrationLookupError(
          `${row.at(-1)} ${search.name} datasets match ${dataId}, each valid at another time, so none is first. Constrain the query to one exposure or time, or turn find-first off.`,
        );
      }
      return new DatasetRef({
        datasetType,
        dataId,
        id: hyphenate(row[size] as string),
        run: only?.name ?? (row[size + 1] as string),
      });
    },
    dataId: { get: (ref) => ref.dataId, set: (ref, dataId) => ref.withDataId(dataId) },
  };
}

export function associationShape(plan: Plan, asked: string | DatasetType): Shape<DatasetAssociation> {
  const datasets = datasetShape(plan, asked, false);
  const { name, collections } = datasets.search!;
  const calibrations = new Set(
    collections.filter(({ type }) => type === "CALIBRATION").map((collection) => collection.name),
  );
  return {
    ...datasets,
    columns: [...datasets.columns, datasetColumn(name, "collection"), datasetColumn(name, "timespan")],
    read(row): DatasetAssociation {
      const [collection, begin, end] = row.slice(-3) as [string, bigint, bigint];
      return {
        ref: datasets.read(row),
        collection,
        timespan: calibrations.has(collection) ? storedTimespan(begin, end) : undefined,
      };
    },
    dataId: {
      get: ({ ref }) => ref.dataId,
      set: (association, dataId) => ({ ...association, ref: association.ref.withDataId(dataId) }),
    },
  };
}
