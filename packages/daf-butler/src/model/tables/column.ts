import { TableError } from "./errors.ts";
import { passOnJson } from "./json-cells.ts";

export type IntegerType = `${"" | "u"}int${8 | 16 | 32 | 64}`;

/**
 * What a column's cells are. Integers are numbers, and `bigint` only beyond 2^53. A `datetime` is a `Date`, or
 * nanoseconds since 1970 in UTC where milliseconds would round it. An `object` is any JSON value.
 */
export type ColumnType = IntegerType | "float32" | "float64" | "bool" | "string" | "bytes" | "datetime" | "object";

export type TimeUnit = "s" | "ms" | "us" | "ns";

/** What a file said of a column beyond its schema, so that it is written again as it was. It is not for programs to read. */
export interface ColumnOrigin {
  /** NumPy's name for the type of its items. */
  readonly datatype?: string | undefined;
  /** The key to its Parquet and Arrow fields. */
  readonly parquet?: object | undefined;
  /** Its entry in pandas's notes, and the range that it stands for. */
  readonly pandas?: Readonly<Record<string, unknown>> | undefined;
  readonly range?: object | undefined;
  /** The width of its strings, with the prefix of each note that gave one. */
  readonly widths?: readonly (readonly [prefix: string, width: number])[] | undefined;
  /** astropy's note on the column of its own that this one is, or is part of. */
  readonly serialized?: { readonly name: string; readonly note: Readonly<Record<string, unknown>> } | undefined;
  /** The first value that lay under its mask. */
  readonly hidden?: { readonly type: ColumnType; readonly fill: unknown } | undefined;
}

/** Everything about a column but its cells. */
export interface ColumnSchema {
  readonly name: string;
  readonly type: ColumnType;
  /** For cells that are arrays, their nested lengths; `[null]` if the length varies. */
  readonly shape?: readonly (number | null)[];
  /** In astropy's spelling, such as `nJy` or `km / s`. */
  readonly unit?: string;
  readonly description?: string;
  /** A Python format for display, such as `%.3f`. */
  readonly format?: string;
  readonly meta?: Readonly<Record<string, unknown>>;
  /** For a `datetime`, the zone that it is shown in, such as `America/Santiago` or `+02:00`. The cells stay instants. */
  readonly timeZone?: string;
  /** For integers that are durations or times of day, what they count. */
  readonly timeUnit?: TimeUnit;
  /** For a `string`, the values of a pandas categorical in their order, with any that no cell has. */
  readonly categories?: readonly string[];
  /** Whether the order of the categories is a ranking. */
  readonly ordered?: boolean;
  /** Set by a reader. Keep it when you copy a column, and leave it alone. */
  readonly origin?: ColumnOrigin;
}

export interface Column<T = unknown> extends ColumnSchema {
  /** An array, where `null` is a missing cell, or a typed array. */
  readonly values: ArrayLike<T> & Iterable<T>;
}

export type NumberArray =
  | Int8Array
  | Int16Array
  | Int32Array
  | BigInt64Array
  | Uint8Array
  | Uint16Array
  | Uint32Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

export interface NumberArrayClass {
  new (length: number): NumberArray;
  readonly BYTES_PER_ELEMENT: number;
}

export const TYPED_ARRAYS = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

const WHOLE = Symbol.for("skybutler.WholeNumbers");

/** 64-bit integers that are all within 2^53, as numbers. A new column made of them is one of integers again. */
export class WholeNumbers extends Float64Array {
  get [WHOLE](): true {
    return true;
  }
}

export const isIntegerType = (type: string): type is IntegerType => /^u?int(?:8|16|32|64)$/.test(type);
export const isFloatType = (type: string): boolean => type === "float32" || type === "float64";

function typeOfCell(cell: unknown): ColumnType {
  if (typeof cell === "number") return Number.isSafeInteger(cell) ? "int64" : "float64";
  if (typeof cell === "bigint") return cell >= 2n ** 63n ? "uint64" : "int64";
  if (typeof cell === "string") return "string";
  if (typeof cell === "boolean") return "bool";
  return cell instanceof Date ? "datetime" : cell instanceof Uint8Array ? "bytes" : "object";
}

const isList = (cell: unknown): cell is ArrayLike<unknown> =>
  Array.isArray(cell) || (ArrayBuffer.isView(cell) && !(cell instanceof Uint8Array));

/** The items of nested arrays, in order. */
export function flattenCell(cell: unknown, depth: number): unknown[] {
  const items = Array.from(cell as ArrayLike<unknown>);
  return depth <= 1 ? items : items.flatMap((item) => flattenCell(item, depth - 1));
}

/** The narrowest description that fits all the cells. Whole numbers make an integer column. */
export function inferType(name: string, values: Column["values"]): Pick<ColumnSchema, "type" | "shape"> {
  if (WHOLE in values) return { type: (values as WholeNumbers).every(Number.isSafeInteger) ? "int64" : "float64" };
  if (ArrayBuffer.isView(values)) {
    return {
      type: values.constructor.name
        .replace(/Big|Clamped|Array/g, "")
        .replace("Buffer", "uint8")
        .toLowerCase() as ColumnType,
    };
  }
  const present = (values as unknown[]).filter((cell) => cell !== null && cell !== undefined);
  if (present.length > 0 && present.every(isList)) {
    const [first] = present;
    const inner = inferType(
      name,
      ArrayBuffer.isView(first) ? (first as unknown as unknown[]) : present.flatMap((cell) => Array.from(cell)),
    );
    const length = first!.length > 0 && present.every((cell) => cell.length === first!.length) ? first!.length : null;
    if (inner.type === "object" || (inner.shape && (length === null || inner.shape.includes(null))))
      return { type: "object" };
    return { type: inner.type, shape: [length, ...(inner.shape ?? [])] };
  }
  const types = new Set<ColumnType>();
  for (const cell of present) types.add(typeOfCell(cell));
  if (types.has("uint64") || (types.has("float64") && !present.some((cell) => typeof cell === "bigint")))
    types.delete("int64");
  if (types.size > 1) {
    throw new TableError(
      `Column "${name}" mixes ${[...types].join(" and ")} values. Use one kind, or give it the type "object".`,
    );
  }
  return { type: [...types][0] ?? "float64" };
}

/** A test of whether a cell is of a type and, for integers, within its range. */
export function cellTest(type: ColumnType): (cell: unknown) => boolean {
  if (isIntegerType(type)) {
    const bits = Number(type.replace(/\D+/, ""));
    const [low, high] = type.startsWith("u") ? [0, 2 ** bits] : [-(2 ** (bits - 1)), 2 ** (bits - 1)];
    return (cell) =>
      (typeof cell === "bigint" || Number.isSafeInteger(cell)) && (cell as number) >= low && (cell as number) < high;
  }
  if (isFloatType(type)) return (cell) => typeof cell === "number";
  if (type === "datetime")
    return (cell) => typeof cell === "bigint" || (cell instanceof Date && !Number.isNaN(cell.getTime()));
  return type === "object" ? () => true : (cell) => typeOfCell(cell) === type;
}

function checkDetails({ name, type, timeZone, timeUnit, categories }: ColumnSchema): void {
  const refuse = (detail: string, wanted: string): never => {
    throw new TableError(`Column "${name}" is of type ${type}, and ${detail} is for ${wanted}.`);
  };
  if (timeZone !== undefined && type !== "datetime") refuse("timeZone", "a datetime");
  if (categories !== undefined && type !== "string") refuse("categories", "a string");
  if (timeUnit === undefined) return;
  if (!type.startsWith("int")) refuse("timeUnit", "signed integers");
  if (!/^[mun]?s$/.test(timeUnit))
    throw new TableError(`The timeUnit of "${name}" is s, ms, us or ns; not "${timeUnit}".`);
}

/** Refuses a cell that a file would store as something else. */
export function checkCells(column: Column): void {
  const { name, type, shape = [], values } = column;
  checkDetails(column);
  if (ArrayBuffer.isView(values) && shape.length === 0 && inferType(name, values).type === type) return;
  const test = cellTest(type);
  const fits = (cell: unknown, depth: number): boolean => {
    if (cell === null || cell === undefined) return depth === 0 || depth === shape.length;
    if (depth === shape.length) return test(cell);
    if (!(isList(cell) || cell instanceof Uint8Array) || (shape[depth] ?? cell.length) !== cell.length) return false;
    return Array.from(cell).every((item) => fits(item, depth + 1));
  };
  for (let row = 0; row < values.length; row++) {
    if (fits(values[row], 0)) continue;
    const wanted = shape.length > 0 ? `${type}[${shape.join(", ")}]` : type;
    throw new TableError(
      `Column "${name}" is of type ${wanted}, which cannot hold the ${typeof values[row]} ${values[row]} in row ${row + 1}.`,
    );
  }
}

/** The cells at some rows, in the same kind of array. */
export function pickCells<T>(values: Column<T>["values"], rows: readonly number[]): Column<T>["values"] {
  const picked = new (values.constructor as new (length: number) => T[])(rows.length);
  for (let at = 0; at < rows.length; at++) picked[at] = values[rows[at]!]!;
  passOnJson(picked, [values], rows);
  return picked;
}
