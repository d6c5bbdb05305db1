// The header of a stack: what is true of all its frames, and what sums them up.

import { type FitsCard, FitsHeader } from "../fits/header.ts";
import { WCS_KEYWORD } from "../fits/wcs-keywords.ts";
import { BAYER_KEYWORDS } from "../frames/bayer-pattern.ts";
import { isTimeKeyword } from "../frames/time-keywords.ts";
import { dateCardOf, mjdOf } from "../frames/time-text.ts";
import type { Grid } from "./align.ts";
import type { KnownFrame } from "./findings.ts";

/** Conditions that change from frame to frame, of which a stack has the mean. */
const AVERAGED = ["AIRMASS", "SECZ", "CCD-TEMP", "CCDTEMP"];
/** The keywords of alternative coordinate systems, and others that place one frame's pixels. */
const OF_ONE_GRID =
  /^((CTYPE|CUNIT|CRVAL|CRPIX|CDELT|CNAME|CRDER|CSYER)\d|(CD|PC|PV)\d_\d+|WCSNAME|RADESYS|EQUINOX)[A-Z]?$|^LT[VM]\d/;
/** The keywords that tell of the size or the place of the pixels on the chip. */
const OF_ONE_BINNING = /BIN|PIXS|PIXEL|SCALE|SECPIX|FWHM|^CCDSUM$|ORGSUBF$/;
const POINTING = /^(RA|DEC|OBJCTRA|OBJCTDEC)$/;

/** The cards that place a frame's pixels on the sky. */
export function gridCards(header: FitsHeader): FitsCard[] {
  const cards = header.filter((keyword) => WCS_KEYWORD.test(keyword) || POINTING.test(keyword)).cards;
  // JSON has no big integers.
  return cards.filter(({ keyword, value }) => header.text(keyword) !== undefined && typeof value !== "bigint");
}

export interface StackedFrame extends Omit<KnownFrame, "name"> {
  readonly header: FitsHeader;
  /** Its share of the stack. */
  readonly weight: number;
}

function weightedMean(
  frames: readonly StackedFrame[],
  figureOf: (frame: StackedFrame) => number | undefined,
): number | undefined {
  const known = frames.filter((frame) => figureOf(frame) !== undefined);
  const total = known.reduce((sum, { weight }) => sum + weight, 0);
  return known.length > 0
    ? known.reduce((sum, frame) => sum + (frame.weight / total) * figureOf(frame)!, 0)
    : undefined;
}

function timeCards(frames: readonly StackedFrame[]): Parameters<FitsHeader["with"]>[0] {
  const dated = frames.filter(({ start }) => start !== undefined);
  if (dated.length === 0) return {};
  const begin = Math.min(...dated.map(({ start }) => start!));
  const end = Math.max(...dated.map(({ start, seconds }) => start! + 1000 * seconds));
  const byExposure = dated.map((frame) => ({ ...frame, weight: frame.seconds || 1 }));
  const middle = begin + weightedMean(byExposure, ({ start, seconds }) => start! - begin + 500 * seconds)!;
  return {
    TIMESYS: "UTC",
    "DATE-OBS": [dateCardOf(begin), "start of the first frame"],
    "DATE-AVG": [dateCardOf(middle), "mean of the frames' mid-times, by exposure"],
    "DATE-END": [dateCardOf(end), "end of the last frame"],
    "MJD-OBS": mjdOf(begin),
    "MJD-AVG": mjdOf(middle),
  };
}

/** `pixelSize` is how many pixels of the grid one of the frames' is wide. */
export function stackHeader(frames: readonly StackedFrame[], grid: Grid | undefined, pixelSize = 1): FitsHeader {
  const { header } = frames[0]!;
  const stillHolds = ({ keyword, value }: FitsCard): boolean => {
    const isOfOneFrame = isTimeKeyword(keyword) || WCS_KEYWORD.test(keyword) || OF_ONE_GRID.test(keyword);
    if (
      isOfOneFrame ||
      (pixelSize !== 1 && OF_ONE_BINNING.test(keyword)) ||
      POINTING.test(keyword) ||
      [...BAYER_KEYWORDS, "VARSHARE", "COMMENT", "HISTORY", ""].includes(keyword)
    )
      return false;
    return frames.every((frame) => frame.header.get(keyword) === value);
  };
  const averages = AVERAGED.map((keyword) => {
    const mean = weightedMean(frames, (frame) => frame.header.number(keyword));
    return [keyword, [mean && Number(mean.toPrecision(6)), "weighted mean of the frames"]] as const;
  });
  const seconds = frames.reduce((sum, frame) => sum + frame.seconds, 0);
  const gridFrame = grid ? frames.find(({ exposure }) => exposure === grid.exposure) : frames[0];
  const wcs = gridFrame ? gridCards(gridFrame.header) : (grid?.wcs ?? []);
  return new FitsHeader([...header.cards.filter(stillHolds), ...wcs]).with({
    ...Object.fromEntries(averages),
    ...timeCards(frames),
    // Frames in other units were scaled to the first one's by their stars.
    BUNIT: header.get("BUNIT"),
    EXPTIME: [seconds, "[s] of all frames; the pixels are per second"],
    NCOMBINE: [frames.length, "frames combined"],
    PIXRATIO: [pixelSize === 1 ? undefined : pixelSize, "pixels of this grid across one of the frames"],
    GRIDEXP: [grid?.exposure, "exposure whose pixel grid this is"],
  });
}
