import { InvalidArgumentError } from "@skybutler/daf-butler";
import type { ByteBuilder } from "@skybutler/daf-butler/internal";

const HYPHEN = 45;
/** As many ids as the 12-bit counter tells apart. */
const RANDOM_BATCH = 16 << 12;

let random: Uint8Array | undefined;
let randomUsed = RANDOM_BATCH;
let batchTime = 0;

function digit(code: number): number {
  if (code >= 48 && code <= 57) return code - 48;
  const lower = code | 32;
  return lower >= 97 && lower <= 102 ? lower - 87 : -256;
}

const DIGITS = Uint8Array.from("0123456789abcdef", (character) => character.charCodeAt(0));
/** Where the digits of each byte start in a UUID's text. */
const PLACES = Uint8Array.of(0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34);

/** UUIDs as 16 bytes each, a fifth of the memory that strings take. */
export class UuidColumn {
  #bytes = new Uint8Array(256);
  readonly #text = new Uint8Array(36);

  /** Reads a UUID, with or without hyphens. */
  static parse(id: string, into: Uint8Array = new Uint8Array(16), offset = 0): Uint8Array {
    let at = 0;
    for (let i = 0; i < 16; i++, at += 2) {
      if (id.charCodeAt(at) === HYPHEN) at++;
      const byte = digit(id.charCodeAt(at)) * 16 + digit(id.charCodeAt(at + 1));
      if (byte < 0 || (i === 15 && at + 2 !== id.length)) throw new InvalidArgumentError(`"${id}" is not a UUID.`);
      into[offset + i] = byte;
    }
    return into;
  }

  #reserve(row: number): Uint8Array {
    if ((row + 1) * 16 > this.#bytes.length) {
      const larger = new Uint8Array(Math.ceil((row + 1) * 1.5) * 16);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    return this.#bytes;
  }

  set(row: number, id: string): void {
    UuidColumn.parse(id, this.#reserve(row), row * 16);
  }

  /**
   * Gives the row a new version 7 UUID: the time at which its batch was drawn, a counter, and random bits. So ids
   * rise in the order of their making, which spares sorting them, compresses well and keeps inserts into indexes fast.
   */
  generate(row: number): void {
    if (!random || randomUsed === RANDOM_BATCH) {
      random = crypto.getRandomValues(random ?? new Uint8Array(RANDOM_BATCH));
      randomUsed = 0;
      batchTime = Math.max(Date.now(), batchTime + 1);
    }
    const bytes = this.#reserve(row);
    const at = row * 16;
    const high = batchTime / 2 ** 32;
    const counter = randomUsed >> 4;
    bytes[at] = high >>> 8;
    bytes[at + 1] = high;
    for (let i = 0; i < 4; i++) bytes[at + 2 + i] = batchTime >>> (24 - 8 * i);
    bytes[at + 6] = 0x70 | (counter >> 8);
    bytes[at + 7] = counter;
    bytes[at + 8] = 0x80 | (random[randomUsed]! & 0x3f);
    for (let i = 9; i < 16; i++) bytes[at + i] = random[randomUsed + i]!;
    randomUsed += 16;
  }

  #writeText(row: number, into: Uint8Array, offset: number): void {
    const bytes = this.#bytes;
    into[offset + 8] = into[offset + 13] = into[offset + 18] = into[offset + 23] = HYPHEN;
    for (let i = 0, from = row * 16; i < 16; i++) {
      const byte = bytes[from + i]!;
      const at = offset + PLACES[i]!;
      into[at] = DIGITS[byte >> 4]!;
      into[at + 1] = DIGITS[byte & 15]!;
    }
  }

  get(row: number): string {
    this.#writeText(row, this.#text, 0);
    return Reflect.apply(String.fromCharCode, undefined, this.#text);
  }

  /** Appends the hyphenated text of a row. */
  write(row: number, out: ByteBuilder): void {
    out.reserve(36);
    this.#writeText(row, out.bytes, out.length);
    out.length += 36;
  }

  bytesOf(row: number): Uint8Array {
    return this.#bytes.subarray(row * 16, row * 16 + 16);
  }

  writeBytes(row: number, out: ByteBuilder): void {
    out.reserve(16);
    for (let i = 0; i < 16; i++) out.bytes[out.length++] = this.#bytes[row * 16 + i]!;
  }

  /** The positions in `rows`, in the order of their ids. */
  order(rows: Int32Array): number[] {
    const bytes = this.#bytes;
    // Unlike a typed array's, this sort makes use of stretches that are in order already.
    return Array.from(rows.keys()).sort((first, second) => {
      const a = rows[first]! * 16;
      const b = rows[second]! * 16;
      let i = 0;
      while (i < 15 && bytes[a + i] === bytes[b + i]) i++;
      return bytes[a + i]! - bytes[b + i]!;
    });
  }

  copyFrom(other: UuidColumn): void {
    this.#bytes = other.#bytes.slice();
  }
}
