import { TableError } from "./errors.ts";

export type IntegerType = `${"" | "u"}int${8 | 16 | 32 | 64}`;

/**
 * What a column's cells are. Integers are numbers, and `bigint` only beyond 2^53. A `datetime` is a `Date`, or
 * nanoseconds since 1970 in UTC where milliseconds would round it. An `object` is any JSON value.
 */
export type ColumnType = IntegerType | "float32" | "float64" | "bool" | "string" | "bytes" | "datetime" | "object";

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
}

export interface Column<T = unknown> extends ColumnSchema {
  /** An array, where `null` is a missing cell, or a typed array. */
  readonly values: ArrayLike<T> & Iterable<T>;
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
function cellTest(type: ColumnType): (cell: unknown) => boolean {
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

/** Refuses a cell that a file would store as something else. */
export function checkCells({ name, type, shape = [], values }: Column): void {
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
  return picked;
}
