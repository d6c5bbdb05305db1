// Turns the rows that a server sends into results.

import type { GeneralValues, QueryResult } from "../api/query-driver.ts";
import { DataCoordinate } from "../model/dimensions/data-coordinate.ts";
import type { RecordValue } from "../model/dimensions/record.ts";
import { recordFromJson, valueFromJson } from "../model/dimensions/record-json.ts";
import type { DataIdValue } from "../model/dimensions/values.ts";
import { columnName } from "../query/terms.ts";
import type { GeneralKind } from "../query/tree.ts";
import type { SearchedTypes, SentKind } from "./encode-query.ts";
import {
  type DataIdJson,
  dataIdFromJson,
  generalColumns,
  type RecordJson,
  type RefJson,
  refFromJson,
} from "./protocol/values.ts";

function generalReader(result: GeneralKind): (row: unknown) => GeneralValues {
  const { dimensions } = result;
  const { keys } = dimensions;
  const columns = generalColumns(result).map((column) => [columnName(column), column.type] as const);
  return (json) => {
    const row = json as DataIdValue[];
    const values: Record<string, RecordValue> = {};
    for (const [at, name] of keys.entries()) values[name] = row[at]!;
    for (const [at, [name, type]] of columns.entries()) values[name] = valueFromJson(type, row[keys.length + at]);
    return { dataId: DataCoordinate.fromValues(dimensions, row.slice(0, keys.length)), values };
  };
}

/** The function that reads one row of a query's results. */
export function rowReader(result: SentKind, types: SearchedTypes): (row: unknown) => QueryResult {
  switch (result.kind) {
    case "dataIds":
      return (row) => dataIdFromJson(row as DataIdJson, result.dimensions);
    case "records":
      return (row) => recordFromJson(result.element, (row as RecordJson).record);
    case "datasets": {
      const type = types.get(result.datasetType)!;
      return (row) => refFromJson(row as RefJson, type);
    }
    case "general":
      return generalReader(result);
  }
}
