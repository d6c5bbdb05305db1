// The AAVSO's extended file format, version 1.2: https://www.aavso.org/aavso-extended-file-format
import type { Color } from "../calibration/bayer.ts";
import { NO_FILTER } from "../frames/names.ts";
import { formatSkyPosition } from "../photometry/coordinates.ts";
import { flagWords, PHOTOMETRY_FLAGS } from "../photometry/flags.ts";
import type { UsedStar } from "../photometry/light-curve.ts";
import { bandLetter } from "../photometry/reference.ts";
import { MAGNITUDES_PER_FLUX } from "../photometry/zero-point.ts";
import type { LightCurve } from "./results.ts";

export interface AavsoOptions {
  /** The code that the AAVSO gave the observer. */
  readonly observer: string;
  /** The id of the chart or table that the reference magnitudes are from. */
  readonly chart?: string | undefined;
}

/** Instrumental magnitudes have any zero point. This one keeps them positive. */
const INSTRUMENTAL_ZERO = 25;
/** A point that is not this many times its error is no measurement of a magnitude. */
const LEAST_SNR = 3;

/** The AAVSO's code for a filter. `O` stands for any other, which the notes must then name. */
export function aavsoFilter(band: string, channel: Color | undefined): string {
  if (channel) return `T${channel}`;
  if (band === NO_FILTER || /^(c|cv|l|lum|luminance|clear|open|none)$/i.test(band)) return "CV";
  if (/^(red|green|blue)$/i.test(band) || band === "G") return `T${band[0]!.toUpperCase()}`;
  if (/^(T[BGR]|CR|[JHK])$/.test(band)) return band;
  const letter = bandLetter(band);
  if (/^[ugriz]$/.test(letter)) return `S${letter.toUpperCase()}`;
  return /^[UBVRI]$/.test(letter) ? letter : "O";
}

/** A field is ASCII without the delimiter, and must not begin a comment, or a formula in a spreadsheet. */
function field(text: string | null | undefined, limit: number): string {
  const plain = (text ?? "")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^ -~]|[,"]/g, " ");
  return (
    plain
      .replace(/^[\s#=+@-]+/, "")
      .slice(0, limit)
      .trim() || "na"
  );
}

const fixed = (value: number | null, decimals: number): string =>
  Number.isFinite(value) ? value!.toFixed(decimals) : "na";

/** A star's name in the reference catalogue, else its place. */
function nameOf({ name, ra, dec, x, y }: UsedStar): string {
  const onSky = ra === null ? undefined : `J${formatSkyPosition(ra, dec!).replace(/[: ]/g, "")}`;
  return field(name ?? onSky ?? `x${Math.round(x)}y${Math.round(y)}`, 20);
}

/**
 * With a zero point the magnitudes are standard ones against the ensemble. Without one they are differences from the
 * ensemble's chief star. Saturated points are left out.
 */
export function aavsoReport(
  { points, star, comparisons, check, zeroPoint }: LightCurve,
  { name, filter, band }: { readonly name: string; readonly filter: string; readonly band: string },
  { observer, chart }: AavsoOptions,
): string {
  const chief = comparisons[0]!;
  const instrumental = (counts: number): number => INSTRUMENTAL_ZERO - 2.5 * Math.log10(counts);
  const method = zeroPoint
    ? `zero point +/-${zeroPoint.error.toFixed(3)} from ${zeroPoint.stars} reference stars`
    : comparisons.length > 1 && `comparison is the mean of ${comparisons.length} stars scaled to CNAME`;
  const lines = points
    .toRows()
    .filter(({ flux, flux_err, flags }) => flux > LEAST_SNR * flux_err && !(flags & PHOTOMETRY_FLAGS.SATURATED))
    .map(({ time_jd, flux, flux_err, mag, check_flux, check_mag, transparency, airmass, flags }) => {
      const own = zeroPoint ? mag : -2.5 * Math.log10((flux * star.level) / chief.level);
      const comparison = zeroPoint
        ? ["STD", "ENSEMBLE", "na"]
        : ["DIF", nameOf(chief), fixed(instrumental(chief.level * transparency), 4)];
      const checkMagnitude = zeroPoint
        ? check_mag
        : instrumental((check_flux ?? NaN) * (check?.level ?? NaN) * transparency);
      const notes = [filter === "O" && `filter ${band}`, method, ...flagWords(flags)].filter(Boolean).join("; ");
      return [
        ...[
          field(name, 30),
          time_jd.toFixed(5),
          fixed(own, 4),
          fixed((MAGNITUDES_PER_FLUX * flux_err) / flux, 4),
          filter,
          "NO",
        ],
        ...[...comparison, check ? nameOf(check) : "na", fixed(checkMagnitude, 4)],
        ...[fixed(airmass, 3), "na", field(chart, 20), field(notes, 100)],
      ].join(",");
    });
  const header = [
    ...[
      "TYPE=EXTENDED",
      `OBSCODE=${observer.toUpperCase()}`,
      "SOFTWARE=Skybutler",
      "DELIM=,",
      "DATE=JD",
      "OBSTYPE=CCD",
    ],
    "NAME,DATE,MAG,MERR,FILT,TRANS,MTYPE,CNAME,CMAG,KNAME,KMAG,AMASS,GROUP,CHART,NOTES",
  ];
  return `${[...header.map((line) => `#${line}`), ...lines].join("\n")}\n`;
}
