import { ByteBuilder, utf8 } from "./bytes.ts";
import { crc32 } from "./crc32.ts";
import { SEE_ZIP64, ZIP_SIGNATURES } from "./zip-reader.ts";

const ZIP64_VERSION = 45;
const SIZES_FOLLOW_DATA = 8;
const FIRST_DOS_DATE = 0x21;

type Field = readonly [value: number, width: number];

function pack(into: ByteBuilder, ...parts: (Uint8Array | Field[])[]): ByteBuilder {
  for (const part of parts) {
    if (Array.isArray(part)) for (const [value, width] of part) into.littleEndian(value, width);
    else into.append(part);
  }
  return into;
}

// biome-ignore format: one row for each record of the format
function describe(name: Uint8Array, crc: number, extraSize: number): Field[] {
  return [
    [ZIP64_VERSION, 2], [SIZES_FOLLOW_DATA, 2], [0, 2], [0, 2], [FIRST_DOS_DATE, 2],
    [crc, 4], [SEE_ZIP64, 4], [SEE_ZIP64, 4], [name.length, 2], [extraSize, 2],
  ];
}

/**
 * A zip64 file of uncompressed members, made in one pass so that a graph of any size streams to its destination.
 * Each member is asked for only once the one before it is complete.
 */
// biome-ignore format: one row for each record of the format
export function* zipChunks(members: Iterable<readonly [name: string, chunks: Iterable<Uint8Array>]>): Generator<Uint8Array> {
  const directory = new ByteBuilder(1024);
  let [offset, count] = [0, 0];
  for (const [name, chunks] of members) {
    const label = utf8(name);
    const head = pack(new ByteBuilder(128),
      [[ZIP_SIGNATURES.member, 4]], describe(label, 0, 20), label,
      [[1, 2], [16, 2], [0, 8], [0, 8]],
    );
    yield head.view();
    let [crc, size] = [0, 0];
    for (const chunk of chunks) {
      crc = crc32(chunk, crc);
      size += chunk.length;
      yield chunk;
    }
    const tail = pack(new ByteBuilder(24), [[ZIP_SIGNATURES.descriptor, 4], [crc, 4], [size, 8], [size, 8]]);
    yield tail.view();
    pack(directory,
      [[ZIP_SIGNATURES.listing, 4], [ZIP64_VERSION, 2]], describe(label, crc, 28),
      [[0, 2], [0, 2], [0, 2], [0, 4], [SEE_ZIP64, 4]], label,
      [[1, 2], [24, 2], [size, 8], [size, 8], [offset, 8]],
    );
    offset += head.length + size + tail.length;
    count++;
  }
  const size = directory.length;
  yield pack(directory,
    [[ZIP_SIGNATURES.end64, 4], [44, 8], [ZIP64_VERSION, 2], [ZIP64_VERSION, 2], [0, 8]],
    [[count, 8], [count, 8], [size, 8], [offset, 8]],
    [[ZIP_SIGNATURES.locator64, 4], [0, 4], [offset + size, 8], [1, 4]],
    [[ZIP_SIGNATURES.end, 4], [0, 4], [count, 2], [count, 2], [size, 4], [Math.min(offset, SEE_ZIP64), 4], [0, 2]],
  ).view();
}
