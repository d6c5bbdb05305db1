import { InvalidArgumentError, type LendingChunks } from "@skybutler/daf-butler";
import { viewOf } from "@skybutler/daf-butler/internal";
import { type PixelBox, stripsOf } from "../geometry/box.ts";
import { loops, Scratch } from "../loops/index.ts";
import { CARD, formatCard, padded } from "./cards.ts";
import { tableImages } from "./distortion-tables.ts";
import type { FitsCard, FitsHeader } from "./header.ts";
import { type ExactImage, type FitsImage, type FitsImageInfo, type ImageRows, readRows } from "./image.ts";
import type { MaskBits, MaskPixels } from "./mask.ts";
import { maskHeader, varianceHeader } from "./plane-headers.ts";
import { STRUCTURAL } from "./read.ts";

export interface FitsWriteOptions {
  /** Of the science pixels. `uint16` rounds and clips to 0 to 65535, as a camera does. The default is `float32`. */
  readonly type?: "float32" | "uint16";
}

/** The blocks of a header. */
export function headerBytes(cards: readonly FitsCard[]): Uint8Array {
  const text = cards.flatMap(formatCard).join("") + "END".padEnd(CARD);
  return new TextEncoder().encode(text.padEnd(padded(text.length)));
}

type Shape = Omit<FitsImageInfo, "header">;

/** `role` tells a lone primary HDU from one that extensions follow, and from an extension. */
function imageHeaderBytes(
  header: FitsHeader,
  { width, height, planes }: Shape,
  bitpix: number,
  role: "alone" | "first" | "extension",
  scaling: Record<string, number> = bitpix === 16 ? { BSCALE: 1, BZERO: 32768 } : {},
): Uint8Array {
  const layout = {
    ...(role === "extension" ? { XTENSION: "IMAGE" } : { SIMPLE: true }),
    BITPIX: bitpix,
    NAXIS: planes > 1 ? 3 : 2,
    NAXIS1: width,
    NAXIS2: height,
    ...(planes > 1 && { NAXIS3: planes }),
    ...(role === "first" && { EXTEND: true }),
    ...(role === "extension" && { PCOUNT: 0, GCOUNT: 1 }),
    ...scaling,
  };
  return headerBytes([
    ...Object.entries(layout).map(([keyword, value]) => ({ keyword, value })),
    ...header.cards.filter(({ keyword }) => !STRUCTURAL.test(keyword)),
  ]);
}

function scienceHeaderBytes(image: FitsImage | ImageRows, bitpix: number): Uint8Array {
  const hasExtensions = image.mask || image.variance || image.header.cards.some(({ table }) => table);
  return imageHeaderBytes(image.header, image, bitpix, hasExtensions ? "first" : "alone");
}

function maskHeaderBytes(image: FitsImageInfo, bits: MaskBits, bytes: number): Uint8Array {
  return imageHeaderBytes(maskHeader(image.header, bits), image, 8 * bytes, "extension");
}

/** With a `step`, the variance is stored in 16 bits, as a number of those steps. */
function varianceHeaderBytes(image: FitsImageInfo, step?: number): Uint8Array {
  const header = varianceHeader(image.header);
  if (!step) return imageHeaderBytes(header, image, -32, "extension");
  return imageHeaderBytes(header, image, 16, "extension", { BSCALE: step, BZERO: 32767 * step, BLANK: -32768 });
}

function checkArrayLengths({ width, height, planes, pixels, mask, variance }: FitsImage): void {
  const arrays = { pixels, "pixels in its mask": mask?.pixels, "pixels in its variance": variance };
  for (const [name, array] of Object.entries(arrays)) {
    if (array && array.length !== width * height * planes)
      throw new InvalidArgumentError(
        `An image of ${width} x ${height} x ${planes} cannot have ${array.length} ${name}.`,
      );
  }
}

function paddingAfter(bytes: number): Uint8Array {
  return new Uint8Array(padded(bytes) - bytes);
}

/** Bytes of a file, or values that are still to be encoded and padded: as floats, or as steps of a size. */
type Part = Uint8Array | Values;
type Values = { readonly values: Float32Array; readonly step?: number | undefined };

function byteLengthOf({ values, step }: Values): number {
  return values.length * (step ? 2 : 4);
}

/** Gives the part of `bytes` that it filled. */
function encode(part: Values, bytes: Uint8Array): Uint8Array {
  const filled = bytes.subarray(0, byteLengthOf(part));
  if (part.step) loops().encodeSteps(part.values, filled, part.step);
  else encodeFloatsInto(filled, part.values);
  return filled;
}

/** The extensions that hold the look-up tables of a header's WCS. */
function* tableChunks(science: FitsHeader): Generator<Uint8Array> {
  for (const { header, width, height, values } of tableImages(science))
    yield joinParts([imageHeaderBytes(header, { width, height, planes: 1 }, -32, "extension"), { values }]);
}

function planeParts(image: FitsImage): Part[] {
  const { mask, variance, varianceStep: step } = image;
  const flags = mask && flagBytes(mask.pixels);
  return [
    ...(mask && flags
      ? [maskHeaderBytes(image, mask.bits, mask.pixels.BYTES_PER_ELEMENT), flags, paddingAfter(flags.length)]
      : []),
    ...(variance ? [varianceHeaderBytes(image, step), { values: variance, step }] : []),
  ];
}

function partsOf(image: FitsImage, type: FitsWriteOptions["type"], planes?: readonly Uint8Array[]): Part[] {
  checkArrayLengths(image);
  const { header, pixels } = image;
  const science =
    type === "uint16"
      ? [scienceHeaderBytes(image, 16), shortBytes(pixels), paddingAfter(2 * pixels.length)]
      : [scienceHeaderBytes(image, -32), { values: pixels }];
  return [...science, ...(planes ?? planeParts(image)), ...tableChunks(header)];
}

function joinParts(parts: readonly Part[]): Uint8Array {
  const sizeOf = (part: Part): number => (part instanceof Uint8Array ? part.length : padded(byteLengthOf(part)));
  const bytes = new Uint8Array(parts.reduce((size, part) => size + sizeOf(part), 0));
  let at = 0;
  for (const part of parts) {
    if (part instanceof Uint8Array) bytes.set(part, at);
    else encode(part, bytes.subarray(at));
    at += sizeOf(part);
  }
  return bytes;
}

/** The bytes of a FITS file that holds one image, followed by the extensions MASK and VARIANCE if it has those. */
export function writeFitsImage(image: FitsImage, { type }: FitsWriteOptions = {}): Uint8Array {
  return joinParts(partsOf(image, type));
}

/** The file that `writeFitsImage` gives, but with doubles for each plane that has them. */
export function writeExactFitsImage(image: ExactImage): Uint8Array {
  checkArrayLengths(image);
  const { header, pixels, exactPixels, exactVariance } = image;
  const science = exactPixels
    ? [scienceHeaderBytes(image, -64), doubleBytes(exactPixels)]
    : [scienceHeaderBytes(image, -32), { values: pixels }];
  const planes = exactVariance
    ? [
        ...planeParts({ ...image, variance: undefined }),
        imageHeaderBytes(varianceHeader(header), image, -64, "extension"),
        doubleBytes(exactVariance),
      ]
    : planeParts(image);
  return joinParts([...science, ...planes, ...tableChunks(header)]);
}

/**
 * The file that `writeFitsImage` gives, in chunks. Through `lend` the chunks reuse one buffer, so the file is never
 * whole in memory. `planes` are the extensions of its mask and variance, if they are encoded already.
 */
export function fitsChunks(image: FitsImage, planes?: readonly Uint8Array[]): LendingChunks {
  const parts = partsOf(image, "float32", planes);
  return {
    [Symbol.iterator]: () => [joinParts(parts)].values(),
    *lend(): Generator<Uint8Array> {
      using scratch = new Scratch();
      const bytes = scratch.bytes(2 ** 20);
      for (const part of parts) {
        if (part instanceof Uint8Array) {
          yield part;
          continue;
        }
        for (let at = 0; at < part.values.length; at += bytes.length / 4)
          yield encode({ ...part, values: part.values.subarray(at, at + bytes.length / 4) }, bytes);
        yield paddingAfter(byteLengthOf(part));
      }
    },
  };
}

async function* floatStrips(
  image: ImageRows,
  strips: readonly PixelBox[],
  isLent: boolean,
): AsyncGenerator<Uint8Array> {
  for (const { y, width, height } of strips) {
    using scratch = new Scratch();
    const pixels = await readRows(image, y, scratch.floats(width * height));
    const bytes = isLent ? scratch.bytes(pixels.byteLength) : new Uint8Array(pixels.byteLength);
    encodeFloatsInto(bytes, pixels);
    yield bytes;
  }
  yield paddingAfter(4 * image.width * image.height);
}

/**
 * A FITS file of an image's first plane with its mask and variance, for images too large to hold. Strips are a
 * multiple of `step` rows high. With `isLent` they reuse one buffer, so each is valid only until the next is asked for.
 */
export async function* writeFitsStrips(cube: ImageRows, step = 1, isLent = false): AsyncGenerator<Uint8Array> {
  const image = { ...cube, planes: 1 };
  const { width, height, mask, variance } = image;
  const strips = stripsOf(image, 2 ** 19, step);
  yield scienceHeaderBytes(image, -32);
  yield* floatStrips(image, strips, isLent);
  if (mask) {
    yield maskHeaderBytes(image, mask.bits, mask.bytes);
    for (const strip of strips) yield flagBytes(await mask.read(strip));
    yield paddingAfter(mask.bytes * width * height);
  }
  if (variance) {
    yield varianceHeaderBytes(image);
    yield* floatStrips(variance, strips, isLent);
  }
  yield* tableChunks(image.header);
}

/** In pieces, whose copies into the loops' memory and back stay in the processor's cache. */
function encodeFloatsInto(bytes: Uint8Array, pixels: Float32Array): void {
  for (let at = 0; at < pixels.length; at += 2 ** 15) {
    const piece = pixels.subarray(at, at + 2 ** 15);
    loops().encodeFloats(piece, bytes.subarray(4 * at, 4 * (at + piece.length)));
  }
}

/** The bytes include their padding. */
function doubleBytes(values: Float64Array): Uint8Array {
  const view = new DataView(new ArrayBuffer(padded(values.byteLength)));
  for (let i = 0; i < values.length; i++) view.setFloat64(8 * i, values[i]!);
  return new Uint8Array(view.buffer);
}

function shortBytes(pixels: Float32Array): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * pixels.length));
  for (let i = 0; i < pixels.length; i++)
    view.setInt16(2 * i, Math.min(65535, Math.max(0, Math.round(pixels[i]!) || 0)) - 32768);
  return new Uint8Array(view.buffer);
}

/** Flags of 16 bits are stored as unsigned, with BZERO, and those of 32 bits as signed, as Rubin stores them. */
function flagBytes(flags: MaskPixels): Uint8Array {
  if (flags instanceof Uint8Array) return flags;
  const bytes = new Uint8Array(flags.byteLength);
  const view = viewOf(bytes);
  if (flags instanceof Uint16Array) for (let i = 0; i < flags.length; i++) view.setInt16(2 * i, flags[i]! - 32768);
  else for (let i = 0; i < flags.length; i++) view.setUint32(4 * i, flags[i]!);
  return bytes;
}
