// Whoever reads a stored frame must know that it is undamaged, but the repository's checksum is of the whole file, and
// takes longer than most tasks do. So the file ends with an extension that holds a quick hash of each block before it,
// and a read verifies the blocks that it takes. The hashes start from the dataset's id, so another's file does not pass.

import type { ByteSource, LendingChunks } from "@skybutler/daf-butler";
import { viewOf } from "@skybutler/daf-butler/internal";
import { loops, Scratch } from "../loops/index.ts";
import { BLOCK, padded } from "./cards.ts";
import { headerBytes } from "./write.ts";

const HASHES_PER_BLOCK = BLOCK / 4;
const BLOCKS_AT_ONCE = 64;

/** A version 7 id ends in random bits, and a version 5 id is all hash. */
const seedOf = (datasetId: string): number => Number.parseInt(datasetId.slice(-8), 16) | 0;

function headerFor(blocks: number): Uint8Array {
  const values = { XTENSION: "IMAGE", BITPIX: 32, NAXIS: 1, NAXIS1: blocks, PCOUNT: 0, GCOUNT: 1, EXTNAME: "SEALS" };
  return headerBytes(Object.entries(values).map(([keyword, value]) => ({ keyword, value })));
}

/** `bytes` are whole blocks, from the block `first` on. */
function hashesOf(bytes: Uint8Array, first: number, seed: number): Int32Array {
  const hashes = new Int32Array(bytes.length / BLOCK);
  loops().hashBlocks(bytes, hashes, seed + first);
  return hashes;
}

function* withSeals(chunks: Iterable<Uint8Array>, seed: number): Generator<Uint8Array> {
  using scratch = new Scratch();
  const [piece, hashes] = [scratch.bytes(BLOCKS_AT_ONCE * BLOCK), [] as number[]];
  let filled = 0;
  for (const chunk of chunks) {
    for (let done = 0; done < chunk.length; ) {
      const part = chunk.subarray(done, done + piece.length - filled);
      piece.set(part, filled);
      done += part.length;
      filled = (filled + part.length) % piece.length;
      if (filled === 0) hashes.push(...hashesOf(piece, hashes.length, seed));
    }
    yield chunk;
  }
  hashes.push(...hashesOf(piece.subarray(0, filled), hashes.length, seed));
  const table = new Uint8Array(padded(4 * hashes.length));
  for (let n = 0, view = viewOf(table); n < hashes.length; n++) view.setInt32(4 * n, hashes[n]!);
  yield* [headerFor(hashes.length), table];
}

/** The same FITS file, with the extension SEALS at its end. */
export function sealed(file: LendingChunks, datasetId: string): LendingChunks {
  const seed = seedOf(datasetId);
  return { [Symbol.iterator]: () => withSeals(file, seed), lend: () => withSeals(file.lend(), seed) };
}

/** The hashes at the end of a file. Their place follows from its size. */
async function readSeals(source: ByteSource): Promise<DataView | undefined> {
  const others = source.size / BLOCK - 1;
  const blocks = others - Math.ceil(others / (HASHES_PER_BLOCK + 1));
  if (!Number.isInteger(blocks) || blocks < 1) return undefined;
  const bytes = await source.read(blocks * BLOCK);
  const decoder = new TextDecoder();
  if (decoder.decode(bytes.subarray(0, BLOCK)) !== decoder.decode(headerFor(blocks))) return undefined;
  return viewOf(bytes.subarray(BLOCK, BLOCK + 4 * blocks));
}

/** A local file whose every read is compared with its seals, or nothing if it has none. See `Formatter.guard`. */
export async function guardBySeals(
  source: ByteSource,
  datasetId: string,
  verifyWhole: () => Promise<void>,
): Promise<ByteSource | undefined> {
  const { uri, size, readInto: readUnchecked } = source;
  const seals = readUnchecked && (await readSeals(source));
  if (!seals) return undefined;
  const [seed, end] = [seedOf(datasetId), (seals.byteLength / 4) * BLOCK];
  let verified: Promise<void> | undefined;

  function matchesSeals(bytes: Uint8Array, offset: number): boolean {
    const first = offset / BLOCK;
    const hashes = bytes.length % BLOCK === 0 && hashesOf(bytes.subarray(0, Math.max(0, end - offset)), first, seed);
    if (!hashes) return false;
    for (let n = 0; n < hashes.length; n++) if (hashes[n] !== seals!.getInt32(4 * (first + n))) return false;
    return true;
  }

  const readInto: NonNullable<ByteSource["readInto"]> = async (offset, target, options) => {
    const before = offset % BLOCK;
    using scratch = new Scratch();
    const blocks = before === 0 && target.length % BLOCK === 0 ? target : scratch.bytes(padded(before + target.length));
    const bytes = await readUnchecked!(offset - before, blocks, options);
    if (verified || !matchesSeals(bytes, offset - before)) {
      verified ??= verifyWhole();
      await verified;
    }
    if (blocks === target) return bytes;
    const wanted = bytes.subarray(before, before + target.length);
    target.set(wanted);
    return target.subarray(0, wanted.length);
  };
  const read: ByteSource["read"] = (offset = 0, length = size) =>
    readInto(offset, new Uint8Array(Math.max(0, Math.min(length, size - offset))));
  return { uri, size, read, readInto };
}
