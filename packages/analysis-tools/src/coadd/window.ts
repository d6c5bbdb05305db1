// Reading a part of an image together with what its mask and variance say of each pixel.
import { readBox } from "../fits/cut-out.ts";
import type { ImageRows } from "../fits/image.ts";
import { MASK, type MaskBits, type MaskPixels } from "../fits/mask.ts";
import type { PixelBox } from "../geometry/box.ts";
import { loops } from "../loops/index.ts";

/** The pixels of a box, with flags in our own bits. The variance is NaN just where the pixels are. */
export interface Planes {
  readonly pixels: Float32Array;
  readonly flags?: Uint8Array | undefined;
  readonly variance?: Float32Array | undefined;
}

/** The flags that say something about a pixel without making its value wrong. */
const HARMLESS =
  /^(DETECTED|NOT_DEBLENDED|CLIPPED|REJECTED|INEXACT_PSF|SENSOR_EDGE|BRIGHT_OBJECT|CROSSTALK|INJECTED|FAKE|SOURCE|OBJECT|GOOD)/;

function ourFlag(name: string): number {
  if (/^SAT(URAT\w+)?$/.test(name)) return MASK.SAT;
  if (/^(INTRP|INTERP\w*)$/.test(name)) return MASK.INTRP;
  if (name === "CR" || name === "NO_DATA") return MASK[name];
  return HARMLESS.test(name) ? 0 : MASK.BAD;
}

/** Another mask's flags in our bits. A bit that has no name, or a name that we do not know, means a bad pixel. */
export function translateFlags(flags: MaskPixels, bits: MaskBits): Uint8Array {
  const meanings = new Uint8Array(32).fill(MASK.BAD);
  for (const [name, bit] of Object.entries(bits)) meanings[bit] = ourFlag(name);
  const out = new Uint8Array(flags.length);
  for (let i = 0; i < out.length; i++)
    for (let rest = flags[i]!; rest !== 0; rest &= rest - 1) out[i]! |= meanings[31 - Math.clz32(rest & -rest)]!;
  return out;
}

/** Whether flags say that a pixel's value is no use at all. One that is saturated or filled in is better than none. */
function isUseless(flags: number): boolean {
  if (flags & MASK.NO_DATA) return true;
  return (flags & (MASK.BAD | MASK.CR)) !== 0 && (flags & (MASK.INTRP | MASK.SAT)) === 0;
}

/** Infinities count as no data, since one would spread through every sum that it joins. */
function blankInfinities(pixels: Float32Array): Float32Array {
  loops().rescale(pixels, 1, 0);
  return pixels;
}

export function newFloats(length: number): Float32Array {
  return new Float32Array(length);
}

/** Reads a box that lies inside the image. Pixels that are flagged as useless, or have no variance, become NaN. */
export async function readWindow(source: ImageRows, box: PixelBox, floats = newFloats): Promise<Planes> {
  const size = box.width * box.height;
  const pixels = blankInfinities(await readBox(source, box, floats(size)));
  const flags = source.mask && translateFlags(await source.mask.read(box), source.mask.bits);
  if (flags) for (let i = 0; i < size; i++) if (flags[i] !== 0 && isUseless(flags[i]!)) pixels[i] = NaN;
  const variance = source.variance && blankInfinities(await readBox(source.variance, box, floats(size)));
  if (variance) {
    for (let i = 0; i < size; i++) {
      if (variance[i]! >= 0 && !Number.isNaN(pixels[i])) continue;
      pixels[i] = NaN;
      variance[i] = NaN;
    }
  }
  return { pixels, flags, variance };
}
