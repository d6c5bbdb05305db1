import {
  type Cell,
  type ColumnType,
  type DimensionElement,
  type DimensionRecord,
  type Field,
  formatTime,
  type RecordValue,
  type Region,
  type Timespan,
} from "@skybutler/daf-butler";
import { formatPythonFloat } from "@skybutler/daf-butler/internal";
import type { ResultColumn, ResultTable } from "./results.ts";

interface RecordColumn extends ResultColumn {
  cell(value: NonNullable<RecordValue>): Cell;
}

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");
const unchanged = (value: RecordValue): Cell => value as Cell;

function readableColumns({ name, type }: Field): RecordColumn[] {
  switch (type) {
    case "timespan":
      return [{ name: `${name} (TAI)`, cell: String }];
    case "region":
      return [{ name, cell: () => "(elided)" }];
    case "hash":
      return [{ name, cell: (value) => `0x${hex(value as Uint8Array)}` }];
    case "float":
      return [{ name, cell: (value) => formatPythonFloat(Number(value)) }];
    default:
      return [{ name, cell: unchanged }];
  }
}

/** Nothing is rounded or left out: a timespan is two TAI times, and a region is its encoding. */
function exactColumns({ name, type }: Field): RecordColumn[] {
  switch (type) {
    case "timespan":
      return (["begin", "end"] as const).map((side) => ({
        name: `${name}_${side}`,
        cell: (value) => {
          const time = (value as Timespan)[side];
          return time === null ? null : formatTime(time, { scale: "tai", precision: 9, separator: "T" });
        },
      }));
    case "region":
      return [{ name, cell: (value) => hex((value as Region).encode()) }];
    case "hash":
      return [{ name, cell: (value) => hex(value as Uint8Array) }];
    default: {
      const types: Record<string, ColumnType> = { int: "int64", float: "float64", bool: "bool" };
      return [{ name, type: types[type] ?? "string", cell: unchanged }];
    }
  }
}

export function recordTable(
  element: DimensionElement,
  records: readonly DimensionRecord[],
  exact: boolean,
): ResultTable {
  const columns = element.fields.flatMap((field) =>
    (exact ? exactColumns : readableColumns)(field).map((column) => ({ ...column, field: field.name })),
  );
  const rows = records.map((record) =>
    columns.map(({ field, cell }) => {
      const value = record[field] ?? null;
      return value === null ? null : cell(value);
    }),
  );
  return { columns, rows };
}
