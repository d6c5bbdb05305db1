// Arrow leaves its own schema in a Parquet file's notes. It tells what Parquet cannot: time zones, durations,
// categories, the fixed length of a list, and the labels of a field.

import * as arrow from "@uwdata/flechette";
import { fromBase64, toBase64, viewOf } from "../../support/bytes.ts";
import type { TimeUnit } from "../tables/column.ts";
import { leafTypeOf } from "./leaf-types.ts";
import type { Part } from "./nesting.ts";
import type { SchemaNode } from "./schema.ts";

export const ARROW_KEY = "ARROW:schema";
/** In the order of Arrow's codes for them. */
export const TIME_UNITS: readonly TimeUnit[] = ["s", "ms", "us", "ns"];
export const unitCode = (unit: TimeUnit): 0 | 1 | 2 | 3 => TIME_UNITS.indexOf(unit) as 0;

const MAX_DEPTH = 100;
const SCHEMA_MESSAGE = 1;
const KNOWN_KINDS = new Set<number>(Object.values(arrow.Type));

/** A field whose type the library would refuse. */
interface UnknownField {
  /** Its position among the columns, and then among the children of each field above it. */
  readonly path: readonly number[];
  /** Its type, if the library can at least write that, as it can the 128-bit integers of polars. */
  readonly type?: arrow.DataType | undefined;
}

/**
 * The schema's message, without anything that follows it. The library believes every length and offset in a message,
 * so they are followed here first, with a budget that a sound message cannot exceed. A field of a type that
 * the library does not know is given the type "null" in `bytes`, and is listed.
 */
function checkedMessage(bytes: Uint8Array): { message: Uint8Array; unknown: UnknownField[] } {
  const unknown: UnknownField[] = [];
  const start = viewOf(bytes).getInt32(0, true) === -1 ? 8 : 4;
  const end = start + viewOf(bytes).getUint32(start - 4, true);
  const view = viewOf(bytes.subarray(start, end));
  let budget = 4 * view.byteLength;
  const spend = (cost: number): void => {
    budget -= cost + 1;
    if (cost < 0 || budget < 0) throw new Error("its Arrow schema is larger than its bytes");
  };
  const follow = (at: number): number => at + view.getInt32(at, true);
  /** Where a table's field is, by its position among the fields; 0 if it is absent. */
  const slot = (table: number, position: number): number => {
    const layout = table - view.getInt32(table, true);
    const offset = 4 + 2 * position < view.getInt16(layout, true) ? view.getInt16(layout + 4 + 2 * position, true) : 0;
    return offset && table + offset;
  };
  /** Pays for a string or a vector, and gives the tables in it if they are wanted. */
  const visit = (at: number, each?: (table: number, position: number) => void): void => {
    const length = at ? view.getInt32(follow(at), true) : 0;
    spend(each ? 4 * length : length);
    if (each) for (let item = 1; item <= length; item++) each(follow(follow(at) + 4 * item), item - 1);
  };
  const visitLabels = (at: number): void =>
    visit(at, (pair) => {
      for (const half of [0, 1]) visit(slot(pair, half));
    });
  const hideIfUnknown = (kind: number, type: number, path: readonly number[]): void => {
    if (view.getUint8(kind) === arrow.Type.Int && type) {
      const [width, sign] = [slot(follow(type), 0), slot(follow(type), 1)];
      const bitWidth = width && view.getInt32(width, true);
      if ([8, 16, 32, 64].includes(bitWidth)) return;
      const wide = { ...arrow.int(64, sign > 0 && view.getUint8(sign) > 0), bitWidth } as arrow.DataType;
      unknown.push({ path, type: bitWidth === 128 ? wide : undefined });
    } else if (KNOWN_KINDS.has(view.getUint8(kind))) return;
    else unknown.push({ path });
    view.setUint8(kind, arrow.Type.Null);
  };
  const visitField = (field: number, path: readonly number[]): void => {
    if (path.length > MAX_DEPTH + 1) throw new Error("its Arrow schema nests too deeply");
    const [kind, type] = [slot(field, 2), slot(field, 3)];
    if (kind) hideIfUnknown(kind, type, path);
    // These two types have a string or a vector of their own.
    if (kind && type && [arrow.Type.Timestamp, arrow.Type.Union].includes(view.getUint8(kind) as 10))
      visit(slot(follow(type), 1));
    visit(slot(field, 0));
    visit(slot(field, 5), (child, position) => visitField(child, [...path, position]));
    visitLabels(slot(field, 6));
  };
  const message = follow(0);
  if (view.getUint8(slot(message, 1)) !== SCHEMA_MESSAGE) throw new Error("its Arrow schema is another message");
  const schema = follow(slot(message, 2));
  visit(slot(schema, 1), (field, position) => visitField(field, [position]));
  visitLabels(slot(schema, 2));
  return { message: bytes.subarray(0, end), unknown };
}

/** A column of a type that cannot be kept is left out, and is then read by what Parquet itself says of it. */
export function readArrowFields(encoded: string): readonly arrow.Field[] {
  const { buffer, byteOffset, length } = fromBase64(encoded);
  const { message, unknown } = checkedMessage(new Uint8Array(buffer, byteOffset, length));
  const { fields } = arrow.tableFromIPC(message).schema;
  const leftOut = new Set<number>();
  for (const { path, type } of unknown) {
    let field = fields[path[0]!];
    for (const at of path.slice(1)) field = field && "children" in field.type ? field.type.children[at] : undefined;
    if (type && field?.type.typeId === arrow.Type.Null) field.type = type;
    else leftOut.add(path[0]!);
  }
  return fields.filter((_, position) => !leftOut.has(position));
}

export function writeArrowSchema(fields: readonly arrow.Field[], metadata: Map<string, string>): string {
  // Each dictionary needs an id of its own, and columns from different files may have come with the same one.
  let id = 0;
  const numbered = (field: arrow.Field): arrow.Field => {
    const { type } = field;
    if (type.typeId === arrow.Type.Dictionary) return { ...field, type: { ...type, id: id++ } };
    return "children" in type
      ? { ...field, type: { ...type, children: type.children.map(numbered) } as typeof type }
      : field;
  };
  const table = new arrow.Table({ fields: fields.map(numbered), metadata }, []);
  return toBase64(arrow.tableToIPC(table, { format: "stream" })!);
}

function leafArrowType(node: SchemaNode): arrow.DataType {
  const { meaning, physical, length } = node;
  switch (meaning?.kind) {
    case "null":
      return arrow.nullType();
    case "float16":
      return arrow.float16();
    case "decimal":
      return arrow.decimal(meaning.precision, meaning.scale, meaning.precision > 38 ? 256 : 128);
    case "date":
      return arrow.dateDay();
    case "time":
      return arrow.time(unitCode(meaning.unit));
    case "timestamp":
      return arrow.timestamp(unitCode(meaning.unit), meaning.isUtc ? "UTC" : null);
  }
  const { type, isText } = leafTypeOf(node);
  if (physical === "INT96") return arrow.timestamp(unitCode("ns"));
  if (physical === "FIXED") return arrow.fixedSizeBinary(length!);
  if (physical === "BYTES") return isText ? arrow.utf8() : arrow.binary();
  if (physical === "BOOLEAN") return arrow.bool();
  if (physical === "FLOAT") return arrow.float32();
  if (physical === "DOUBLE") return arrow.float64();
  return arrow.int(Number(type.replace(/\D+/, "")) as 8, type.startsWith("int"));
}

/** The field that Arrow makes of a Parquet field when it is told nothing more. */
export function arrowFieldOf(part: Part): arrow.Field {
  const entriesOf = (entry: Part): arrow.Field[] => (entry.kind === "struct" ? entry.fields.map(arrowFieldOf) : []);
  let type: arrow.DataType;
  if (part.kind === "leaf") type = leafArrowType(part.node);
  else if (part.kind === "struct") type = arrow.struct(entriesOf(part));
  else
    type =
      part.kind === "map"
        ? arrow.map(...(entriesOf(part.item) as [arrow.Field, arrow.Field]))
        : arrow.list(arrowFieldOf(part.item));
  return arrow.field(part.node.name, type, part.isNullable);
}
