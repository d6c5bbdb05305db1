// How the numbers and bytes that a leaf stores become cells, and back.

import { fromHex, toHex, viewOf } from "../../support/bytes.ts";
import { parseJson, stringifyJson } from "../../support/json.ts";
import { floorDivide } from "../../time/calendar.ts";
import { hyphenate } from "../datasets/dataset-id.ts";
import { narrowInteger } from "../dimensions/values.ts";
import { datetimeToNanoseconds, NANOSECONDS_IN } from "../tables/cells.ts";
import { type ColumnType, cellTest, type NumberArrayClass, TYPED_ARRAYS } from "../tables/column.ts";
import { fromHalf, toHalf } from "../tables/half-floats.ts";
import { JsonText } from "../tables/json-cells.ts";
import { bytesOf } from "./bytes.ts";
import type { PhysicalType, SchemaNode } from "./schema.ts";

export interface LeafType {
  readonly type: ColumnType;
  /** The array that holds its raw values. Without one, they are strings or bytes in a plain array. */
  readonly array?: NumberArrayClass | undefined;
  readonly isText?: boolean;
  /** The raw values are the very numbers that the cells are, or 0 and 1 for booleans. */
  readonly isNumbers?: boolean;
  /** A datetime becomes nanoseconds. */
  toCell(raw: never): unknown;
  /** Gives nothing for a cell that the leaf cannot hold exactly. */
  toRaw(cell: unknown): unknown;
}

const PLAIN_NUMBERS: Partial<Record<PhysicalType, keyof typeof TYPED_ARRAYS>> = {
  BOOLEAN: "bool",
  INT32: "int32",
  INT64: "int64",
  FLOAT: "float32",
  DOUBLE: "float64",
};
/** The Julian day on which 1970 began. */
const JULIAN_EPOCH = 2_440_588n;

const same = (value: unknown): unknown => value;

/** Converts only the cells that are of a type. */
function only<Cell>(type: ColumnType, convert: (cell: Cell) => unknown): (cell: unknown) => unknown {
  const fits = cellTest(type);
  return (cell) => (fits(cell) ? convert(cell as Cell) : undefined);
}

function numbers(type: keyof typeof TYPED_ARRAYS): LeafType {
  const isLong = type === "int64" || type === "uint64";
  return {
    type,
    array: TYPED_ARRAYS[type],
    isNumbers: true,
    toCell: isLong ? narrowInteger : type === "bool" ? Boolean : same,
    toRaw: only<number>(type, isLong ? BigInt : Number),
  };
}

function instants(type: "int32" | "int64", step: bigint): LeafType {
  const toCount = numbers(type).toRaw;
  return {
    type: "datetime",
    array: TYPED_ARRAYS[type],
    toCell: (raw: number | bigint) => BigInt(raw) * step,
    toRaw: only("datetime", (cell) => {
      const nanoseconds = datetimeToNanoseconds(cell);
      return nanoseconds % step === 0n ? toCount(nanoseconds / step) : undefined;
    }),
  };
}

/** Spark's older form of a time: the nanoseconds since midnight, and then the Julian day. */
const JULIAN_INSTANTS: LeafType = {
  type: "datetime",
  toCell: (raw: Uint8Array) =>
    (BigInt(viewOf(raw).getInt32(8, true)) - JULIAN_EPOCH) * NANOSECONDS_IN.D + viewOf(raw).getBigInt64(0, true),
  toRaw: only("datetime", (cell) => {
    const nanoseconds = datetimeToNanoseconds(cell);
    const days = floorDivide(nanoseconds, NANOSECONDS_IN.D);
    const view = new DataView(new ArrayBuffer(12));
    view.setBigInt64(0, nanoseconds - days * NANOSECONDS_IN.D, true);
    view.setInt32(8, Number(days + JULIAN_EPOCH), true);
    return bytesOf(view);
  }),
};

/** A decimal number times ten to the power of `scale`, if that is whole. */
function unscaled(cell: unknown, scale: number): bigint | undefined {
  if (typeof cell !== "number" && typeof cell !== "string") return undefined;
  const [, whole, fraction = "", exponent = 0] = /^(-?\d+)(?:\.(\d+))?(?:e([-+]?\d{1,3}))?$/.exec(String(cell)) ?? [];
  if (whole === undefined) return undefined;
  const [digits, shift] = [BigInt(whole + fraction), BigInt(scale + Number(exponent) - fraction.length)];
  if (shift >= 0n) return digits * 10n ** shift;
  return digits % 10n ** -shift === 0n ? digits / 10n ** -shift : undefined;
}

/** A cell is a number where one keeps all its digits, and otherwise text. With `asText`, all are text. */
function decimals({ physical, length }: SchemaNode, precision: number, scale: number, asText: boolean): LeafType {
  const plain = PLAIN_NUMBERS[physical!];
  const integers = plain && numbers(plain);
  const size = length ?? Math.ceil((precision * Math.log2(10) + 1) / 8);
  const limit = 10n ** BigInt(precision);
  return {
    type: asText ? "string" : "float64",
    array: integers?.array,
    toCell(raw: number | bigint | Uint8Array): unknown {
      if (typeof raw === "object" && raw.length > 64) throw new Error("a decimal has too many digits");
      const value = typeof raw === "object" ? BigInt.asIntN(8 * raw.length, BigInt(`0x0${toHex(raw)}`)) : BigInt(raw);
      const digits = String(value < 0n ? -value : value).padStart(scale + 1, "0");
      const text =
        (value < 0n ? "-" : "") + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
      return !asText && unscaled(Number(text), scale) === value ? Number(text) : text;
    },
    toRaw(cell): unknown {
      const value = unscaled(cell, scale);
      if (value === undefined || value >= limit || -value >= limit) return undefined;
      if (integers) return integers.toRaw(value);
      const hex = BigInt.asUintN(8 * size, value).toString(16);
      return fromHex(hex.padStart(2 * size, "0"));
    },
  };
}

export function leafTypeOf(node: SchemaNode, decimalsAsText = false): LeafType {
  const { physical, meaning, length } = node;
  switch (meaning?.kind) {
    case "int":
      return numbers(`${meaning.isSigned ? "" : "u"}int${meaning.bits}` as "int8");
    case "date":
      return instants("int32", NANOSECONDS_IN.D);
    case "timestamp":
      return instants("int64", NANOSECONDS_IN[meaning.unit]);
    case "decimal":
      return decimals(node, meaning.precision, meaning.scale, decimalsAsText);
    case "string":
    case "enum":
      return { type: "string", isText: true, toCell: same, toRaw: only("string", same) };
    case "json":
      return {
        type: "object",
        isText: true,
        toCell: (raw: string) => parseJson(raw),
        toRaw: (cell) => (cell instanceof JsonText ? cell.text : stringifyJson(cell)),
      };
    case "uuid":
      return {
        type: "string",
        toCell: (raw: Uint8Array) => hyphenate(toHex(raw)),
        toRaw: only<string>("string", (cell) =>
          /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/.test(cell) ? fromHex(cell.replaceAll("-", "")) : undefined,
        ),
      };
    case "float16":
      return {
        type: "float32",
        toCell: (raw: Uint8Array) => fromHalf(raw[0]! | (raw[1]! << 8)),
        toRaw: only<number>("float32", (cell) =>
          Object.is(fromHalf(toHalf(cell)), cell) ? bytesOf(Uint16Array.of(toHalf(cell))) : undefined,
        ),
      };
  }
  if (physical === "INT96") return JULIAN_INSTANTS;
  const plain = PLAIN_NUMBERS[physical!];
  const leaf: LeafType = plain
    ? numbers(plain)
    : {
        type: "bytes",
        toCell: same,
        toRaw: only<Uint8Array>("bytes", (cell) => (cell.length === (length ?? cell.length) ? cell : undefined)),
      };
  // A field of the type "null" has no values, and readers drop any that it is given.
  return meaning?.kind === "null" ? { ...leaf, isNumbers: false, toRaw: () => undefined } : leaf;
}
