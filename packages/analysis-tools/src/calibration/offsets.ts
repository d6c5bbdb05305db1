// What a frame would hold without light: the bias, and the dark current of its exposure time.

import { borrowRows, type ImageRows, readRows } from "../fits/image.ts";
import { UnusableFrameError } from "../frames/errors.ts";
import type { ImageShape } from "../geometry/box.ts";
import { concatenate, type Level, levelOf, sample } from "../images/statistics.ts";
import { loops, Scratch } from "../loops/index.ts";

/** Scaled up by more than this, a dark adds more noise than it removes, so only its hot pixels are taken from it. */
export const LARGEST_SCALE = 8;

export interface Offsets {
  /** The master that the dark came from. */
  readonly source?: ImageRows;
  /** How the dark was used: as it is, scaled by time, scaled from a guessed bias level, or, if far too short, in part. */
  readonly dark: "none" | "matched" | "scaled" | "approximate" | "hot pixels" | "as bias";
  /** Whether the camera's offset is among what is taken off. */
  readonly removesBias: boolean;
  /** The level of the master that holds that offset, in ADU. */
  readonly level: number;
  /** The variance that the masters' own noise adds, in ADU. */
  readonly variance: number;
  /** These take the offsets off rows that begin at `start`, and are called in this order. */
  subtractBias(pixels: Float32Array, start: number): Promise<void>;
  subtractDark(pixels: Float32Array, start: number): Promise<void>;
}

interface DarkPlane {
  readonly master: ImageRows;
  readonly plane: number;
  readonly seconds: number;
  readonly holdsBias: boolean;
}

export function requireShape(master: ImageShape, frame: ImageShape, kind: string): void {
  if (master.width === frame.width && master.height === frame.height) return;
  throw new UnusableFrameError(
    `The ${kind} has ${master.width} x ${master.height} pixels of data and this frame ${frame.width} x ${frame.height}. ` +
      "If their DATASEC keywords differ, give one dataSection in a header map.",
  );
}

/** The level of an image, from bands spread over its height. */
export async function bandLevel({ height, read }: Pick<ImageRows, "height" | "read">): Promise<Level> {
  const bands = Math.min(16, Math.ceil(height / 4));
  const parts: Float32Array[] = [];
  for (let band = 0; band < bands; band++) {
    const start = Math.max(0, Math.floor(((band + 0.5) * height) / bands) - 2);
    parts.push(sample(await read(start, Math.min(height, start + 4)), 2500));
  }
  return levelOf(concatenate(parts));
}

/** Adds the same rows of another image, times `factor`, to rows that begin at `start`. */
async function addRows(
  pixels: Float32Array,
  start: number,
  other: ImageRows,
  factor: number,
  plane = 0,
): Promise<void> {
  using scratch = new Scratch();
  loops().addScaled(pixels, await borrowRows(other, start, pixels.length, scratch, plane), factor, 0);
}

function zeroBelow(pixels: Float32Array, least: number): Float32Array {
  for (let i = 0; i < pixels.length; i++) if (pixels[i]! < least) pixels[i] = 0;
  return pixels;
}

/** How a dark is applied to rows that have lost the master bias, if there is one. */
interface DarkUse extends Pick<Offsets, "source" | "dark" | "subtractDark"> {
  /** The factor by which its plane is taken off, and that plane's noise. */
  readonly scale: number;
  readonly noise: number;
}

/** Chooses, among the planes of the master darks, the one nearest to `seconds`, and works out how to apply it. */
async function darkFor(seconds: number, bias: ImageRows | undefined, darks: readonly ImageRows[]): Promise<DarkUse> {
  // Scaling a dark down shrinks its noise, so a longer one is better than a shorter one that is as far off.
  const misfit = (plane: DarkPlane): number =>
    Math.abs(Math.log((plane.seconds + 0.01) / (seconds + 0.01))) * (plane.seconds < seconds ? 3 : 1);
  const planes = darks
    .flatMap((master) =>
      Array.from({ length: master.planes }, (_, plane) => ({
        master,
        plane,
        seconds: master.header.number(`EXPTIM${plane + 1}`) ?? 0,
        holdsBias: master.header.get("BIASSUB") !== true,
      })),
    )
    .sort((a, b) => misfit(a) - misfit(b));
  const [best, second] = planes;
  if (!best) return { dark: "none", scale: 0, noise: 0, subtractDark: async () => {} };

  const known = { source: best.master, noise: best.master.header.number(`NOISE${best.plane + 1}`) ?? 0 };
  const { lend } = best.master;
  const dark: ImageRows = {
    ...best.master,
    lend: best.holdsBias || !lend ? undefined : (start, length) => lend(start, length, best.plane),

    async read(start, stop, _, into): Promise<Float32Array> {
      const pixels = await best.master.read(start, stop, best.plane, into);
      if (best.holdsBias && bias) await addRows(pixels, start, bias, -1);
      return pixels;
    },
  };
  const ratio = best.seconds > 0 ? seconds / best.seconds : 1;
  const matched = Math.abs(ratio - 1) < 0.02;
  // The bias does not grow with time, and 2% of it is far more than 2% of the dark current.
  const scale = matched && best.holdsBias && !bias ? 1 : ratio;
  const unknownBias = best.holdsBias && !bias && !matched;

  // Without a bias, two exposure times still fix each pixel's offset and rate.
  const share = second?.holdsBias ? (seconds - best.seconds) / (second.seconds - best.seconds) : NaN;
  if (unknownBias && second && Math.abs(share - 0.5) < 2.5) {
    return {
      dark: "scaled",
      ...known,
      scale: 1,
      async subtractDark(pixels, start): Promise<void> {
        await addRows(pixels, start, dark, share - 1);
        await addRows(pixels, start, second.master, -share, second.plane);
      },
    };
  }

  // Darks this short are little more than biases.
  if (unknownBias && scale > LARGEST_SCALE) {
    return {
      dark: "as bias",
      ...known,
      scale: 1,
      subtractDark: (pixels, start) => addRows(pixels, start, dark, -1),
    };
  }

  const { level, sigma } = unknownBias || scale > LARGEST_SCALE ? await bandLevel(dark) : { level: 0, sigma: 0 };
  // With one time and no bias, the typical pixel is taken to be all bias, and what stands out from it dark current.
  const pedestal = unknownBias && best.master.header.get("OVERSCAN") !== true ? level : 0;
  return {
    dark: matched ? "matched" : unknownBias ? "approximate" : scale > LARGEST_SCALE ? "hot pixels" : "scaled",
    ...known,
    scale: scale > LARGEST_SCALE ? 0 : scale,
    async subtractDark(pixels, start): Promise<void> {
      using scratch = new Scratch();
      const rows =
        scale > LARGEST_SCALE
          ? zeroBelow(await readRows(dark, start, scratch.floats(pixels.length)), level + 5 * sigma)
          : await borrowRows(dark, start, pixels.length, scratch);
      loops().addScaled(pixels, rows, -scale, (scale - 1) * pedestal);
    },
  };
}

/** Works out what to take off a frame of so many seconds. `overscan` is the level that it has lost already. */
export async function offsetsFor(
  frame: ImageShape & { readonly overscan?: number | undefined },
  seconds: number,
  bias: ImageRows | undefined,
  darks: readonly ImageRows[],
): Promise<Offsets> {
  if (bias) requireShape(bias, frame, "master bias");
  for (const dark of darks) requireShape(dark, frame, "master dark");
  const { scale, noise, ...dark } = await darkFor(seconds, bias, darks);
  const holder = bias ?? (dark.source?.header.get("BIASSUB") === true ? undefined : dark.source);
  const level = holder?.header.number("LEVEL") ?? 0;
  // A master that other software cut to its data may still have the level that the frame lost with its overscan.
  const { overscan = 0 } = frame;
  const twice = holder?.header.get("OVERSCAN") === false && overscan > 0 && level > overscan / 2 ? overscan : 0;
  return {
    ...dark,
    removesBias: holder !== undefined || frame.overscan !== undefined,
    level,
    // A dark has lost the same bias, whose noise therefore cancels as far as the dark's time matches.
    variance: (scale * noise) ** 2 + ((1 - scale) * (bias?.header.number("NOISE") ?? 0)) ** 2,
    async subtractBias(pixels, start): Promise<void> {
      if (twice) loops().rescale(pixels, 1, twice);
      if (bias) await addRows(pixels, start, bias, -1);
    },
  };
}
