import { type ByteSource, InvalidArgumentError, sourceOfBytes } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import type { ImageShape, PixelBox } from "../geometry/box.ts";
import { FitsError } from "./errors.ts";
import { gunzip, isGzip } from "./gzip.ts";
import { axesOf, bitpixOf, type Hdu, isTiled, readHdus, requireFits } from "./hdus.ts";
import { FitsHeader } from "./header.ts";
import type { FitsImage, ImageRows } from "./image.ts";
import { checkGrowth, FITS_LIMITS } from "./limits.ts";
import { type Mask, type MaskRows, maskArray, maskBitsOf } from "./mask.ts";
import { readPlainBox } from "./plain-image.ts";
import { maskOf } from "./read-mask.ts";
import { WCS_KEYWORD } from "./wcs-keywords.ts";

/** Keywords that describe how an HDU is stored, not what it shows. */
export const STRUCTURAL =
  /^(SIMPLE|XTENSION|EXTEND|END|Z?BITPIX|Z?NAXIS\d*|Z?[PG]COUNT|BSCALE|BZERO|Z?BLANK|CHECKSUM|ZHECKSUM|Z?DATASUM|TFIELDS|THEAP|T(TYPE|FORM)\d+|Z(IMAGE|SIMPLE|TENSION|EXTEND|CMPTYPE|QUANTIZ|DITHER0|TILE\d+|NAME\d+|VAL\d+))$/;

export interface FitsReadOptions {
  /** The HDU's position from 0, or its EXTNAME. The default is the first that holds an image. */
  readonly hdu?: number | string;
}

export function holdsImage(hdu: Hdu): boolean {
  if (!isTiled(hdu) && hdu.index > 0 && hdu.header.text("XTENSION") !== "IMAGE") return false;
  const axes = axesOf(hdu.header, isTiled(hdu) ? "ZNAXIS" : "NAXIS");
  return axes.length >= 2 && !axes.includes(0);
}

/** The file's bytes, unpacked if the whole of it is gzipped. */
export async function unpackFits(input: ByteSource | Uint8Array): Promise<ByteSource> {
  const source = input instanceof Uint8Array ? sourceOfBytes(input) : input;
  const start = source.size === 0 ? new Uint8Array() : await source.read(0, Math.min(8, source.size));
  if (isGzip(start)) return sourceOfBytes(await gunzip(source, requireFits));
  requireFits(start);
  return source;
}

function arrayFor({ width, height }: PixelBox, offered: Float32Array | undefined): Float32Array {
  return offered?.length === width * height ? offered : new Float32Array(width * height);
}

/** Fills `out` with a box of one plane of an HDU's image, reading only the rows or tiles that hold it. */
export async function readHduBox<Pixels extends Float32Array | Float64Array>(
  source: ByteSource,
  hdu: Hdu,
  shape: ImageShape,
  box: PixelBox,
  plane: number,
  out: Pixels,
): Promise<Pixels> {
  if (out.length === 0) return out;
  if (!isTiled(hdu)) return readPlainBox(source, hdu, shape.width, { ...box, y: plane * shape.height + box.y }, out);
  const { readTiledBox } = await import("./tiles.ts");
  await readTiledBox(source, hdu, shape, box, plane, out);
  return out;
}

/** Whether an HDU's numbers may have more digits than a 32-bit float keeps. Quantised floats have not. */
export function mayNeedDoubles(hdu: Hdu): boolean {
  const bitpix = bitpixOf(hdu.header, isTiled(hdu) ? "ZBITPIX" : "BITPIX");
  return bitpix === -64 || (bitpix >= 32 && (hdu.header.number("BSCALE") ?? 1) === 1);
}

/** The image of an HDU for which `holdsImage` is true. */
export function imageOf(source: ByteSource, hdu: Hdu, primary: FitsHeader): ImageRows {
  const tiled = isTiled(hdu);
  const [width, height, ...rest] = axesOf(hdu.header, tiled ? "ZNAXIS" : "NAXIS") as [number, number, ...number[]];
  const planes = rest.reduce((a, b) => a * b, 1);
  if (width * height * planes > FITS_LIMITS.pixels) {
    throw new FitsError(
      `Its image of ${[width, height, ...rest].join(" x ")} exceeds the limit of ${FITS_LIMITS.pixels} pixels. Cut it into parts.`,
    );
  }
  if (tiled)
    checkGrowth(hdu.dataBytes, 4 * width * height * planes, "Its tiles unpack to", "Unpack it with funpack first.");
  // Observatories keep the time, filter and target in the primary header, and the pixels in an extension.
  // An extension's own WCS is whole, and must not be mixed with the primary one's.
  // Rubin's extensions, which have EXTTYPE, never inherit one: any WCS in the primary header is the raw frame's.
  const ownsWcs = hdu.header.card("CTYPE1") !== undefined || hdu.header.card("EXTTYPE") !== undefined;
  const isOwn = (keyword: string): boolean =>
    hdu.header.card(keyword) !== undefined || (ownsWcs && WCS_KEYWORD.test(keyword));
  const inherited = hdu.index === 0 ? [] : primary.cards.filter(({ keyword }) => !isOwn(keyword));
  const header = new FitsHeader([...hdu.header.cards, ...inherited]).filter((keyword) => !STRUCTURAL.test(keyword));

  async function read(start: number, stop: number, plane = 0, into?: Float32Array): Promise<Float32Array> {
    if (
      ![start, stop, plane].every(Number.isInteger) ||
      start < 0 ||
      stop < start ||
      stop > height ||
      plane < 0 ||
      plane >= planes
    ) {
      throw new InvalidArgumentError(
        `Rows ${start} to ${stop} of plane ${plane} lie outside an image of ${height} rows and ${counted(planes, "plane")}.`,
      );
    }
    const box = { x: 0, y: start, width, height: stop - start };
    return readHduBox(source, hdu, { width, height }, box, plane, arrayFor(box, into));
  }

  const readBox = (box: PixelBox, into?: Float32Array): Promise<Float32Array> =>
    readHduBox(source, hdu, { width, height }, box, 0, arrayFor(box, into));
  const readDoubles = async (box: PixelBox): Promise<Float64Array | undefined> =>
    mayNeedDoubles(hdu)
      ? readHduBox(source, hdu, { width, height }, box, 0, new Float64Array(box.width * box.height))
      : undefined;
  return { header, width, height, planes, read, readBox, readDoubles };
}

/** What an extension holds, such as `MASK`. Rubin's older files say it in EXTTYPE alone. */
export function roleOf({ header }: Hdu): string | undefined {
  const name = header.text("EXTNAME");
  // fpack gives this name to every extension that has none.
  return name === undefined || name === "COMPRESSED_IMAGE" ? header.text("EXTTYPE") : name;
}

/** Adds the MASK and VARIANCE extensions that come straight after an image's own HDU. */
async function withPlanes(source: ByteSource, image: ImageRows, following: AsyncIterable<Hdu>): Promise<ImageRows> {
  let { mask, variance } = image;
  for await (const hdu of following) {
    const name = roleOf(hdu);
    if ((name !== "MASK" && name !== "VARIANCE") || !holdsImage(hdu)) break;
    const plane = imageOf(source, hdu, new FitsHeader());
    if (plane.width !== image.width || plane.height !== image.height || plane.planes !== image.planes) break;
    if (name === "VARIANCE") variance ??= plane;
    // Without names for its bits, nothing says what a mask means.
    else if (Object.keys(maskBitsOf(hdu.header)).length > 0) mask ??= maskOf(source, hdu, image);
    if (mask && variance) break;
  }
  return { ...image, ...(mask && { mask }), ...(variance && { variance }) };
}

/**
 * Reads the headers of a FITS file up to its image, whose rows can then be read strip by strip.
 * An extension's header includes the keywords of the primary one; keywords about storage are left out.
 * The extensions MASK and VARIANCE that follow the image become its `mask` and `variance`.
 * @throws {FitsError} if the file is not FITS, is truncated or has no such image.
 */
export async function openFitsImage(
  input: ByteSource | Uint8Array,
  { hdu: wanted }: FitsReadOptions = {},
): Promise<ImageRows> {
  const source = await unpackFits(input);
  let primary: FitsHeader | undefined;
  const hdus = readHdus(source);
  for await (const hdu of hdus) {
    primary ??= hdu.header;
    const chosen = wanted === undefined || wanted === hdu.index || wanted === hdu.header.text("EXTNAME");
    if (!chosen || !holdsImage(hdu)) continue;
    const image = imageOf(source, hdu, primary);
    // Integers whose bits have names are themselves a mask.
    const isMask = Object.keys(maskBitsOf(hdu.header)).length > 0 && (roleOf(hdu) ?? "MASK") === "MASK";
    const mask = isMask ? maskOf(source, hdu, image) : undefined;
    // Leaving the loop ends the walk, so the planes must be found first.
    return mask ? { ...image, mask } : await withPlanes(source, image, hdus);
  }
  throw new FitsError(wanted === undefined ? "It holds no image." : `It holds no image in HDU ${wanted}.`);
}

async function loadPixels({ width, height, planes, read }: ImageRows): Promise<Float32Array> {
  if (planes === 1) return read(0, height);
  const pixels = new Float32Array(width * height * planes);
  for (let plane = 0; plane < planes; plane++) pixels.set(await read(0, height, plane), plane * width * height);
  return pixels;
}

export async function loadMask(mask: MaskRows, { width, height, planes }: ImageRows): Promise<Mask> {
  const pixels = maskArray(mask.bytes, width * height * planes);
  for (let plane = 0; plane < planes; plane++) {
    const part = pixels.subarray(plane * width * height, (plane + 1) * width * height);
    const flags = await mask.read({ x: 0, y: 0, width, height }, plane, part);
    if (flags !== part) part.set(flags);
  }
  return { bits: mask.bits, pixels };
}

/** Reads all of an image into memory, with its mask and variance. */
export async function loadImage(image: ImageRows): Promise<FitsImage> {
  const { header, width, height, planes, mask, variance } = image;
  return {
    header,
    width,
    height,
    planes,
    pixels: await loadPixels(image),
    ...(mask && { mask: await loadMask(mask, image) }),
    ...(variance && { variance: await loadPixels(variance) }),
  };
}

/** Reads a whole image, as {@link openFitsImage} finds it. */
export async function readFitsImage(input: ByteSource | Uint8Array, options?: FitsReadOptions): Promise<FitsImage> {
  return loadImage(await openFitsImage(input, options));
}
