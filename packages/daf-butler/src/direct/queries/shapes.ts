import { CalibrationLookupError } from "../../api/errors.ts";
import type { DatasetAssociation, GeneralValues, QueryResult } from "../../api/query-driver.ts";
import { hyphenate } from "../../model/datasets/dataset-id.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../../model/dimensions/element.ts";
import type { DimensionGroup } from "../../model/dimensions/group.ts";
import type { DimensionRecord, RecordValue } from "../../model/dimensions/record.ts";
import { DimensionRecordStore } from "../../model/dimensions/record-store.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import { type Column, columnName, datasetColumn, keyColumn, recordColumn } from "../../query/terms.ts";
import type { GeneralKind, ResultKind } from "../../query/tree.ts";
import type { Row } from "../sql/driver.ts";
import { decodeField, decodeRecord, storedTimespan } from "../sql/record-rows.ts";
import type { Plan } from "./plan.ts";
import { needsRanking, type Projection } from "./select.ts";

/** One kind of result: which columns it needs, and how a row becomes one. */
export interface Shape<Result> extends Projection {
  read(row: Row): Result;
}

const keyColumns = ({ universe, keys }: DimensionGroup): Column[] =>
  keys.map((name) => keyColumn(universe.element(name)));

function dataIdShape(dimensions: DimensionGroup): Shape<DataCoordinate> {
  return {
    dimensions,
    columns: keyColumns(dimensions),
    read: (row) => DataCoordinate.fromValues(dimensions, dimensions.size > 0 ? (row as DataIdValue[]) : []),
  };
}

function recordShape({ dimensions: { universe } }: Plan, element: DimensionElement): Shape<DimensionRecord> {
  const fields = element.hasOwnTable ? element.fields : element.fields.filter(({ dimension }) => dimension);
  const computed = new DimensionRecordStore(universe);
  return {
    dimensions: universe.conform([element.name]),
    columns: fields.map((field) => recordColumn(universe, element, field)),
    read: (row) => (element.hasOwnTable ? decodeRecord(element, row) : computed.get(element, row as DataIdValue[])!),
  };
}

/** A row of a find-first search ends with the number of datasets that tie for first place. */
function checkNoTie(row: Row, datasetType: string, dataId: DataCoordinate): void {
  if (row.at(-1) === 1) return;
  throw new CalibrationLookupError(
    `${row.at(-1)} ${datasetType} datasets match ${dataId}, each valid at another time, so none is first. Constrain the query to one exposure or time, or turn find-first off.`,
  );
}

function datasetShape(plan: Plan, asked: string, findFirst: boolean): Shape<DatasetRef> {
  const search = plan.searches.find(({ name }) => name === asked)!;
  const { datasetType } = search.type;
  const { dimensions } = datasetType;
  const { size } = dimensions;
  const isRanked = findFirst && needsRanking(search);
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
      if (isRanked) checkNoTie(row, search.name, dataId);
      return new DatasetRef({
        datasetType,
        dataId,
        id: hyphenate(row[size] as string),
        run: only?.name ?? (row[size + 1] as string),
      });
    },
  };
}

function associationShape(plan: Plan, asked: string): Shape<DatasetAssociation> {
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
  };
}

function generalShape(plan: Plan, { dimensions, fields, findFirst }: GeneralKind): Shape<GeneralValues> {
  const search = plan.searches.find(({ name }) => name === findFirst);
  const isRanked = search !== undefined && needsRanking(search);
  const { keys, size } = dimensions;
  const names = fields.map(columnName);
  return {
    dimensions,
    search,
    findFirst: isRanked,
    // Without the id, two calibrations that tie would count as one if the other fields agreed.
    columns: [...keyColumns(dimensions), ...fields, ...(isRanked ? [datasetColumn(search.name, "dataset_id")] : [])],
    read(row): GeneralValues {
      const dataId = DataCoordinate.fromValues(dimensions, row.slice(0, size) as DataIdValue[]);
      if (isRanked) checkNoTie(row, search.name, dataId);
      const values: Record<string, RecordValue> = Object.fromEntries(keys.map((name, at) => [name, row[at] as string]));
      let column = size;
      for (const [at, { type }] of fields.entries()) {
        values[names[at]!] = decodeField(type, row, column);
        column += type === "timespan" ? 2 : 1;
      }
      return { dataId, values };
    },
  };
}

export function shapeOf(plan: Plan, result: ResultKind): Shape<QueryResult> {
  switch (result.kind) {
    case "dataIds":
      return dataIdShape(result.dimensions);
    case "records":
      return recordShape(plan, result.element);
    case "datasets":
      return datasetShape(plan, result.datasetType, result.findFirst);
    case "associations":
      return associationShape(plan, result.datasetType);
    case "general":
      return generalShape(plan, result);
  }
}
