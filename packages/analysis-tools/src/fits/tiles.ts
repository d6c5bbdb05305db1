// Tile-compressed images, as fpack, astropy and Rubin's stack write them (FITS standard 4.0, section 10).

import type { ByteSource } from "@skybutler/daf-butler";
import { viewOf } from "@skybutler/daf-butler/internal";
import { type ImageShape, intersectBoxes, type PixelBox, type Values } from "../geometry/box.ts";
import { Scratch } from "../loops/index.ts";
import { decodePixels } from "./decode.ts";
import { FitsError } from "./errors.ts";
import type { Hdu } from "./hdus.ts";
import type { FitsHeader } from "./header.ts";
import { inflateMembers } from "./inflate.ts";
import { decodePlio } from "./plio.ts";
import { dequantize } from "./quantization.ts";
import { decodeRice } from "./rice.ts";
import { findTiles, riceSettingsOf, type Tile } from "./tile-index.ts";

const UNSCALED = { scale: 1, zero: 0, blank: NaN };
/** Tiles are fetched and unpacked in groups of this many pixels, which bounds the memory in use. */
const GROUP_PIXELS = 2 ** 21;
/** A group is inflated in batches of this many pixels, side by side. */
const BATCH_PIXELS = 2 ** 18;
/** Tiles that lie at most this many bytes apart are fetched by one read. */
const MAX_GAP = 2 ** 12;

const damagedGzip = (cause?: unknown): FitsError =>
  new FitsError("One of its gzip-compressed tiles is damaged.", { cause });

/** Splits tiles, in their order, into lists that each hold about `pixels` pixels. */
function splitByPixels(tiles: readonly Tile[], pixels: number): Tile[][] {
  const lists: Tile[][] = [];
  let room = 0;
  for (const tile of tiles) {
    if (room <= 0) {
      lists.push([]);
      room = pixels;
    }
    lists.at(-1)!.push(tile);
    // Even the smallest tile may have a kilobyte of data.
    room -= Math.max(256, tile.width * tile.height);
  }
  return lists;
}

/** The stored bytes of each tile. They last as long as `scratch`. */
async function fetchTiles(
  source: ByteSource,
  tiles: readonly Tile[],
  scratch: Scratch,
): Promise<Map<Tile, Uint8Array>> {
  const ranges: { start: number; end: number; tiles: Tile[] }[] = [];
  for (const tile of tiles.toSorted((a, b) => a.offset - b.offset)) {
    if (tile.offset > (ranges.at(-1)?.end ?? -Infinity) + MAX_GAP)
      ranges.push({ start: tile.offset, end: 0, tiles: [] });
    const range = ranges.at(-1)!;
    range.end = Math.max(range.end, tile.offset + tile.length);
    range.tiles.push(tile);
  }
  const fetched = new Map<Tile, Uint8Array>();
  for (const { start, end, tiles: inRange } of ranges) {
    const bytes = await (source.readInto?.(start, scratch.bytes(end - start)) ?? source.read(start, end - start));
    if (bytes.length < end - start) throw new FitsError("It is truncated: it shrank while being read.");
    for (const tile of inRange) fetched.set(tile, bytes.subarray(tile.offset - start).subarray(0, tile.length));
  }
  return fetched;
}

/** Replaces the bytes of each gzip-compressed tile by what they inflate to, and gives the array that holds those. */
async function inflateTiles(batch: readonly Tile[], bytesOf: Map<Tile, Uint8Array>): Promise<Uint8Array> {
  const tiles = batch.filter(({ codec }) => codec === "gzip" || codec === "shuffledGzip");
  if (tiles.length === 0) return new Uint8Array();
  const members = tiles.map((tile) => bytesOf.get(tile)!);
  const sizes = members.map((member, i) => {
    // A member ends with its inflated size, which the inflater holds it to.
    const size = member.length < 18 ? 0 : viewOf(member).getUint32(member.length - 4, true);
    if (size === 0 || size > 8 * tiles[i]!.width * tiles[i]!.height) throw damagedGzip();
    return size;
  });
  const inflated = await inflateMembers(members, sizes).catch((cause: unknown) => {
    throw damagedGzip(cause);
  });
  let end = 0;
  for (const [i, tile] of tiles.entries()) {
    bytesOf.set(tile, inflated.subarray(end, end + sizes[i]!));
    end += sizes[i]!;
  }
  if (end !== inflated.length) throw damagedGzip();
  return inflated;
}

/**
 * Gives an inflated batch's memory back at once, where the runtime can: Node 20 cannot. Left to the garbage collector,
 * the megabytes of each read cost a third as much again. A small array may be a slice of a pool that others use.
 */
function release({ buffer, length }: Uint8Array): void {
  if (length >= 2 ** 17) (buffer as { transfer?(length: number): unknown }).transfer?.(0);
}

/** Fills `words` from a shuffled tile, which holds the first byte of every number, then every second byte, and so on. */
function unshuffleWords(bytes: Uint8Array, first: number, words: Int32Array): void {
  const count = bytes.length / 4;
  for (let i = 0, at = first; i < words.length; i++, at++) {
    words[i] = (bytes[at]! << 24) | (bytes[at + count]! << 16) | (bytes[at + 2 * count]! << 8) | bytes[at + 3 * count]!;
  }
}

/** The big-endian bytes of `length` numbers of a tile, each `size` bytes wide, from its number `first` on. */
function storedNumbers(tile: Tile, bytes: Uint8Array, size: number, first: number, length: number): Uint8Array {
  if (tile.codec !== "shuffledGzip") return bytes.subarray(first * size, (first + length) * size);
  const ordered = new Uint8Array(length * size);
  for (let byte = 0; byte < size; byte++) {
    const from = (byte * bytes.length) / size + first;
    for (let i = 0; i < length; i++) ordered[i * size + byte] = bytes[from + i]!;
  }
  return ordered;
}

function applyScaling(values: Float64Array, { scale, zero, blank }: Tile): void {
  if (scale === 1 && zero === 0 && Number.isNaN(blank)) return;
  for (let i = 0; i < values.length; i++) values[i] = values[i] === blank ? NaN : values[i]! * scale + zero;
}

/** Decodes tiles into the pixels of a box. Only the part of a tile that lies in the box is converted. */
class TileDecoder {
  readonly #values: Float64Array;
  #integers = new Int32Array();
  #rice: ReturnType<typeof riceSettingsOf> | undefined;

  constructor(
    private readonly header: FitsHeader,
    private readonly box: PixelBox,
    private readonly out: Values,
  ) {
    this.#values = new Float64Array(box.width);
  }

  decode(tile: Tile, bytes: Uint8Array): void {
    const { box, out } = this;
    const part = intersectBoxes(tile, box)!;
    const firstOf = (y: number): number => (y - tile.y) * tile.width + part.x - tile.x;
    const size = bytes.length / (tile.width * tile.height);
    const isCoded = tile.codec === "rice" || tile.codec === "plio";
    if (isCoded) this.#decodeIntegers(tile, bytes, firstOf(part.y + part.height - 1) + part.width);
    else if (!(tile.holdsFloats ? [4, 8] : [1, 2, 4, 8]).includes(size))
      throw new FitsError("One of its tiles has the wrong size.");
    // Rubin's lossless planes take this way: the stored bits are those that the array wants.
    const keepsBits =
      tile.codec === "shuffledGzip" &&
      size === 4 &&
      out instanceof (tile.holdsFloats ? Float32Array : Uint32Array) &&
      !tile.quantization &&
      tile.scale === 1 &&
      tile.zero === 0 &&
      Number.isNaN(tile.blank);
    const values = this.#values.subarray(0, part.width);
    for (let y = part.y; y < part.y + part.height; y++) {
      const [first, to] = [firstOf(y), (y - box.y) * box.width + part.x - box.x];
      if (keepsBits) {
        unshuffleWords(bytes, first, new Int32Array(out.buffer, out.byteOffset + 4 * to, part.width));
        continue;
      }
      if (isCoded) values.set(this.#integers.subarray(first, first + part.width));
      else {
        const bitpix = (tile.holdsFloats ? -8 : 8) * size;
        decodePixels(storedNumbers(tile, bytes, size, first, part.width), bitpix, UNSCALED, values);
      }
      if (tile.quantization) dequantize(values, first, tile.quantization);
      applyScaling(values, tile);
      out.set(values, to);
    }
  }

  /** Decodes the first `count` integers of a tile. */
  #decodeIntegers({ codec }: Tile, bytes: Uint8Array, count: number): void {
    if (this.#integers.length < count) this.#integers = new Int32Array(count);
    const integers = this.#integers.subarray(0, count);
    if (codec === "plio") decodePlio(bytes, integers);
    else {
      this.#rice ??= riceSettingsOf(this.header);
      decodeRice(bytes, this.#rice.width, this.#rice.blockSize, integers);
    }
  }
}

/** Whether a tile is a row that shares the bytes of the row below it, as those of a uniform plane do. */
function repeats(tile: Tile, before: Tile | undefined, { width }: ImageShape): boolean {
  if (!before || tile.width !== width || tile.height !== 1 || before.height !== 1) return false;
  const isAlike = !tile.quantization && !before.quantization && Object.is(tile.blank, before.blank);
  return isAlike && tile.offset === before.offset && tile.length === before.length;
}

/** Fills `out` with a box of one plane, reading only the tiles that hold it. The box must not be empty. */
export async function readTiledBox(
  source: ByteSource,
  hdu: Hdu,
  shape: ImageShape,
  box: PixelBox,
  plane: number,
  out: Values,
): Promise<void> {
  const tiles = await findTiles(source, hdu, shape, box, plane);
  const decoder = new TileDecoder(hdu.header, box, out);
  const distinct = tiles.filter((tile, i) => !repeats(tile, tiles[i - 1], shape));
  for (const group of splitByPixels(distinct, GROUP_PIXELS)) {
    using scratch = new Scratch();
    const bytesOf = await fetchTiles(source, group, scratch);
    // Nothing is written until all have succeeded, since after a failure the caller may reuse `out`.
    const inflated = await Promise.all(splitByPixels(group, BATCH_PIXELS).map((batch) => inflateTiles(batch, bytesOf)));
    for (const tile of group) decoder.decode(tile, bytesOf.get(tile)!);
    for (const batch of inflated) release(batch);
  }
  for (const [row, tile] of tiles.entries()) {
    if (repeats(tile, tiles[row - 1], shape)) out.copyWithin(row * box.width, (row - 1) * box.width, row * box.width);
  }
}
