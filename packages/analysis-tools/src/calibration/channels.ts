// The colours of a frame, whether it is a Bayer mosaic or a cube of red, green and blue.
import { viewPlane } from "../fits/cut-out.ts";
import { type FitsImage, type ImageRows, readRows } from "../fits/image.ts";
import { MASK_BITS, type MaskRows } from "../fits/mask.ts";
import { cellOf } from "../frames/bayer-pattern.ts";
import { concatenate } from "../images/statistics.ts";
import { loops, Scratch } from "../loops/index.ts";
import { COLORS, type Color, viewColor } from "./bayer.ts";

/** The share of each colour in the grey. */
export const GREY_SHARES = [0.25, 0.5, 0.25] as const;

const isCube = ({ planes }: ImageRows): boolean => planes === COLORS.length;

export function hasColors(frame: ImageRows): boolean {
  return isCube(frame) || cellOf(frame) !== undefined;
}

/** Reads the weighted sum of three planes, which are `stride` apart. */
function weightedSum(cube: ImageRows, weights: readonly number[], stride = 1): ImageRows["read"] {
  return async (start, stop, plane = 0, into = new Float32Array((stop - start) * cube.width)) => {
    using scratch = new Scratch();
    const rows = scratch.floats(into.length);
    into.fill(0);
    for (const [color, weight] of weights.entries())
      loops().addScaled(into, await readRows(cube, start, rows, color * stride + plane), weight, 0);
    return into;
  };
}

function flagsOfAnyColor(mask: MaskRows): MaskRows {
  return {
    ...mask,
    async read(box, _plane, into): ReturnType<MaskRows["read"]> {
      const flags = await mask.read(box, 0, into);
      for (const plane of [1, 2]) {
        const more = await mask.read(box, plane);
        for (let at = 0; at < flags.length; at++) flags[at]! |= more[at]!;
      }
      return flags;
    },
  };
}

/** One colour of a calibrated frame, or without a colour the grey (R + 2G + B) / 4. A grey frame is given as it is. */
export function viewChannel(frame: ImageRows, color?: Color): ImageRows {
  const cell = cellOf(frame);
  if (cell) return viewColor(frame, cell, color);
  if (!isCube(frame)) return frame;
  if (color) return viewPlane(frame, COLORS.indexOf(color));
  const { header, width, height, mask, variance } = frame;
  const shape = { header, width, height, planes: 1 };
  const squares = GREY_SHARES.map((share) => share ** 2);
  return {
    ...shape,
    read: weightedSum(frame, GREY_SHARES),
    mask: mask && flagsOfAnyColor(mask),
    variance: variance && { ...shape, read: weightedSum(variance, squares) },
  };
}

/**
 * What a master holds for one plane of a colour frame, or for a grey frame if there is no `channel`. A master of colour
 * frames has the card COLORS, and all its red planes come first. Any other master serves every colour.
 */
export function masterFor(master: ImageRows, channel: number | undefined): ImageRows {
  if (master.header.number("COLORS") !== COLORS.length) return master;
  const { header, width, height, lend } = master;
  const planes = master.planes / COLORS.length;
  if (channel === undefined) return { header, width, height, planes, read: weightedSum(master, GREY_SHARES, planes) };
  const first = channel * planes;
  return {
    ...{ header, width, height, planes },
    read: (start, stop, plane = 0, into = undefined) => master.read(start, stop, first + plane, into),
    ...(lend && { lend: (start, length, plane) => lend(start, length, first + plane) }),
  };
}

/** Red, green and blue as one cube, with the header of the green. */
export function joinChannels(channels: readonly FitsImage[]): FitsImage {
  const { header, width, height, planes, mask, variance } = channels[1]!;
  const flags = mask && new Uint8Array(mask.pixels.length * channels.length);
  for (const [n, channel] of channels.entries()) flags?.set(channel.mask!.pixels, n * mask!.pixels.length);
  return {
    ...{ header, width, height, planes: planes * channels.length },
    pixels: concatenate(channels.map(({ pixels }) => pixels)),
    variance: variance && concatenate(channels.map((channel) => channel.variance!)),
    mask: flags && { bits: MASK_BITS, pixels: flags },
  };
}
