// The header of a calibrated frame.
import { isWritable } from "../fits/cards.ts";
import { FitsHeader } from "../fits/header.ts";
import type { CalibrationSteps } from "./calibrate.ts";
import { SATURATION_KEYWORDS } from "./counts.ts";

/** Cards about the layout of the raw file or its raw values, which calibration makes untrue. */
const RAW_ONLY =
  /^((DATA|BIAS|TRIM|DET|CCD|AMP|PRE|POST)SEC|[BD]SEC\d+|(DATA|BIAS|TRIM)SEC[A-Z\d]|AMPNAME|EXT(NAME|VER|LEVEL)|NEXTEND|NAMPS|INHERIT|PEDESTAL|CALSTAT|DATAM(IN|AX|EAN)|C(BLACK|WHITE)|MIPS-(HI|LO))$/;

/** A zero point may be one for the counts of the whole exposure, which no longer holds once they are per second. */
const ZERO_POINT = /^(MAGZERO|MAGZP|MAGZPT|PHOTZP|ZEROPT|ZEROPNT|ZP|ZPT|ZMAG|FLUXMAG0)$/;

/** The unit of a frame once it is calibrated. Only counts, which grow with the exposure time, are divided by it. */
export function unitOf(raw: FitsHeader): { unit: string; isCount: boolean } {
  const stated = raw.text("BUNIT") ?? "";
  if (/^(e-?|electrons?)$/i.test(stated)) return { unit: "electron/s", isCount: true };
  if (/^(photons?|ph)$/i.test(stated)) return { unit: "photon/s", isCount: true };
  const isRate = /(\/\s*s(ec(ond)?)?\b|\bs(\*\*|\^)?-1\b|Jy|nanomagg|erg\b)/i.test(stated);
  return isRate ? { unit: stated, isCount: false } : { unit: "adu/s", isCount: true };
}

/** The raw header with what calibration changed. `shared` is the share of the sky's variance that comes from the masters. */
export function calibratedHeader(
  raw: FitsHeader,
  seconds: number,
  steps: CalibrationSteps,
  shared: number,
): FitsHeader {
  const isRescaled = unitOf(raw).isCount;
  const kept = raw.filter(
    (keyword) =>
      !RAW_ONLY.test(keyword) && !SATURATION_KEYWORDS.includes(keyword) && !(isRescaled && ZERO_POINT.test(keyword)),
  );
  return new FitsHeader(kept.cards.filter(isWritable)).with({
    // A number that was written as text would spoil the WCS for other programs.
    EQUINOX: raw.number("EQUINOX") ?? raw.get("EQUINOX"),
    EPOCH: raw.number("EPOCH") ?? raw.get("EPOCH"),
    RADESYS: raw.text("RADESYS") ?? raw.text("RADECSYS"),
    RADECSYS: undefined,
    BUNIT: unitOf(raw).unit,
    EXPTIME: [seconds, "[s]"],
    BIASSUB: [steps.bias !== null || steps.dark?.holdsBias === true, "bias subtracted"],
    DARKSUB: [steps.dark !== null, "dark subtracted"],
    FLATDIV: [steps.flat !== null, "divided by a flat"],
    VARSHARE: [Number(shared.toPrecision(3)), "share of the sky's variance due to the masters"],
    CREATOR: "Skybutler",
  });
}
