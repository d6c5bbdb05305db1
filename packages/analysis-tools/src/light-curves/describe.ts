import { counted, groupBy } from "@skybutler/daf-butler/internal";
import { median } from "../images/statistics.ts";
import { formatSkyPosition } from "../photometry/coordinates.ts";
import { formatPixel } from "../photometry/find-star.ts";
import { percent } from "../photometry/findings.ts";
import { flagWords } from "../photometry/flags.ts";
import type { UsedStar } from "../photometry/light-curve.ts";
import { FEWEST_FRAMES_TO_TELL } from "../photometry/variables.ts";
import type { LightCurve, StackPhotometry } from "./results.ts";

const RANKS_SHOWN = 5;

type Line = readonly [label: string, text: string] | false | null | undefined;

function starText({ id, ra, dec, name, ...place }: UsedStar): string {
  return [`${id} at pixel ${formatPixel(place)}`, ra !== null && formatSkyPosition(ra, dec!), name]
    .filter(Boolean)
    .join(", ");
}

/** Such as "2 saturated, 1 variable". */
const tally = (words: readonly string[]): string =>
  [...groupBy(words, (word) => word)].map(([word, { length }]) => `${length} ${word}`).join(", ");

function curveLines(curve: LightCurve): Line[] {
  const { star, comparisons, check, rejected, aperture, annulus, predicted, errorFloor, zeroPoint, notes } = curve;
  const points = curve.points.toRows();
  const flags = points.flatMap((point) => flagWords(point.flags));
  const floor = errorFloor > 0 ? `, and ${percent(errorFloor)}% more that all stars show was added to the errors` : "";
  const magnitude = median(points.map(({ mag }) => mag ?? NaN)).toFixed(3);
  return [
    ["star", starText(star)],
    ["aperture", `${aperture} pixels, with the sky from ${annulus.join(" to ")}`],
    ["comparison", `${comparisons.length === 1 ? "star" : "stars"} ${comparisons.map(({ id }) => id).join(", ")}`],
    rejected.length > 0 && ["not used", tally(rejected.map(({ reason }) => reason))],
    check && ["check star", `${starText(check)}, with a scatter of ${percent(check.scatter)}%`],
    points.length > 1 && [
      "scatter",
      `${percent(star.scatter)}% from frame to frame; the noise predicts ${percent(predicted)}%${floor}`,
    ],
    zeroPoint && [
      "magnitude",
      `${magnitude} ± ${zeroPoint.error.toFixed(3)}, by ${counted(zeroPoint.stars, "reference star")}`,
    ],
    flags.length > 0 && ["flags", tally(flags)],
    ...notes.map((note): Line => ["note", note]),
  ];
}

function catalogLines({ catalog: { length, meta } }: StackPhotometry): Line[] {
  const { zero_point, zero_point_err, zero_point_stars, reference_column, reference_problem, wcs_correction } = meta;
  const zeroPoint = `${zero_point?.toFixed(3)} ± ${zero_point_err?.toFixed(3)} in ${reference_column}, by ${counted(zero_point_stars ?? 0, "star")}`;
  return [
    ["stack", `${counted(length, "star")}, ${meta.fwhm.toFixed(1)} pixels wide`],
    zero_point !== undefined && ["zero point", zeroPoint],
    wcs_correction && ["note", "The frames' WCS is off, so places on the sky were corrected by the reference stars."],
    reference_problem !== undefined && ["zero point", `none. ${reference_problem}`],
  ];
}

function rankingLines({ variables, lightCurve }: StackPhotometry): Line[] {
  if (!variables) return [];
  if (variables.length === 0)
    return [["variables", "not ranked: that takes three frames with a time, and two unsaturated stars"]];
  const ranking = variables.toRows();
  const varying = ranking.filter(({ variable }) => variable);
  const canTell = ranking.some(({ frames }) => frames >= FEWEST_FRAMES_TO_TELL);
  const among = counted(ranking.length, "star");
  const count = canTell
    ? `${varying.length || "none"} among ${among}`
    : `${among} ranked, but it takes ${FEWEST_FRAMES_TO_TELL} frames to tell which vary`;
  // Without a light curve, the ranking is all that there is to show.
  const shown = (varying.length > 0 || lightCurve ? varying : ranking).slice(0, RANKS_SHOWN);
  return [
    ["variables", shown.length > varying.length ? `${count}. These scatter most:` : count],
    ...shown.map(({ id, scatter, expected, flags, ...place }): Line => {
      const figures = `scatter ${percent(scatter)}%, expected ${percent(expected)}%`;
      return ["", [`star ${id} at pixel ${formatPixel(place)}: ${figures}`, ...flagWords(flags)].join(", ")];
    }),
  ];
}

/** The lines that `pipetask photometry` prints for one stack. */
export function describePhotometry(result: StackPhotometry): string[] {
  const { target, band, lightCurve, problem, files } = result;
  const leftOut = (lightCurve ?? problem)?.leftOut ?? [];
  const lines: Line[] = [
    problem && ["problem", problem.message],
    ...(lightCurve ? curveLines(lightCurve) : []),
    ...leftOut.map(({ file, cause }): Line => ["left out", `${file}: ${cause}`]),
    ...catalogLines(result),
    ...rankingLines(result),
    ...Object.entries(files),
  ];
  const outcome = lightCurve ? `a light curve of ${counted(lightCurve.points.length, "frame")}` : "no light curve";
  return [
    `${target} in ${band}: ${outcome}`,
    ...lines.flatMap((line) => (line ? `  ${line[0].padEnd(12)} ${line[1]}` : [])),
  ];
}
