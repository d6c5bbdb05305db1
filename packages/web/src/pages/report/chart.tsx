import { dot, line, type PlotOptions, pointer, ruleX, ruleY, tip } from "@observablehq/plot";
import { formatInstant, formatValue } from "../../shared/format.ts";
import type { Chart, PageIndex } from "../../shared/page-data.ts";
import type { Child } from "../parts/pieces.tsx";
import { timeTicks } from "../parts/time-axis.ts";
import { colorOf, legendOf } from "./data.tsx";
import { Drawing } from "./drawing.tsx";

/** A series with more points than this is thinned to one for each cell of a grid, which keeps its outliers. */
const MOST_POINTS = 2000;
const [GRID_COLUMNS, GRID_ROWS] = [250, 60];

interface Point {
  readonly x: number;
  readonly y: number;
  readonly error: number;
  readonly label: string | undefined;
  readonly quantum: number | undefined;
}

function thinned(points: readonly Point[]): readonly Point[] {
  if (points.length <= MOST_POINTS) return points;
  const cellsAlong = (axis: "x" | "y", cells: number): ((point: Point) => number) => {
    const sorted = Float64Array.from(points, (point) => point[axis])
      .filter(Number.isFinite)
      .sort();
    return (point) => Math.round((cells * (point[axis] - sorted[0]!)) / (sorted.at(-1)! - sorted[0]!));
  };
  const [column, row] = [cellsAlong("x", GRID_COLUMNS), cellsAlong("y", GRID_ROWS)];
  return [...new Map(points.map((point) => [`${column(point)} ${row(point)}`, point])).values()];
}

function chartOf({ quanta: all }: PageIndex, chart: Chart, width: number): PlotOptions {
  const { title, xLabel, yLabel, xIsTime, yIsReversed, yIncludes = [], marks = [], quanta } = chart;
  const series = chart.series.map(({ x, y, errors, labels, style }, at) => {
    const points = x.map((_, n) => ({
      ...{ x: x[n] ?? Number.NaN, y: y[n] ?? Number.NaN, error: errors?.[n] ?? Number.NaN, quantum: quanta?.[n] },
      label: quanta ? all.dataId[quanta[n]!] : labels?.[n],
    }));
    return { points: thinned(points), style, color: colorOf(at) };
  });
  const points = series.flatMap((each) => each.points);
  const isCounted = !xIsTime && points.every(({ x }) => Number.isInteger(x));
  const describe = ({ x, y, error, label }: Point): string =>
    [
      label,
      xIsTime ? formatInstant(x) : !label && formatValue(x),
      formatValue(y) + (error > 0 ? ` ± ${formatValue(error)}` : ""),
    ]
      .filter(Boolean)
      .join("\n");
  return {
    ...{ height: width > 700 ? 320 : 190, marginLeft: 52, marginTop: 26, marginBottom: 48, inset: 8, ariaLabel: title },
    x: {
      ...{ label: xLabel ?? null, labelArrow: "none", ticks: width / 90, type: xIsTime ? "utc" : "linear" },
      ...(isCounted && { tickFormat: (x: number) => (Number.isInteger(x) ? String(x) : ""), tickSize: 0 }),
      ...(xIsTime && clockTicks([...points, ...marks], width)),
    },
    y: { label: yLabel ?? null, labelArrow: "none", grid: true, nice: true, ticks: 4, reverse: yIsReversed },
    marks: [
      ruleY(yIncludes, { strokeOpacity: 0 }),
      ruleX(marks, { x: "x", title: "label", stroke: "var(--failed)", strokeWidth: 2, strokeDasharray: "4 3" }),
      series.map(({ points: own, style, color }) => [
        ruleX(
          own.filter(({ error }) => error > 0),
          {
            x: "x",
            y1: (p: Point) => p.y - p.error,
            y2: (p: Point) => p.y + p.error,
            stroke: color,
            strokeOpacity: 0.45,
          },
        ),
        style === "line"
          ? line(own, { x: "x", y: "y", stroke: color })
          : dot(own, { x: "x", y: "y", fill: color, r: own.length > 100 ? 2 : 3.5 }),
      ]),
      tip(
        points.filter(({ x, y }) => Number.isFinite(x + y)),
        pointer({ x: "x", y: "y", title: describe, fill: "var(--card)" }),
      ),
    ],
  };
}

/** Ticks on the 24-hour clock, which Plot's own are not. */
function clockTicks(points: readonly { readonly x: number }[], width: number): PlotOptions["x"] {
  const times = Float64Array.from(points, ({ x }) => x)
    .filter(Number.isFinite)
    .sort();
  const labels = new Map(times.length > 0 ? timeTicks(times[0]!, times.at(-1)!, Math.max(2, width / 90)) : []);
  return {
    ticks: [...labels.keys()],
    tickFormat: (time: Date) => labels.get(Number(time))!.split(" ").reverse().join("\n"),
  };
}

/** A published plot. Where its points stand for quanta, a click opens the one under the pointer. */
export function PublishedChart({ index, chart }: { index: PageIndex; chart: Chart }): Child {
  const names = chart.series.flatMap(({ name }, at) => (name ? [[name, colorOf(at)] as const] : []));
  function open({ target }: PointerEvent): void {
    const { quantum } = ((target as Element).closest("svg") as { value?: Point } | null)?.value ?? {};
    if (quantum !== undefined) location.hash = `quantum-${quantum}`;
  }
  return (
    <div onPointerUp={open}>
      <Drawing draw={(width) => chartOf(index, chart, width)} />
      {chart.series.length > 1 && legendOf(names)}
    </div>
  );
}
