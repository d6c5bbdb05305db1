import type { PixelBox } from "../geometry/box.ts";
import type { FitsCard, FitsHeader } from "./header.ts";

/** The names of a mask's flags, each with the number of its bit, counted from 0. */
export type MaskBits = Readonly<Record<string, number>>;

/** The flags of each pixel. The array is as narrow as the bits allow, and our own masks need one byte a pixel. */
export type MaskPixels = Uint8Array | Uint16Array | Uint32Array;

/** What is known to be wrong with each pixel of an image, in the order of its pixels. */
export interface Mask {
  readonly bits: MaskBits;
  readonly pixels: MaskPixels;
}

/** A mask whose pixels are read on demand. */
export interface MaskRows {
  readonly bits: MaskBits;
  /** How many bytes a pixel takes in the arrays that `read` gives. */
  readonly bytes: 1 | 2 | 4;
  /**
   * The flags of a box that lies inside the image. The caller may change the array. `into` is one of the right length
   * and type, which may be filled and returned to spare making another.
   */
  read(box: PixelBox, plane?: number, into?: MaskPixels): Promise<MaskPixels>;
}

/** The bits of the masks that this package makes. The names are Rubin's. */
export const MASK_BITS = {
  /** A defect of the detector, such as a hot pixel or a dead column. */
  BAD: 0,
  /** Saturated, so that the value is only a lower limit. */
  SAT: 1,
  /** The value was filled in from the neighbours. */
  INTRP: 2,
  /** A cosmic ray or another lone spike. */
  CR: 3,
  /** Nothing was measured here, and the value is NaN. */
  NO_DATA: 4,
  /** In a stack or a coadd, some input was left out here as an outlier. */
  CLIPPED: 5,
} as const;

/** The value of each of those bits in a pixel: `pixels[i] & MASK.SAT`. */
export const MASK = Object.fromEntries(Object.entries(MASK_BITS).map(([name, bit]) => [name, 1 << bit])) as Readonly<
  Record<keyof typeof MASK_BITS, number>
>;

/** The named flags together, as a mask numbers them. Names that the mask lacks add nothing. */
export function maskValue({ bits }: Pick<Mask, "bits">, ...names: string[]): number {
  return names.reduce((value, name) => (Object.hasOwn(bits, name) ? value | (1 << bits[name]!) : value), 0) >>> 0;
}

/** An array for so many flags of so many bytes each, which is the offered one if that fits. */
export function maskArray(bytes: number, length: number, offered?: MaskPixels): MaskPixels {
  if (offered?.length === length && offered.BYTES_PER_ELEMENT === bytes) return offered;
  return new (bytes === 1 ? Uint8Array : bytes === 2 ? Uint16Array : Uint32Array)(length);
}

/** The bits that a header's `MP_*` cards name. */
export function maskBitsOf(header: FitsHeader): MaskBits {
  const isBit = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= 0 && Number(value) < 32;
  const cards = header.cards.filter(({ keyword, value }) => keyword.startsWith("MP_") && isBit(value));
  return Object.fromEntries(cards.map(({ keyword, value }) => [keyword.slice(3), Number(value)]));
}

export function maskCards(bits: MaskBits): FitsCard[] {
  return Object.entries(bits).map(([name, value]) => ({ keyword: `MP_${name}`, value, comment: "bit number, from 0" }));
}
