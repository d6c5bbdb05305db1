// The plot of a light curve: the star, the check star, and the conditions that may explain what they do.
import { counted } from "@skybutler/daf-butler/internal";
import { DAY } from "../frames/start-time.ts";
import { median } from "../images/statistics.ts";
import { percent } from "../photometry/findings.ts";
import { flagWords, PHOTOMETRY_FLAGS } from "../photometry/flags.ts";
import type { LightCurvePoint } from "../photometry/light-curve.ts";
import { JD_OF_1970 } from "../photometry/times.ts";
import { layOutTimes, placeOf, type Span, ticksBetween } from "./axes.ts";
import type { LightCurve } from "./results.ts";
import { element, line, page, text, tooltip } from "./svg.ts";

const [WIDTH, LEFT, RIGHT, TOP, GAP] = [1000, 84, 980, 86, 12];
const [BLUE, ORANGE, GREY, DARK] = ["#2a6fb5", "#d9730d", "#777", "#111"];
/** With so many points, their means in bins are drawn over them. */
const FEWEST_TO_BIN = 60;

interface Dot {
  readonly time: number;
  readonly value: number;
  readonly error?: number;
  readonly color: string;
  readonly label?: string;
}

interface Panel {
  readonly label: string;
  readonly height: number;
  readonly dots: readonly Dot[];
  /** The least range of values that it shows, so that a small scatter looks small. */
  readonly leastRange: number;
  readonly bins?: readonly Dot[];
  readonly isReversed?: boolean;
}

/** The range that holds the dots with their errors, but for the few whose errors would dwarf the rest. */
function rangeOf({ dots, leastRange }: Panel): [low: number, high: number] {
  const usual = median(dots.map(({ error = 0 }) => error));
  const ends = dots
    .filter(({ error = 0 }) => error <= 4 * usual)
    .flatMap(({ value, error = 0 }) => [value - error, value + error]);
  const [low, high] = [ends.reduce((a, b) => Math.min(a, b)), ends.reduce((a, b) => Math.max(a, b))];
  const half = Math.max(1.1 * (high - low), leastRange) / 2;
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

function drawPanel(panel: Panel, top: number, spans: readonly Span[], flips: readonly number[]): string[] {
  const { label, height, dots, bins = [], isReversed } = panel;
  const [low, high] = rangeOf(panel);
  const yOf = (value: number): number => {
    const share = Math.min(1, Math.max(0, (value - low) / (high - low)));
    return top + height * (isReversed ? share : 1 - share);
  };
  const ticks = ticksBetween(low, high, Math.max(2.5, height / 50));
  const frames = spans.flatMap(({ from, to, left, right }) => [
    ...ticks.map(({ value }) => line(left, yOf(value), right, yOf(value), "#e8e8e8")),
    ...ticksBetween(from, to, (right - left) / 110).map(({ value }) =>
      line(placeOf(spans, value), top, placeOf(spans, value), top + height, "#e8e8e8"),
    ),
    element("rect", { x: left, y: top, width: right - left, height, fill: "none", stroke: "#999" }),
  ]);
  const draw = ({ time, value, error, color, label: name }: Dot, radius: number, opacity: number): string => {
    const [x, y] = [placeOf(spans, time), yOf(value)];
    const hint = name ? tooltip(name) : "";
    // A point beyond the range is drawn as an arrow at the edge.
    if (value < low || value > high)
      return element("path", { d: `M${x.toFixed(1)} ${y}l-4 ${y === top ? 7 : -7}h8z`, fill: color }, hint);
    const bar = error
      ? line(x, yOf(value - error), x, yOf(value + error), color, { "stroke-opacity": opacity / 2 })
      : "";
    return bar + element("circle", { cx: x, cy: y, r: radius, fill: color, "fill-opacity": opacity }, hint);
  };
  return [
    ...frames,
    ...ticks.map((tick) => text(LEFT - 6, yOf(tick.value) + 4, tick.label, { "text-anchor": "end", "font-size": 12 })),
    text(0, 0, label, { transform: `translate(24 ${top + height / 2}) rotate(-90)`, "text-anchor": "middle" }),
    ...flips.map((time) =>
      line(placeOf(spans, time), top, placeOf(spans, time), top + height, GREY, { "stroke-dasharray": "5 4" }),
    ),
    ...dots.map((dot) => draw(dot, dots.length < FEWEST_TO_BIN && dot.error ? 3.2 : 2.2, bins.length > 0 ? 0.6 : 0.9)),
    ...bins.map((dot) => draw(dot, 3.6, 1)),
  ];
}

/** The weighted means of runs of dots, each within one span. */
function binned(dots: readonly Dot[], spans: readonly Span[]): Dot[] {
  if (dots.length < FEWEST_TO_BIN) return [];
  const size = Math.max(5, Math.round(dots.length / 35));
  return spans.flatMap(({ from, to }) => {
    const own = dots.filter(({ time }) => time >= from && time <= to);
    const count = Math.floor(own.length / size);
    return Array.from({ length: count }, (_, n) => {
      const run = own.slice(Math.round((n * own.length) / count), Math.round(((n + 1) * own.length) / count));
      const weight = run.reduce((sum, { error }) => sum + error! ** -2, 0);
      const mean = (key: "time" | "value"): number =>
        run.reduce((sum, dot) => sum + dot[key] * dot.error! ** -2, 0) / weight;
      return { time: mean("time"), value: mean("value"), error: weight ** -0.5, color: DARK };
    });
  });
}

function panelsOf(
  { check }: LightCurve,
  points: readonly LightCurvePoint[],
  times: readonly number[],
  spans: readonly Span[],
): Panel[] {
  const dotsOf = (dotOf: (point: LightCurvePoint) => Omit<Dot, "time" | "value"> & { value: number | null }): Dot[] =>
    points.map((point, n) => ({ ...dotOf(point), time: times[n]! })).filter((dot): dot is Dot => dot.value !== null);
  const plain = (column: "airmass" | "transparency" | "fwhm"): Dot[] =>
    dotsOf((point) => ({ value: point[column], color: GREY }));
  const own = dotsOf(({ flux, flux_err, flags, file }) => ({
    ...{ value: flux, error: flux_err, color: flags ? ORANGE : BLUE },
    label: [file, ...flagWords(flags)].join(", "),
  }));
  const sound = own.filter((_, n) => !(points[n]!.flags & (PHOTOMETRY_FLAGS.SATURATED | PHOTOMETRY_FLAGS.OUTLIER)));
  const main = { label: "Relative flux", height: 330, dots: own, bins: binned(sound, spans), leastRange: 0.002 };
  const [low, high] = rangeOf(main);
  const steady = dotsOf(({ check_flux, check_flux_err }) => ({
    value: check_flux,
    error: check_flux_err ?? 0,
    color: "#2e8b57",
  }));
  const panels = [
    main,
    {
      label: `Check star ${check?.id}`,
      height: 130,
      dots: steady,
      bins: binned(steady, spans),
      leastRange: ((high - low) * 130) / main.height,
    },
    { label: "Transp.", height: 70, dots: plain("transparency"), leastRange: 0.1 },
    { label: "FWHM, px", height: 70, dots: plain("fwhm"), leastRange: 0.5 },
    { label: "Airmass", height: 70, dots: plain("airmass"), leastRange: 0.1, isReversed: true },
  ];
  return panels.filter(({ dots }) => dots.length > 0);
}

function legend(entries: readonly (readonly [color: string, words: string] | false)[]): string[] {
  let x = LEFT;
  return entries.flatMap((entry) => {
    if (!entry) return [];
    const [color, words] = entry;
    const start = x;
    x += 36 + 6.3 * words.length;
    const sign =
      color === GREY
        ? line(start + 5, TOP - 19, start + 5, TOP - 5, GREY, { "stroke-dasharray": "5 4" })
        : element("circle", { cx: start + 5, cy: TOP - 12, r: 3.6, fill: color });
    return [sign, text(start + 14, TOP - 8, words, { "font-size": 12 })];
  });
}

/** The plot, as SVG. */
export function lightCurvePlot(title: string, curve: LightCurve): string {
  const points = curve.points.toRows();
  const hasBjd = points.every(({ bjd_tdb }) => bjd_tdb !== null);
  const dates = points.map(({ time_jd, bjd_tdb }) => (hasBjd ? bjd_tdb! : time_jd));
  const zero = Math.floor(dates[0]!);
  const times = dates.map((date) => date - zero);
  const spans = layOutTimes(times, LEFT, RIGHT);
  const flips = times.flatMap((time, n) => {
    const isTurned = n > 0 && Math.cos(((points[n]!.rotation - points[n - 1]!.rotation) * Math.PI) / 180) < 0;
    return isTurned && time - times[n - 1]! < 0.3 ? (time + times[n - 1]!) / 2 : [];
  });
  const panels = panelsOf(curve, points, times, spans);
  const flags = points.reduce((all, point) => all | point.flags, 0);
  const parts = legend([
    points.some((point) => point.flags === 0) && [BLUE, "One frame"],
    Boolean(panels[0]!.bins?.length) && [DARK, "Mean of several"],
    flips.length > 0 && [GREY, "Meridian flip"],
    flags !== 0 && [ORANGE, `Flagged: ${flagWords(flags).join(", ")}`],
  ]);
  let top = TOP;
  for (const panel of panels) {
    parts.push(drawPanel(panel, top, spans, flips).join("\n"));
    top += panel.height + GAP;
  }
  for (const { from, to, left, right } of spans)
    for (const { value, label } of ticksBetween(from, to, (right - left) / 110))
      parts.push(text(placeOf(spans, value), top + 5, label, { "text-anchor": "middle", "font-size": 12 }));
  parts.push(
    text((LEFT + RIGHT) / 2, top + 28, `${hasBjd ? "BJD (TDB)" : "JD (UTC)"} − ${zero}`, { "text-anchor": "middle" }),
  );

  const { star, comparisons, aperture, predicted } = curve;
  const start = new Date((points[0]!.time_jd - JD_OF_1970) * DAY).toISOString().slice(0, 16).replace("T", " ");
  const subtitle = [
    `${counted(points.length, "frame")} from ${start} UTC`,
    `aperture ${aperture} px`,
    counted(comparisons.length, "comparison star"),
    `scatter ${percent(star.scatter)}%, predicted ${percent(predicted)}%`,
  ];
  return page(WIDTH, top + 44, title, subtitle.join("  ·  "), parts);
}
