// An archive of images or a large graph soon passes 4 GB, and so needs Zip64. fflate does not write that, and zip.js and
// client-zip take five to seven times as long for each byte. Members are stored uncompressed, to be read by ranges.

import { concatenate } from "../../support/bytes.ts";
import { crc32 } from "../../support/checksums.ts";
import type { ByteSource } from "../byte-source.ts";
import { chunksOfSource } from "../storage.ts";
import { SEE_ZIP64, SIGNATURES, ZIP64_FIELD } from "./format.ts";

const VERSION = 45;
const MADE_ON_UNIX = 0x300;
const SIZES_FOLLOW_DATA = 8;
const UTF8_NAMES = 0x800;
// Members are dated 1 January 1980, so that the same content gives the same archive.
const DATE = 0x21;
const READABLE_FILE = 0o100644 * 0x10000;

type Field = readonly [width: 2 | 4 | 8, value: number];

/** A number that is too large for its field fills it, which tells the reader to look in the Zip64 records. */
function pack(...fields: Field[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(fields.reduce((size, [width]) => size + width, 0)));
  let at = 0;
  for (const [width, value] of fields) {
    if (width === 2) view.setUint16(at, Math.min(value, 0xffff), true);
    else if (width === 4) view.setUint32(at, Math.min(value, SEE_ZIP64), true);
    else view.setBigUint64(at, BigInt(value), true);
    at += width;
  }
  return new Uint8Array(view.buffer);
}

function zip64Field(values: number[]): Uint8Array {
  const fields = values.map((value): Field => [8, value]);
  return values.length === 0 ? new Uint8Array() : pack([2, ZIP64_FIELD], [2, 8 * values.length], ...fields);
}

const overflowing = (...values: number[]): number[] => values.filter((value) => value >= SEE_ZIP64);

interface Member {
  readonly name: Uint8Array;
  readonly flags: number;
  readonly crc: number;
  readonly size: number;
}

/** What the header before a member and its entry in the directory have in common. */
function describe({ name, flags, crc, size }: Member, extra: Uint8Array): Uint8Array {
  const content: Field[] = [crc, size, size].map((value) => [4, value]);
  return pack([2, VERSION], [2, flags], [4, 0], [2, DATE], ...content, [2, name.length], [2, extra.length]);
}

function headerOf(member: Member, extra: Uint8Array): Uint8Array {
  return concatenate([pack([4, SIGNATURES.member]), describe(member, extra), member.name, extra]);
}

class Directory {
  readonly #entries: Uint8Array[] = [];
  #offset = 0;

  /** Lists a member that has been written, with `overhead` bytes around its content. */
  add(member: Member, overhead: number): void {
    const extra = zip64Field(overflowing(member.size, member.size, this.#offset));
    const start = pack([4, SIGNATURES.listing], [2, MADE_ON_UNIX | VERSION]);
    const place = pack([2, 0], [4, 0], [4, READABLE_FILE], [4, this.#offset]);
    this.#entries.push(concatenate([start, describe(member, extra), place, member.name, extra]));
    this.#offset += overhead + member.size;
  }

  bytes(): Uint8Array {
    const listing = concatenate(this.#entries);
    const [count, size, offset] = [this.#entries.length, listing.length, this.#offset];
    const end = pack([4, SIGNATURES.end], [4, 0], [2, count], [2, count], [4, size], [4, offset], [2, 0]);
    if (count < 0xffff && offset + size < SEE_ZIP64) return concatenate([listing, end]);
    const totals: Field[] = [count, count, size, offset].map((value) => [8, value]);
    const end64 = pack([4, SIGNATURES.end64], [8, 44], [2, VERSION], [2, VERSION], [8, 0], ...totals);
    return concatenate([listing, end64, pack([4, SIGNATURES.locator64], [4, 0], [8, offset + size], [4, 1]), end]);
  }
}

/**
 * A zip archive of any size, made in one pass so that it streams to its destination. Each member is asked for only
 * once the one before it is complete.
 */
export function* zipChunks(
  members: Iterable<readonly [name: string, chunks: Iterable<Uint8Array>]>,
): Generator<Uint8Array> {
  const directory = new Directory();
  for (const [text, chunks] of members) {
    const [name, flags] = [new TextEncoder().encode(text), UTF8_NAMES | SIZES_FOLLOW_DATA];
    const header = headerOf({ name, flags, crc: 0, size: SEE_ZIP64 }, zip64Field([0, 0]));
    yield header;
    let [crc, size] = [0, 0];
    for (const chunk of chunks) {
      crc = crc32(chunk, crc);
      size += chunk.length;
      yield chunk;
    }
    const descriptor = pack([4, SIGNATURES.descriptor], [4, crc], [8, size], [8, size]);
    yield descriptor;
    directory.add({ name, flags, crc, size }, header.length + descriptor.length);
  }
  yield directory.bytes();
}

/** An archive of files. Each is read twice, since unpackers that read from the start need its size and checksum first. */
export async function* zipFiles(
  files: Iterable<readonly [name: string, source: ByteSource]>,
): AsyncGenerator<Uint8Array> {
  const directory = new Directory();
  for (const [text, source] of files) {
    let crc = 0;
    for await (const chunk of chunksOfSource(source)) crc = crc32(chunk, crc);
    const member = { name: new TextEncoder().encode(text), flags: UTF8_NAMES, crc, size: source.size };
    const header = headerOf(member, zip64Field(overflowing(source.size, source.size)));
    yield header;
    yield* chunksOfSource(source);
    directory.add(member, header.length);
  }
  yield directory.bytes();
}
