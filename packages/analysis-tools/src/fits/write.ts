import { InvalidArgumentError, type LendingChunks } from "@skybutler/daf-butler";
import { loops, Scratch } from "../loops/index.ts";
import { viewOf } from "./bytes.ts";
import { CARD, formatCard, padded } from "./cards.ts";
import { tableImages } from "./distortion-tables.ts";
import type { FitsCard, FitsHeader } from "./header.ts";
import { type FitsImage, type FitsImageInfo, type ImageRows, readRows } from "./image.ts";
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
function imageHead(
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

function scienceHead(image: FitsImage | ImageRows, bitpix: number): Uint8Array {
  const hasExtensions = image.mask || image.variance || image.header.cards.some(({ table }) => table);
  return imageHead(image.header, image, bitpix, hasExtensions ? "first" : "alone");
}

function maskHead(image: FitsImageInfo, bits: MaskBits, bytes: number): Uint8Array {
  return imageHead(maskHeader(image.header, bits), image, 8 * bytes, "extension");
}

function varianceHead(image: FitsImageInfo): Uint8Array {
  return imageHead(varianceHeader(image.header), image, -32, "extension");
}

function requireWhole({ width, height, planes, pixels, mask, variance }: FitsImage): void {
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

function* floatChunks(pixels: Float32Array): Generator<Uint8Array> {
  using scratch = new Scratch();
  const bytes = scratch.bytes(2 ** 20);
  for (let at = 0; at < pixels.length; at += bytes.length / 4) {
    const piece = pixels.subarray(at, at + bytes.length / 4);
    putFloats(bytes, piece);
    yield bytes.subarray(0, piece.byteLength);
  }
  yield paddingAfter(pixels.byteLength);
}

function* compactVarianceChunks(image: FitsImageInfo, variance: Float32Array, step: number): Generator<Uint8Array> {
  yield imageHead(varianceHeader(image.header), image, 16, "extension", {
    BSCALE: step,
    BZERO: 32767 * step,
    BLANK: -32768,
  });
  using scratch = new Scratch();
  const bytes = scratch.bytes(2 ** 19);
  for (let at = 0; at < variance.length; at += bytes.length / 2) {
    const piece = variance.subarray(at, at + bytes.length / 2);
    loops().encodeSteps(piece, bytes, step);
    yield bytes.subarray(0, 2 * piece.length);
  }
  yield paddingAfter(2 * variance.length);
}

/** The extensions that hold the look-up tables of a header's WCS. */
function* tableChunks(science: FitsHeader): Generator<Uint8Array> {
  for (const { header, width, height, values } of tableImages(science)) {
    const bytes = new Uint8Array(padded(values.byteLength));
    putFloats(bytes, values);
    yield* [imageHead(header, { width, height, planes: 1 }, -32, "extension"), bytes];
  }
}

function* planeChunks(image: FitsImage): Generator<Uint8Array> {
  const { mask, variance } = image;
  if (mask) {
    yield maskHead(image, mask.bits, mask.pixels.BYTES_PER_ELEMENT);
    yield* [flagBytes(mask.pixels), paddingAfter(mask.pixels.byteLength)];
  }
  if (variance && image.varianceStep) yield* compactVarianceChunks(image, variance, image.varianceStep);
  else if (variance) {
    yield varianceHead(image);
    yield* floatChunks(variance);
  }
}

/** The file in chunks that may share one array. */
function* lentChunks(
  image: FitsImage,
  type: FitsWriteOptions["type"],
  planes?: readonly Uint8Array[],
): Generator<Uint8Array> {
  const { pixels } = image;
  yield scienceHead(image, type === "uint16" ? 16 : -32);
  if (type === "uint16") yield* [shortBytes(pixels), paddingAfter(2 * pixels.length)];
  else yield* floatChunks(pixels);
  yield* planes ?? planeChunks(image);
  yield* tableChunks(image.header);
}

/** The bytes of a FITS file that holds one image, followed by the extensions MASK and VARIANCE if it has those. */
export function writeFitsImage(image: FitsImage, { type }: FitsWriteOptions = {}): Uint8Array {
  requireWhole(image);
  return joined(lentChunks(image, type));
}

function joined(lent: Iterable<Uint8Array>): Uint8Array {
  const chunks = Array.from(lent, (chunk) => chunk.slice());
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/**
 * The same file of floats. Lent, it needs no memory of its own. `planes` are the extensions of its mask and variance,
 * if they are written already.
 */
export function fitsChunks(image: FitsImage, planes?: readonly Uint8Array[]): LendingChunks {
  requireWhole(image);
  // A header that cannot be written is refused before any file is made.
  scienceHead(image, -32);
  const lend = (): Generator<Uint8Array> => lentChunks(image, "float32", planes);
  return { [Symbol.iterator]: () => [joined(lend())].values(), lend };
}

async function* floatStrips(image: ImageRows, rows: number): AsyncGenerator<Uint8Array> {
  const { width, height } = image;
  for (let start = 0; start < height; start += rows) {
    using scratch = new Scratch();
    const pixels = await readRows(image, start, scratch.floats(Math.min(rows, height - start) * width));
    const bytes = new Uint8Array(pixels.byteLength);
    putFloats(bytes, pixels);
    yield bytes;
  }
  yield paddingAfter(4 * width * height);
}

/**
 * A FITS file of an image's first plane with its mask and variance, for images too large to hold. Strips are a
 * multiple of `step` rows high.
 */
export async function* writeFitsStrips(cube: ImageRows, step = 1): AsyncGenerator<Uint8Array> {
  const image = { ...cube, planes: 1 };
  const { width, height, mask, variance } = image;
  const rows = step * Math.ceil(2 ** 19 / (width * step));
  yield scienceHead(image, -32);
  yield* floatStrips(image, rows);
  if (mask) {
    yield maskHead(image, mask.bits, mask.bytes);
    for (let y = 0; y < height; y += rows)
      yield flagBytes(await mask.read({ x: 0, y, width, height: Math.min(rows, height - y) }));
    yield paddingAfter(mask.bytes * width * height);
  }
  if (variance) {
    yield varianceHead(image);
    yield* floatStrips(variance, rows);
  }
  yield* tableChunks(image.header);
}

/** In pieces, whose copies into the loops' memory and back stay in the processor's cache. */
function putFloats(bytes: Uint8Array, pixels: Float32Array): void {
  for (let at = 0; at < pixels.length; at += 2 ** 15) {
    const piece = pixels.subarray(at, at + 2 ** 15);
    loops().encodeFloats(piece, bytes.subarray(4 * at, 4 * (at + piece.length)));
  }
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
