import type { FitsHeader } from "../fits/header.ts";
import { borrowRows, type FitsImage, type ImageRows, readRows } from "../fits/image.ts";
import { UnusableFrameError } from "../frames/errors.ts";
import { stepsDone } from "../frames/processed.ts";
import { smoothImage } from "../images/smooth.ts";
import { noiseOf } from "../images/statistics.ts";
import { loops, Scratch } from "../loops/index.ts";
import { flagBadColumns } from "./bad-columns.ts";
import { fillBadPixels, flagSpikes } from "./bad-pixels.ts";
import { type Offsets, offsetsFor, requireShape } from "./offsets.ts";
import { isBayer, type Readout } from "./readout.ts";

/** Few enough to stay in a core's own cache from one step to the next. */
const STRIP_PIXELS = 2 ** 17;

const WCS =
  /^(WCSNAME|(CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CROTA|CRDER|CSYER)[12]|(CD|PC)[12]_[12]|PC00[12]00[12]|P[VS][12]_\d+|(A|B|AP|BP)_(ORDER|DMAX|\d+_\d+)|RADESYS|EQUINOX|LONPOLE|LATPOLE)$/;
const DESCRIPTIVE =
  /^(TELESCOP|INSTRUME|OBSERVER|OBSERVAT|RA|DEC|OBJCTRA|OBJCTDEC|FOCALLEN|APTDIA|[XY]PIXSZ|[XY]BINNING|SITELAT|SITELONG|SITEELEV|ROWORDER)$/;

/** The cards that still hold after calibration, with the WCS moved to the data section. */
function carriedHeader({ header, section }: Readout): FitsHeader {
  const moved = (keyword: string, origin: number): number | undefined => {
    const pixel = header.number(keyword);
    return pixel === undefined ? undefined : pixel - origin;
  };
  return header
    .filter((keyword) => (WCS.test(keyword) || DESCRIPTIVE.test(keyword)) && header.text(keyword) !== undefined)
    .with({
      CRPIX1: moved("CRPIX1", section.x0),
      CRPIX2: moved("CRPIX2", section.y0),
      EQUINOX: header.number("EQUINOX"),
      RADESYS: header.text("RADESYS") ?? header.text("RADECSYS"),
    });
}

export interface Masters {
  readonly bias?: ImageRows | undefined;
  readonly darks: readonly ImageRows[];
  readonly flat?: ImageRows | undefined;
}

/** A master as a report names it. No frames means that other software applied one before. */
export type MasterUsed = { night: number; frames: number };

/** What was done to one frame. */
export type CalibrationSteps = {
  overscan: boolean;
  bias: MasterUsed | null;
  dark: MasterUsed | null;
  darkUse: Offsets["dark"];
  flat: MasterUsed | null;
  bayer: boolean;
  /** How many bad pixels were interpolated. */
  filled: number;
};

const EARLIER: MasterUsed = { night: 0, frames: 0 };

function describe(master: ImageRows | undefined): MasterUsed | null {
  return master ? { night: master.header.number("DAYOBS") ?? 0, frames: master.header.number("NCOMBINE") ?? 1 } : null;
}

async function divide(
  pixels: Float32Array,
  start: number,
  flat: ImageRows | undefined,
  seconds: number,
): Promise<void> {
  using scratch = new Scratch();
  if (flat) loops().divide(pixels, await borrowRows(flat, start, pixels.length, scratch), seconds);
  else loops().rescale(pixels, 1 / seconds, 0);
}

/** Fills `pixels` with a science frame in ADU per second, mending bad ones. Steps that its header says are done are skipped. */
export async function calibrateFrame(
  readout: Readout,
  seconds: number,
  masters: Masters,
  spikeSigmas: number,
  pixels: Float32Array,
): Promise<{ image: FitsImage; report: CalibrationSteps }> {
  const { width, height } = readout;
  const done = stepsDone(readout.header);
  const bias = done.bias ? undefined : masters.bias;
  const darks = masters.darks.filter(({ header }) => !done.dark && (!done.bias || header.get("BIASSUB") === true));
  const flat = done.flat ? undefined : masters.flat;
  if (flat) requireShape(flat, readout, "master flat");
  const offsets = await offsetsFor(readout, seconds, bias, darks);

  const rows = Math.ceil(STRIP_PIXELS / width);
  for (let start = 0; start < height; start += rows) {
    const strip = await readRows(readout, start, pixels.subarray(start * width, (start + rows) * width));
    await offsets.subtract(strip, start);
    await divide(strip, start, flat, seconds);
  }
  const image = { width, height, pixels };
  const bayer = isBayer(readout.header);
  const noise = noiseOf(pixels);
  if (Number.isNaN(noise)) throw new UnusableFrameError("It has no valid pixels.");
  flagSpikes(image, noise, spikeSigmas, bayer);
  flagBadColumns(image, bayer);
  const filled = fillBadPixels(image, bayer);
  if (bayer) smoothImage(image, pixels);
  const report = {
    overscan: readout.overscan !== undefined,
    bias: done.bias ? EARLIER : describe(bias),
    dark: done.dark ? EARLIER : describe(offsets.source),
    darkUse: offsets.dark,
    flat: done.flat ? EARLIER : describe(flat),
    bayer,
    filled,
  };
  const header = carriedHeader(readout).with({
    BUNIT: "adu/s",
    EXPTIME: [seconds, "[s]"],
    BIASSUB: [report.bias !== null, "bias subtracted"],
    DARKSUB: [report.dark !== null, "dark subtracted"],
    FLATDIV: [report.flat !== null, "divided by a flat"],
    CREATOR: "Skybutler",
  });
  return { image: { width, height, pixels, planes: 1, header }, report };
}
