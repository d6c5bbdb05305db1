// A column that is read from a file stays as the file had it, in a typed array with a flag for each missing cell. Its
// cells are made when they are first asked for, so selecting rows or writing it again makes no object for each cell.

import { narrowInteger } from "../dimensions/values.ts";
import { type Column, type ColumnSchema, type NumberArray, pickCells, TYPED_ARRAYS, WholeNumbers } from "./column.ts";
import { TableError } from "./errors.ts";

export type Raw = NumberArray | unknown[];

export interface Packed {
  readonly data: Raw;
  /** 1 for a row that has a value and 0 for one that has not. Absent if all have. */
  readonly present: Uint8Array | undefined;
  /** `data` has the very numbers that the cells are. */
  readonly isNumbers: boolean | undefined;
  /** The rows that are missing have values all the same, which a mask hides. */
  readonly hidesValues?: boolean;
  toCells(data: Raw, present: Uint8Array | undefined): Column["values"];
}

const packedColumns = new WeakMap<Column, Packed>();

export function packedColumn(schema: ColumnSchema, packed: Packed): Column {
  // Only the map holds on to the packed form, so that it can be freed.
  let cells: Column["values"] | undefined;
  const column: Column = {
    ...schema,
    get values(): Column["values"] {
      cells ??= unpack(column);
      return cells;
    },
  };
  packedColumns.set(column, packed);
  return column;
}

function unpack(column: Column): Column["values"] {
  const packed = packedColumns.get(column)!;
  const cells = packed.toCells(packed.data, packed.present);
  // From here on the cells are the truth, even for a program that changes them.
  if (cells !== packed.data) packedColumns.delete(column);
  return cells;
}

/** A column as its file had it, unless its cells have been made. */
export const packedOf = (column: Column): Packed | undefined => packedColumns.get(column);

export const lengthOf = (column: Column): number => (packedOf(column)?.data ?? column.values).length;

/** Everything about a column but its cells, which are not touched. */
export function schemaOf(column: Column): ColumnSchema {
  const keys = Object.keys(column).filter((key) => key !== "values") as (keyof ColumnSchema)[];
  return Object.fromEntries(keys.map((key) => [key, column[key]])) as unknown as ColumnSchema;
}

export function takeRows(column: Column, rows: readonly number[]): Column {
  const packed = packedOf(column);
  if (!packed) return { ...column, values: pickCells(column.values, rows) };
  const present = packed.present && (pickCells(packed.present, rows) as Uint8Array);
  const data = pickCells<unknown>(packed.data, rows) as Raw;
  return packedColumn(schemaOf(column), { ...packed, data, present: present?.includes(0) ? present : undefined });
}

/** 64-bit integers as cells: numbers, and `bigint` only beyond 2^53. Only a column of both kinds is a plain array. */
export function integerCells(data: BigInt64Array | BigUint64Array): Column["values"] {
  const words = new Int32Array(data.buffer, data.byteOffset, 2 * data.length);
  const isSigned = data instanceof BigInt64Array;
  const numberAt = (row: number): number =>
    (isSigned ? words[2 * row + 1]! : words[2 * row + 1]! >>> 0) * 2 ** 32 + (words[2 * row]! >>> 0);
  let small = 0;
  for (let row = 0; row < data.length; row++) if (Math.abs(numberAt(row)) <= Number.MAX_SAFE_INTEGER) small++;
  if (small < data.length) return small === 0 ? data : Array.from(data, narrowInteger);
  const cells = new WholeNumbers(data.length);
  for (let row = 0; row < data.length; row++) cells[row] = numberAt(row);
  return cells;
}

/** A column of numbers or booleans in a typed array, whether or not it has missing cells. */
export interface TypedColumn {
  /** Of the column's type; booleans are 0 and 1. A missing cell is NaN among floats, and otherwise 0. */
  readonly values: NumberArray;
  /** 1 for each cell that is missing and 0 for the others. Absent if none is. */
  readonly missing: Uint8Array | undefined;
}

export function typedColumnOf(column: Column): TypedColumn {
  const { name, type, shape } = column;
  if (shape || !(type in TYPED_ARRAYS))
    throw new TableError(
      `Column "${name}" holds ${shape ? "arrays" : type}, which no typed array can. Use column("${name}").`,
    );
  const TypedArray = TYPED_ARRAYS[type as keyof typeof TYPED_ARRAYS];
  const isLong = type === "int64" || type === "uint64";
  const blank = isLong ? 0n : type.startsWith("float") ? Number.NaN : 0;
  const packed = packedOf(column);
  if (packed?.isNumbers) {
    const missing = packed.present?.map((isThere) => 1 - isThere);
    const values = (missing ? packed.data.slice() : packed.data) as NumberArray;
    if (missing) for (let row = 0; row < missing.length; row++) if (missing[row]) values[row] = blank;
    return { values, missing };
  }
  const cells = column.values;
  if (cells instanceof TypedArray) return { values: cells, missing: undefined };
  const values: NumberArray = new TypedArray(cells.length);
  let missing: Uint8Array | undefined;
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row] as number | null | undefined;
    if (cell === null || cell === undefined) {
      missing ??= new Uint8Array(cells.length);
      missing[row] = 1;
      values[row] = blank;
    } else values[row] = isLong ? BigInt(cell) : Number(cell);
  }
  return { values, missing };
}
