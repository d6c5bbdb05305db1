// Reads and writes the numbers that Parquet's structures are made of. Nothing is read past the end of its bytes.

import { ByteBuilder } from "../../support/byte-builder.ts";

export class ByteReader {
  offset = 0;

  constructor(readonly bytes: Uint8Array) {}

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  byte(): number {
    if (this.offset >= this.bytes.length) throw new Error("a part of it ends early");
    return this.bytes[this.offset++]!;
  }

  /** The next bytes, which are not copied. */
  take(length: number): Uint8Array {
    if (!(length >= 0 && length <= this.remaining)) throw new Error("a part of it ends early");
    this.offset += length;
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  uint32(): number {
    return (this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24)) >>> 0;
  }

  /** A number of seven bits to the byte. It is exact up to 2^53. */
  varint(): number {
    let value = 0;
    for (let scale = 1; scale <= 2 ** 63; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new Error("a number has too many digits");
  }

  /** A varint whose lowest bit is its sign. */
  zigzag(): number {
    const value = this.varint();
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  }

  bigZigzag(): bigint {
    let value = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = this.byte();
      value |= BigInt(byte & 127) << shift;
      if (byte < 128) return (value >> 1n) ^ -(value & 1n);
    }
    throw new Error("a number has too many digits");
  }
}

export class ByteWriter extends ByteBuilder {
  constructor() {
    super(256);
  }

  varint(value: number): void {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.byte((rest % 128) + 128);
    this.byte(rest);
  }

  zigzag(value: number): void {
    this.varint(value < 0 ? -2 * value - 1 : 2 * value);
  }

  /** Writes what `fill` writes, after its length in four bytes. */
  sized(fill: () => void): void {
    this.littleEndian(0, 4);
    const start = this.length;
    fill();
    const length = this.length - start;
    for (let at = 0; at < 4; at++) this.bytes[start - 4 + at] = length >>> (8 * at);
  }
}

/** The bytes under a typed array. */
export const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** Numbers of four or eight bytes as 32-bit words, in which they can be moved about without changing a bit. */
export const wordsOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength / 4);

const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** @throws TypeError if the bytes are not UTF-8. */
export const decodeUtf8 = (bytes: Uint8Array): string => decoder.decode(bytes);

/** Memory up to this size is kept for the next use, and more is left to the garbage collector. */
const LARGEST_KEPT = 1 << 22;

/**
 * Gives the same memory again at each call, with whatever was left in it. Fresh memory costs more than decoding a page
 * does, and sets off the garbage collector. Whoever takes some must be done with it before anything is awaited.
 */
export function scratchSpace(): (size: number) => Uint8Array {
  let kept = new Uint8Array();
  return (size) => {
    if (size > LARGEST_KEPT) return new Uint8Array(size);
    if (kept.length < size) kept = new Uint8Array(Math.min(LARGEST_KEPT, 2 * size));
    return kept.subarray(0, size);
  };
}
