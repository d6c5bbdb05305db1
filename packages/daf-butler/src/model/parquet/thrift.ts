// Thrift's compact protocol, in which Parquet's footer and page headers are written.

import { type ByteReader, type ByteWriter, decodeUtf8 } from "./bytes.ts";

/** A structure that has been read: its values at the positions of their field ids. */
export type Struct = readonly unknown[];

const [TRUE, FALSE, I8, I16, I32, I64, DOUBLE, BINARY, LIST, SET, MAP, STRUCT, UUID] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13,
] as const;
const MAX_DEPTH = 16;
const LARGEST_FIELD_ID = 63;
/** The only structure in Parquet with this field id is a logical type, and new kinds of those keep being added. */
const LOGICAL_TYPE_ID = 10;

const logicalTypeBytes = new WeakMap<Struct, Uint8Array>();

/** A copy of the bytes that a logical type was read from, which `encodedStruct` writes again. */
export const bytesOfLogicalType = (type: Struct): Uint8Array | undefined => logicalTypeBytes.get(type)?.slice();

function readItem(reader: ByteReader, type: number, depth: number): unknown {
  return type === TRUE || type === FALSE ? reader.byte() === TRUE : readValue(reader, type, depth);
}

/** Every item takes at least a byte, so no count can make this run for longer than the bytes last. */
function readValue(reader: ByteReader, type: number, depth: number): unknown {
  if (depth > MAX_DEPTH) throw new Error("its structures nest too deeply");
  switch (type) {
    case TRUE:
    case FALSE:
      return type === TRUE;
    case I8:
      return reader.byte();
    case I16:
    case I32:
    case I64:
      return reader.zigzag();
    case DOUBLE:
    case UUID:
      return reader.take(type === DOUBLE ? 8 : 16);
    case BINARY:
      return reader.take(reader.varint());
    case LIST:
    case SET: {
      const header = reader.byte();
      const items: unknown[] = [];
      for (let left = header >> 4 === 15 ? reader.varint() : header >> 4; left > 0; left--)
        items.push(readItem(reader, header & 15, depth + 1));
      return items;
    }
    case MAP: {
      // Parquet has no maps today, so one is only passed over.
      let left = reader.varint();
      for (const types = left > 0 ? reader.byte() : 0; left > 0; left--)
        for (const itemType of [types >> 4, types & 15]) readItem(reader, itemType, depth + 1);
      return undefined;
    }
    case STRUCT:
      return readStruct(reader, depth + 1);
    default:
      throw new Error("a structure has a field of no known type");
  }
}

export function readStruct(reader: ByteReader, depth = 0): Struct {
  const fields: unknown[] = [];
  for (let id = 0, header = reader.byte(); header !== 0; header = reader.byte()) {
    id = header >> 4 === 0 ? reader.zigzag() : id + (header >> 4);
    const start = reader.offset;
    const value = readValue(reader, header & 15, depth);
    if (id === LOGICAL_TYPE_ID && (header & 15) === STRUCT)
      logicalTypeBytes.set(value as Struct, reader.bytes.subarray(start, reader.offset));
    if (id >= 0 && id <= LARGEST_FIELD_ID) fields[id] = value;
  }
  return fields;
}

/** A field that must be a whole number from 0 up. */
export function asCount(value: unknown): number {
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  throw new Error("a count or a size is missing or negative");
}

export function asStruct(value: unknown): Struct {
  if (Array.isArray(value)) return value;
  throw new Error("a structure or a list is missing");
}

export const asStructs = (value: unknown): Struct[] => asStruct(value).map(asStruct);

export function asText(value: unknown): string {
  if (value instanceof Uint8Array) return decodeUtf8(value);
  throw new Error("a name is missing");
}

/** A value to be written, with its type. */
export interface Typed {
  readonly type: number;
  write(writer: ByteWriter): void;
}

export const bool = (value: boolean): Typed => ({ type: value ? TRUE : FALSE, write: () => {} });
export const i8 = (value: number): Typed => ({ type: I8, write: (writer) => writer.byte(value) });
export const i32 = (value: number): Typed => ({ type: I32, write: (writer) => writer.zigzag(value) });
export const i64 = (value: number): Typed => ({ type: I64, write: (writer) => writer.zigzag(value) });
export const encodedStruct = (bytes: Uint8Array): Typed => ({ type: STRUCT, write: (writer) => writer.append(bytes) });

export function binary(value: string | Uint8Array): Typed {
  return {
    type: BINARY,
    write(writer): void {
      const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
      writer.varint(bytes.length);
      writer.append(bytes);
    },
  };
}

/** A list of values of one type. An empty one is a list of structures. */
export function list(items: readonly Typed[]): Typed {
  return {
    type: LIST,
    write(writer): void {
      writer.byte((Math.min(items.length, 15) << 4) | (items[0]?.type ?? STRUCT));
      if (items.length >= 15) writer.varint(items.length);
      for (const item of items) item.write(writer);
    },
  };
}

/** A structure, from its fields by id. Those that are `undefined` are left out. */
export function struct(fields: Readonly<Record<number, Typed | undefined>>): Typed {
  return {
    type: STRUCT,
    write(writer): void {
      let previous = 0;
      for (const [key, field] of Object.entries(fields)) {
        if (!field) continue;
        const step = Number(key) - previous;
        writer.byte(step <= 15 ? (step << 4) | field.type : field.type);
        if (step > 15) writer.zigzag(Number(key));
        field.write(writer);
        previous = Number(key);
      }
      writer.byte(0);
    },
  };
}
