// Makes columns of a file's leaves, and leaves of columns.

import * as arrow from "@uwdata/flechette";
import { finestTimeUnit, isMissing, settleDatetimes } from "../tables/cells.ts";
import {
  type Column,
  type ColumnSchema,
  flattenCell,
  isFloatType,
  isIntegerType,
  TYPED_ARRAYS,
} from "../tables/column.ts";
import { TableError } from "../tables/errors.ts";
import { JsonText, rememberJson, withJsonAsRead } from "../tables/json-cells.ts";
import { integerCells, type Packed, packedColumn, packedOf, type Raw } from "../tables/packed.ts";
import { arrowFieldOf, unitCode } from "./arrow-schema.ts";
import type { StoredColumn } from "./layout.ts";
import { type LeafType, leafTypeOf } from "./leaf-types.ts";
import { assemble, type LeafData, type Nesting, nestingOf, type Shreds, shred } from "./nesting.ts";
import type { NotedColumn } from "./notes.ts";
import type { SchemaNode } from "./schema.ts";

/** The form in which a column is stored. */
interface Form {
  readonly node: SchemaNode;
  readonly field: arrow.Field | undefined;
  readonly numericCategories?: Int32Array | undefined;
}

/** The form that a column was read in. It is used again while the column is of the same kind and its cells fit. */
interface FormAsRead extends Form {
  readonly kind: string;
  readonly hadMissingLists: boolean;
}

/** A column's origin has only a key to its form, since Arrow's fields could not be sent to a worker with the column. */
const formsAsRead = new WeakMap<object, FormAsRead>();

const kindOf = ({ type, shape, timeZone, timeUnit, categories, ordered }: ColumnSchema): string =>
  JSON.stringify([type, shape, timeZone, timeUnit, Boolean(categories), Boolean(ordered)]);

function flatCells(leaf: LeafType, data: Raw, present: Uint8Array | undefined): Column["values"] {
  const { type } = leaf;
  if (!present && leaf.isNumbers && type !== "bool")
    return data instanceof BigInt64Array || data instanceof BigUint64Array ? integerCells(data) : data;
  const cells = new Array<unknown>(data.length);
  for (let row = 0; row < data.length; row++)
    cells[row] = present?.[row] === 0 ? null : leaf.toCell(data[row] as never);
  if (type === "datetime") return settleDatetimes(cells as bigint[]);
  if (type === "object") {
    const texts = Array.from(data as string[], (text, row) => (present?.[row] === 0 ? null : new JsonText(text)));
    rememberJson(cells, texts);
  }
  return !present && isFloatType(type) ? new TYPED_ARRAYS[type as "float64"](cells as number[]) : cells;
}

function reshape(items: unknown[], shape: readonly (number | null)[]): unknown[] {
  const [length, ...inner] = shape;
  if (inner.length === 0) return items;
  const size = items.length / length!;
  return Array.from({ length: length! }, (_, at) => reshape(items.slice(at * size, (at + 1) * size), inner));
}

/** Whether cells of several dimensions are stored as one list each. */
const isFlattened = ({ shape = [] }: ColumnSchema, { leaves }: Nesting): boolean =>
  shape.length > 1 && leaves[0]!.maxRepetition === 1;

export function columnFromLeaves(stored: StoredColumn, entries: readonly LeafData[], rows: number): Column {
  const { node, field, nesting } = stored;
  let { schema } = stored;
  const types = nesting.leaves.map((leaf) => leafTypeOf(leaf.node));
  const { data, definitions, categories, numericCategories } = entries[0]!;
  const first = nesting.leaves[0]!;
  if (first.node.meaning?.kind === "decimal" || first.node.meaning?.kind === "json") {
    // Every cell is looked at now, so that damage shows when the file is read and not when a cell is first used.
    let hasText = false;
    for (let at = 0; at < data.length; at++) {
      if (definitions && definitions[at] !== first.maxDefinition) continue;
      if (typeof types[0]!.toCell(data[at] as never) === "string") hasText = true;
    }
    // If a float would round any of a column's decimals, they all stay text.
    if (hasText && schema.type === "float64") {
      schema = { ...schema, type: "string" };
      types[0] = leafTypeOf(first.node, true);
    }
  }
  if (categories) schema = { ...schema, categories };
  const described = (hadMissingLists: boolean): ColumnSchema => {
    const parquet = {};
    formsAsRead.set(parquet, { node, field, numericCategories, kind: kindOf(schema), hadMissingLists });
    return { ...schema, origin: { ...schema.origin, parquet } };
  };
  if (nesting.root.kind === "leaf") {
    const leaf = types[0]!;
    const toCells: Packed["toCells"] = (raw, present) => flatCells(leaf, raw, present);
    return packedColumn(described(false), { data, present: definitions, isNumbers: leaf.isNumbers, toCells });
  }
  let values = assemble(nesting, entries, types, rows);
  if (types.some(({ type }) => type === "object")) {
    const toText = { toCell: (text: string) => new JsonText(text) };
    const asTexts = types.map((leaf) => (leaf.type === "object" ? toText : leaf));
    rememberJson(values, assemble(nesting, entries, asTexts, rows));
  }
  if (isFlattened(schema, nesting)) {
    const shape = schema.shape!;
    const size = shape.reduce<number>((all, length) => all * (length ?? Number.NaN), 1);
    // Without items to pay for them, a shape such as (1000000000, 0) could ask for any number of empty lists.
    if (size === 0 || values.some((cell) => cell !== null && (cell as unknown[]).length !== size))
      throw new Error(`the cells of "${schema.name}" are not of the shape that it states`);
    values = values.map((cell) => cell && reshape(cell as unknown[], shape));
  }
  return { ...described(values.includes(null)), values };
}

const rawArray = (leaf: LeafType, length: number): Raw => (leaf.array ? new leaf.array(length) : new Array(length));

function flatEntries({ values }: Column, { root }: Nesting, leaf: LeafType): LeafData | undefined {
  if (leaf.isNumbers && values instanceof leaf.array!) return { data: values };
  const data = rawArray(leaf, values.length);
  let definitions: Uint8Array | undefined;
  for (let row = 0; row < values.length; row++) {
    const cell = values[row];
    if (cell === null || cell === undefined) {
      if (!root.isNullable) return undefined;
      definitions ??= new Uint8Array(values.length).fill(1);
      definitions[row] = 0;
      continue;
    }
    const raw = leaf.toRaw(cell);
    if (raw === undefined) return undefined;
    data[row] = raw;
  }
  return { data, definitions };
}

function toLeafData({ data, definitions, repetitions }: Shreds, leaf: LeafType, isRepeated: boolean): LeafData {
  const raw = rawArray(leaf, data.length);
  for (const [at, value] of data.entries()) if (value !== undefined) raw[at] = value;
  return {
    data: raw,
    definitions: new Uint8Array(definitions),
    repetitions: isRepeated ? new Uint8Array(repetitions) : undefined,
  };
}

/** The entries of a column's leaves, or nothing if a cell does not fit them. */
function entriesOf(given: Column, nesting: Nesting): LeafData[] | undefined {
  const types = nesting.leaves.map(({ node }) => leafTypeOf(node));
  const hasJson = given.type === "object" && types.some(({ type }) => type === "object");
  const column = hasJson ? { ...given, values: withJsonAsRead(given.values) } : given;
  if (nesting.root.kind === "leaf") {
    const entries = flatEntries(column, nesting, types[0]!);
    return entries && [entries];
  }
  const cells = isFlattened(column, nesting)
    ? Array.from(column.values, (cell) => cell && flattenCell(cell, column.shape!.length))
    : column.values;
  const shreds = shred(nesting, cells, types);
  return shreds?.map((one, at) => toLeafData(one, types[at]!, nesting.leaves[at]!.maxRepetition > 0));
}

const hasMissing = ({ values }: Column): boolean => Array.isArray(values) && values.some(isMissing);

function newLeaf(column: Column): Pick<SchemaNode, "physical" | "meaning" | "length"> {
  const { type, timeUnit, timeZone, origin } = column;
  if (timeUnit) return { physical: "INT64" };
  if (isIntegerType(type)) {
    const bits = Number(type.replace(/\D+/, ""));
    return { physical: bits === 64 ? "INT64" : "INT32", meaning: { kind: "int", bits, isSigned: type[0] === "i" } };
  }
  if (type === "datetime") {
    // Nanoseconds reach only from 1678 to 2262, so they are used only where a cell needs them, or a file had them.
    const [needed, had] = [finestTimeUnit(column), /\[(ms|ns)\]/.exec(origin?.datatype ?? "")?.[1]];
    const unit = needed === "ns" || had === "ns" ? "ns" : had === "ms" && needed !== "us" ? "ms" : "us";
    return { physical: "INT64", meaning: { kind: "timestamp", unit, isUtc: timeZone !== undefined } };
  }
  if (type === "string" || type === "object")
    return { physical: "BYTES", meaning: { kind: type === "string" ? "string" : "json" } };
  return { physical: ({ bytes: "BYTES", bool: "BOOLEAN", float32: "FLOAT", float64: "DOUBLE" } as const)[type] };
}

/** The form of a column that has none from a file. */
function newForm(column: Column): Form {
  const { name, shape = [], timeUnit, timeZone, categories, ordered = false } = column;
  const leaf: SchemaNode = { name: "element", repetition: "optional", children: [], ...newLeaf(column) };
  let node = leaf;
  let { type } = arrowFieldOf(nestingOf(leaf).root);
  if (timeUnit) type = arrow.duration(unitCode(timeUnit));
  else if (type.typeId === arrow.Type.Timestamp && timeZone) type = arrow.timestamp(type.unit, timeZone);
  else if (categories && shape.length === 0) type = arrow.dictionary(type, arrow.int32(), ordered);
  // As in Python, a cell of a fixed shape is one list. Arrow cannot read a missing cell into a list of fixed size.
  const size = shape.reduce<number>((all, length) => all * (length ?? 0), 1);
  for (let depth = size > 0 ? Math.min(1, shape.length) : shape.length; depth > 0; depth--) {
    const list: SchemaNode = { name: "list", repetition: "repeated", children: [node] };
    node = { name: "element", repetition: "optional", meaning: { kind: "list" }, children: [list] };
    const item = arrow.field("element", type);
    type = size > 0 && !hasMissing(column) ? arrow.fixedSizeList(item, size) : arrow.list(item);
  }
  return { node, field: arrow.field(name, type) };
}

export interface PreparedColumn extends NotedColumn {
  readonly node: SchemaNode;
  readonly field: arrow.Field;
  readonly nesting: Nesting;
}

/** The field with the column's name and labels, and with codes wide enough for its categories. */
function labelled(field: arrow.Field, column: Column, categories: readonly string[] | undefined): arrow.Field {
  const metadata = new Map(field.metadata);
  for (const key of ["description", "unit"] as const) {
    if (column[key]) metadata.set(key, column[key]);
    else if (metadata.get(key)) metadata.delete(key);
  }
  let { type } = field;
  if (type.typeId === arrow.Type.Dictionary && categories) {
    const { bitWidth, signed } = type.indices;
    if (categories.length > 2 ** (bitWidth - Number(signed))) type = { ...type, indices: arrow.int32() };
  }
  return { ...field, name: column.name, type, metadata };
}

function inForm(column: Column, form: Form, isAsRead: boolean): PreparedColumn | undefined {
  const node = { ...form.node, name: column.name };
  const nesting = nestingOf(node);
  const packed = isAsRead ? packedOf(column) : undefined;
  const entries = packed ? [{ data: packed.data, definitions: packed.present }] : entriesOf(column, nesting);
  if (!entries) return undefined;
  let categories: Set<string> | undefined;
  if (column.categories && nesting.root.kind === "leaf") {
    // A cell that is not among the categories makes a new one.
    categories = new Set(column.categories);
    for (const value of entries[0]!.data) if (value !== undefined) categories.add(value as string);
  }
  const dictionary = categories && [...categories];
  const field = labelled(form.field ?? arrowFieldOf(nesting.root), column, dictionary);
  const { numericCategories } = form;
  const { shape = [] } = column;
  const needsShape =
    shape.length > 1 || (typeof shape[0] === "number" && field.type.typeId !== arrow.Type.FixedSizeList);
  return {
    column,
    node,
    field,
    nesting,
    entries:
      dictionary || numericCategories ? [{ ...entries[0]!, categories: dictionary, numericCategories }] : entries,
    isAsRead,
    needsShape,
  };
}

/** Chooses how a column is stored, and turns its cells into what the leaves hold. */
export function prepareColumn(column: Column): PreparedColumn {
  const form = column.origin?.parquet && formsAsRead.get(column.origin.parquet);
  const isFixed = form?.field?.type.typeId === arrow.Type.FixedSizeList;
  const mayFit = form?.kind === kindOf(column) && !(isFixed && !form.hadMissingLists && hasMissing(column));
  const prepared = (mayFit && inForm(column, form, true)) || inForm(column, newForm(column), false);
  if (prepared) return prepared;
  throw new TableError(
    `Column "${column.name}" has a time that Parquet cannot hold. Nanoseconds reach only from 1678 to 2262, so round the cells to microseconds.`,
  );
}
