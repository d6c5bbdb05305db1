// What the tasks of photometry publish for the report of a run.

import { counted } from "@skybutler/daf-butler/internal";
import type { Finding, FindingSeries } from "@skybutler/pipe-base";
import { DAY } from "../frames/start-time.ts";
import { digits } from "./columns.ts";
import { flagWords } from "./flags.ts";
import type { LightCurvePoint, LightCurveReport } from "./light-curve.ts";
import { JD_OF_1970 } from "./times.ts";
import { FEWEST_FRAMES_TO_TELL, type RankedStar } from "./variables.ts";

const RANKS_SHOWN = 10;

/** A share as a percentage with two significant digits. */
export const percent = (share: number): number => digits(100 * share, 2);

function seriesOf(name: string, points: readonly LightCurvePoint[], column: "flux" | "check_flux"): FindingSeries {
  return {
    name,
    x: points.map(({ time_jd }) => Math.round((time_jd - JD_OF_1970) * DAY)),
    y: points.map((point) => point[column]),
    errors: points.map((point) => point[`${column}_err`]),
    labels: points.map(({ file, flags }) => [file, ...(column === "flux" ? flagWords(flags) : [])].join(", ")),
  };
}

/** `subject` names the target and the band. */
export function lightCurveFinding(
  subject: string,
  report: LightCurveReport,
  points: readonly LightCurvePoint[],
): Finding {
  const { summary, problem, leftOut } = report;
  const title = `Light curve of ${subject}`;
  const rows = leftOut.map(({ file, cause }) => [file, cause]);
  const lost =
    rows.length > 0
      ? [{ title: "Frames left out of the light curve", columns: ["File", "Cause"], rows, isProminent: true }]
      : [];
  if (!summary) return { title, verdict: { level: "bad", text: problem!.message }, tables: lost };

  const { star, comparisons, check, aperture, predicted, notes } = summary;
  const text = `${counted(points.length, "frame")} of the star at pixel ${star.x.toFixed(1)},${star.y.toFixed(1)}, with a scatter of ${percent(star.scatter)}%.`;
  const [clear, flagged] = [points.filter(({ flags }) => flags === 0), points.filter(({ flags }) => flags !== 0)];
  const series = [seriesOf("Measured", clear, "flux"), seriesOf("Flagged", flagged, "flux")].filter(
    ({ x }) => x.length > 0,
  );
  const axes = { xIsTime: true, xLabel: "UTC", yLabel: "Relative flux" };
  const fluxes = (clear.length > 0 ? clear : points).map(({ flux }) => flux).sort((a, b) => a - b);
  const checkPlot = {
    title: "Check star",
    ...axes,
    yIncludes: [fluxes[0]!, fluxes.at(-1)!],
    series: [seriesOf("Check star", points, "check_flux")],
  };
  return {
    title,
    verdict: { level: leftOut.length + notes.length > 0 ? "warning" : "good", text: [text, ...notes].join(" ") },
    metrics: [
      { name: "Scatter", value: percent(star.scatter), unit: "%" },
      { name: "Predicted", value: percent(predicted), unit: "%" },
      { name: "Aperture", value: aperture, unit: "pixels" },
      { name: "Comparison stars", value: comparisons.length },
    ],
    plots: [{ title: "Light curve", ...axes, series }, ...(check ? [checkPlot] : [])],
    tables: [
      ...lost,
      {
        title: "Comparison stars",
        columns: ["Star", "x", "y", "Weight, %", "Scatter, %"],
        rows: comparisons.map(({ id, x, y, weight, scatter }) => [String(id), x, y, percent(weight), percent(scatter)]),
      },
    ],
  };
}

export function variablesFinding(subject: string, ranking: readonly RankedStar[]): Finding {
  const count = ranking.filter(({ variable }) => variable).length;
  const found = count === 0 ? "none varies" : counted(count, "varies", "vary");
  const canTell = ranking.some(({ frames }) => frames >= FEWEST_FRAMES_TO_TELL);
  const text = canTell
    ? `Of ${counted(ranking.length, "star")}, ${found} by more than the errors allow.`
    : `It takes ${FEWEST_FRAMES_TO_TELL} frames to tell which stars vary.`;
  return {
    title: `Variable stars of ${subject}`,
    verdict: { level: canTell ? "good" : "warning", text },
    tables: [
      {
        title: "The stars that vary most",
        columns: ["Star", "x", "y", "Scatter, %", "Expected, %", "Variable"],
        rows: ranking
          .slice(0, RANKS_SHOWN)
          .map(({ id, x, y, scatter, expected, variable }) => [
            String(id),
            x,
            y,
            percent(scatter),
            percent(expected),
            variable ? "yes" : "no",
          ]),
        isProminent: count > 0,
      },
    ],
  };
}
