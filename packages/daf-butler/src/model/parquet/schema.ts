// The tree of fields in a Parquet file's footer.

import {
  asCount,
  asStruct,
  asText,
  binary,
  bool,
  bytesOfLogicalType,
  encodedStruct,
  i8,
  i32,
  type Struct,
  struct,
  type Typed,
} from "./thrift.ts";

export const PHYSICAL_TYPES = ["BOOLEAN", "INT32", "INT64", "INT96", "FLOAT", "DOUBLE", "BYTES", "FIXED"] as const;
export type PhysicalType = (typeof PHYSICAL_TYPES)[number];

const REPETITIONS = ["required", "optional", "repeated"] as const;
const CLOCK_UNITS = ["ms", "us", "ns"] as const;
export type ClockUnit = (typeof CLOCK_UNITS)[number];

/** The ids of the logical types that have no parameters, and of the older annotations that say the same. */
const PLAIN_MEANINGS = {
  string: [1, 0],
  map: [2, 1],
  list: [3, 3],
  enum: [4, 4],
  date: [6, 6],
  null: [11, undefined],
  json: [12, 19],
  bson: [13, 20],
  uuid: [14, undefined],
  float16: [15, undefined],
} as const;
type PlainKind = keyof typeof PLAIN_MEANINGS;

const LOGICAL = { decimal: 5, time: 7, timestamp: 8, int: 10 } as const;
/** The first of each series of older annotations. Times go on by unit, and integers by width. */
const CONVERTED = { mapEntry: 2, decimal: 5, time: 7, timestamp: 9, unsigned: 11, signed: 15 } as const;
const INT_WIDTHS = [8, 16, 32, 64];
/** Arrow's widest decimals have 76 digits. */
const MAX_DIGITS = 150;
const MAX_DEPTH = 100;

/** What the stored numbers or bytes of a field stand for. */
export type Meaning =
  | { readonly kind: PlainKind }
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  | { readonly kind: "time" | "timestamp"; readonly unit: ClockUnit; readonly isUtc: boolean }
  | { readonly kind: "int"; readonly bits: number; readonly isSigned: boolean };

export interface SchemaNode {
  readonly name: string;
  readonly repetition: (typeof REPETITIONS)[number];
  /** Only a leaf has one. */
  readonly physical?: PhysicalType | undefined;
  /** The number of bytes of a FIXED value. */
  readonly length?: number | undefined;
  readonly meaning?: Meaning | undefined;
  /** Its meaning is given in the older way alone, which some readers take differently for times. */
  readonly isLegacy?: boolean | undefined;
  /** Annotations that mean nothing here, such as INTERVAL, VARIANT and GEOMETRY. They are written again as they were. */
  readonly unknown?: { readonly logical: Uint8Array | undefined; readonly converted: number | undefined } | undefined;
  readonly fieldId?: number | undefined;
  readonly children: readonly SchemaNode[];
}

function oneOf<T>(choices: readonly T[], position: unknown): T {
  const choice = choices[asCount(position)];
  if (choice === undefined) throw new Error("its schema has a type that Parquet does not");
  return choice;
}

function decimal(scale: unknown, precision: unknown): Meaning {
  if (Math.max(asCount(scale), asCount(precision)) > MAX_DIGITS) throw new Error("a decimal has too many digits");
  return { kind: "decimal", scale: scale as number, precision: precision as number };
}

const plainKind = (test: (ids: readonly [number, number | undefined]) => boolean): Meaning | undefined => {
  const kind = (Object.keys(PLAIN_MEANINGS) as PlainKind[]).find((name) => test(PLAIN_MEANINGS[name]));
  return kind && { kind };
};

/** A logical type that we do not know has no meaning here, and its values are read as they are stored. */
function logicalMeaning(union: Struct): Meaning | undefined {
  const id = union.length - 1;
  if (id < 0) return undefined;
  const [, first, second] = asStruct(union[id]);
  if (id === LOGICAL.decimal) return decimal(first, second);
  if (id === LOGICAL.int)
    return { kind: "int", bits: oneOf(INT_WIDTHS, INT_WIDTHS.indexOf(first as number)), isSigned: second === true };
  if (id !== LOGICAL.time && id !== LOGICAL.timestamp) return plainKind(([logical]) => logical === id);
  const unit = oneOf(CLOCK_UNITS, asStruct(second).length - 2);
  return { kind: id === LOGICAL.time ? "time" : "timestamp", unit, isUtc: first === true };
}

function convertedMeaning(element: Struct): Meaning | undefined {
  if (element[6] === undefined) return undefined;
  const id = asCount(element[6]);
  if (id === CONVERTED.decimal) return decimal(element[7] ?? 0, element[8]);
  if (id === CONVERTED.mapEntry) return element[3] === REPETITIONS.indexOf("repeated") ? undefined : { kind: "map" };
  for (const kind of ["time", "timestamp"] as const) {
    const step = id - CONVERTED[kind];
    if (step === 0 || step === 1) return { kind, unit: CLOCK_UNITS[step], isUtc: true };
  }
  for (const sign of ["signed", "unsigned"] as const) {
    const bits = INT_WIDTHS[id - CONVERTED[sign]];
    if (bits) return { kind: "int", bits, isSigned: sign === "signed" };
  }
  return plainKind(([, converted]) => converted === id);
}

/** For a field without a logical type that we know. `meaning` is what its older annotation says. */
function unknownAnnotations(element: Struct, meaning: Meaning | undefined): SchemaNode["unknown"] {
  const logical = element[10] === undefined ? undefined : bytesOfLogicalType(asStruct(element[10]));
  const isKnown = meaning || element[6] === undefined || element[6] === CONVERTED.mapEntry;
  return logical || !isKnown ? { logical, converted: isKnown ? undefined : asCount(element[6]) } : undefined;
}

function canHold({ physical, length }: SchemaNode, meaning: Meaning): boolean {
  switch (meaning.kind) {
    case "list":
    case "map":
      return physical === undefined;
    case "null":
      return physical !== undefined;
    case "uuid":
    case "float16":
      return physical === "FIXED" && length === (meaning.kind === "uuid" ? 16 : 2);
    case "decimal":
      return ["INT32", "INT64", "BYTES", "FIXED"].includes(physical!);
    case "date":
      return physical === "INT32";
    case "time":
      return physical === (meaning.unit === "ms" ? "INT32" : "INT64");
    case "timestamp":
      return physical === "INT64";
    case "int":
      return physical === (meaning.bits === 64 ? "INT64" : "INT32");
    default:
      return physical === "BYTES";
  }
}

/** The top-level fields, from the footer's list of all fields, in which each comes before its children. */
export function readSchema(elements: readonly Struct[]): readonly SchemaNode[] {
  let next = 0;
  function readNode(depth: number): SchemaNode {
    if (depth > MAX_DEPTH) throw new Error(`its fields nest more than ${MAX_DEPTH} deep`);
    const element = asStruct(elements[next++]);
    const children: SchemaNode[] = [];
    for (let left = asCount(element[5] ?? 0); left > 0; left--) children.push(readNode(depth + 1));
    if (depth === 0) return { name: "", repetition: "required", children };
    const physical = children.length === 0 ? oneOf(PHYSICAL_TYPES, element[1]) : undefined;
    const logical = element[10] === undefined ? undefined : logicalMeaning(asStruct(element[10]));
    const meaning = logical ?? convertedMeaning(element);
    const node: SchemaNode = {
      name: asText(element[4]),
      repetition: oneOf(REPETITIONS, element[3]),
      physical,
      length: physical === "FIXED" ? asCount(element[2]) : undefined,
      meaning,
      isLegacy: logical === undefined,
      unknown: logical ? undefined : unknownAnnotations(element, meaning),
      fieldId: typeof element[9] === "number" ? element[9] : undefined,
      children,
    };
    if (node.length === 0 || (node.meaning && !canHold(node, node.meaning)))
      throw new Error(`the type of "${node.name}" does not fit the way that it is stored`);
    return node;
  }
  const { children } = readNode(0);
  if (next !== elements.length) throw new Error("its schema has fields that belong to no other");
  return children;
}

function logicalType(meaning: Meaning): Typed {
  switch (meaning.kind) {
    case "decimal":
      return struct({ [LOGICAL.decimal]: struct({ 1: i32(meaning.scale), 2: i32(meaning.precision) }) });
    case "int":
      return struct({ [LOGICAL.int]: struct({ 1: i8(meaning.bits), 2: bool(meaning.isSigned) }) });
    case "time":
    case "timestamp": {
      const unit = struct({ [CLOCK_UNITS.indexOf(meaning.unit) + 1]: struct({}) });
      return struct({ [LOGICAL[meaning.kind]]: struct({ 1: bool(meaning.isUtc), 2: unit }) });
    }
    default:
      return struct({ [PLAIN_MEANINGS[meaning.kind][0]]: struct({}) });
  }
}

function convertedType(meaning: Meaning): number | undefined {
  switch (meaning.kind) {
    case "decimal":
      return CONVERTED.decimal;
    case "int":
      return CONVERTED[meaning.isSigned ? "signed" : "unsigned"] + INT_WIDTHS.indexOf(meaning.bits);
    case "time":
    case "timestamp":
      if (!meaning.isUtc || meaning.unit === "ns") return undefined;
      return CONVERTED[meaning.kind] + CLOCK_UNITS.indexOf(meaning.unit);
    default:
      return PLAIN_MEANINGS[meaning.kind][1];
  }
}

const optional = (value: number | undefined): Typed | undefined => (value === undefined ? undefined : i32(value));

function writeNode(node: SchemaNode): Typed[] {
  const { name, repetition, physical, length, meaning, isLegacy, unknown, fieldId, children } = node;
  const element = struct({
    1: optional(physical && PHYSICAL_TYPES.indexOf(physical)),
    2: optional(length),
    3: i32(REPETITIONS.indexOf(repetition)),
    4: binary(name),
    5: physical ? undefined : i32(children.length),
    6: optional(meaning ? convertedType(meaning) : unknown?.converted),
    ...(meaning?.kind === "decimal" && { 7: i32(meaning.scale), 8: i32(meaning.precision) }),
    9: optional(fieldId),
    10: meaning && !isLegacy ? logicalType(meaning) : unknown?.logical && encodedStruct(unknown.logical),
  });
  return [element, ...children.flatMap(writeNode)];
}

export function writeSchema(children: readonly SchemaNode[]): Typed[] {
  return writeNode({ name: "schema", repetition: "required", children });
}
