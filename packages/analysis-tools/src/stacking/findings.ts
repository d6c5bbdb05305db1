// What a report says of the frames of one stack.
import { counted } from "@skybutler/daf-butler/internal";
import type { Finding, FindingPlot, FindingTable } from "@skybutler/pipe-base";
import { mapPoint } from "../geometry/mapping.ts";
import { median } from "../images/statistics.ts";
import { type AlignedFrame, type Alignment, pixelSizeOf } from "./align.ts";

/** A frame as its observer knows it. */
export interface KnownFrame {
  readonly exposure: number;
  /** The name of its file. */
  readonly name: string;
  readonly seconds: number;
  /** In milliseconds since 1970 UTC, if it has a date. */
  readonly start: number | undefined;
}

/** A frame that is not in the stack. One that the user asked to leave out does not count against the night. */
export type RejectedFrame = KnownFrame & { readonly cause: string; readonly ignored?: boolean | undefined };

type UsedFrame = KnownFrame & AlignedFrame;

/** One thing that is known of every frame in a stack. */
interface Measure {
  readonly title: string;
  readonly unit: string;
  readonly yIncludes: readonly number[];
  of(frame: UsedFrame): number | null;
}

/** A figure as a report shows it. */
export const rounded = (value: number | null): number | null => (value === null ? null : Number(value.toPrecision(4)));

function measuresOf({ sky, grid, frames }: Alignment): Measure[] {
  const centre = { x: (grid?.width ?? 0) / 2, y: (grid?.height ?? 0) / 2 };
  const reference = grid?.exposure ?? frames[0]?.exposure;
  const driftOf = (frame: UsedFrame): number => {
    const { x, y } = mapPoint(frame, centre);
    const size = pixelSizeOf(frame);
    return Math.hypot(size * x - centre.x, size * y - centre.y);
  };
  return [
    { title: "Exposure", unit: "s", yIncludes: [0], of: ({ seconds }) => seconds },
    { title: "Seeing", unit: "FWHM, pixels", yIncludes: [0], of: ({ fwhm }) => fwhm },
    // Scaling a frame and adding its offset gives the stack's sky, so undoing both gives the sky that the frame saw.
    { title: "Sky", unit: "counts/s", yIncludes: [0], of: ({ offset, scale }) => (sky - offset[0]!) / scale },
    { title: "Transparency", unit: "%", yIncludes: [0, 100], of: ({ transparency = 1 }) => 100 * transparency },
    {
      title: "Alignment",
      unit: "median miss, pixels",
      yIncludes: [0, 0.25],
      // The frame that gives the grid is not aligned to anything.
      of: ({ exposure, residual }) => (exposure === reference ? null : residual),
    },
    { title: "Drift", unit: "pixels", yIncludes: [0, 1], of: driftOf },
  ];
}

/** Each measure against time. Where a frame has no date, or all have the same, the frames are numbered instead. */
function plotsOf(
  measures: readonly Measure[],
  used: readonly UsedFrame[],
  rejected: readonly RejectedFrame[],
): FindingPlot[] {
  const all = [...used, ...rejected];
  const xIsTime = all.every(({ start }) => start !== undefined) && new Set(all.map(({ start }) => start)).size > 1;
  const byName = new Intl.Collator("en", { numeric: true });
  const order = xIsTime ? [] : all.toSorted((a, b) => byName.compare(a.name, b.name));
  const xOf = (frame: UsedFrame | RejectedFrame): number => (xIsTime ? frame.start! : order.indexOf(frame) + 1);
  const [x, labels] = [used.map(xOf), used.map(({ name }) => name)];
  const marks = rejected.map((frame) => ({ x: xOf(frame), label: `Left out: ${frame.name}` }));
  return measures.map(({ title, unit, yIncludes, of }) => ({
    ...{ title, xIsTime, xLabel: xIsTime ? "UTC" : "Frame", yLabel: unit, yIncludes, marks },
    series: [{ x, y: used.map((frame) => rounded(of(frame))), labels }],
  }));
}

function tableOf(measures: readonly Measure[], used: readonly UsedFrame[]): FindingTable {
  const timeOf = ({ start }: UsedFrame): string =>
    start === undefined ? "" : new Date(start).toISOString().slice(0, 19).replace("T", " ");
  return {
    title: "Frames used",
    columns: ["File", "Start (UTC)", ...measures.map(({ title, unit }) => `${title} (${unit})`)],
    rows: used.map((frame) => [frame.name, timeOf(frame), ...measures.map(({ of }) => rounded(of(frame)))]),
  };
}

/** The table of the files that were not used, or none if there are no such files. */
function leftOutTable(files: readonly { readonly name: string; readonly cause: string }[]): FindingTable[] {
  const rows = files.map(({ name, cause }) => [name, cause]);
  return rows.length > 0 ? [{ title: "Left out", columns: ["File", "Cause"], rows, isProminent: true }] : [];
}

/** The finding on the files that belong to no result, or none if there are no such files. */
export function leftOutFindings(files: readonly { file: string; cause: string; ignored?: boolean }[]): Finding[] {
  if (files.length === 0) return [];
  const level = files.every(({ ignored }) => ignored) ? "good" : "warning";
  const tables = leftOutTable(files.map(({ file, cause }) => ({ name: file, cause })));
  return [{ title: "Other files", verdict: { level, text: `${counted(files.length, "file")} left out.` }, tables }];
}

/**
 * Says how many frames of a target and filter went into its stack, which did not and why, and what each was like.
 * `known` describes at least the frames of the alignment. By default the rejected frames are those that it left out.
 */
export function stackFinding(
  { target, filter }: { readonly target: unknown; readonly filter: unknown },
  alignment: Alignment,
  known: readonly KnownFrame[],
  allRejected?: readonly RejectedFrame[],
): Finding & Required<Pick<Finding, "verdict">> {
  const byExposure = new Map(known.map((frame) => [frame.exposure, frame]));
  const used = alignment.frames.map((frame) => ({ ...byExposure.get(frame.exposure)!, ...frame }));
  const rejected: readonly RejectedFrame[] =
    allRejected ?? alignment.leftOut.map((frame) => ({ ...byExposure.get(frame.exposure)!, ...frame }));
  const lost = rejected.filter(({ ignored }) => !ignored).length;
  const total = counted(used.length + rejected.length, "frame");
  const title = `${target} in ${filter}`;
  if (used.length === 0)
    return {
      title,
      verdict: { level: lost > 0 ? "bad" : "good", text: `There is no stack: 0 of ${total} used.` },
      tables: leftOutTable(rejected),
    };
  const measures = measuresOf(alignment);
  const seconds = used.reduce((sum, frame) => sum + frame.seconds, 0);
  return {
    title,
    verdict: {
      level: lost === 0 ? "good" : lost < used.length ? "warning" : "bad",
      text: `${used.length} of ${total} used${rejected.length > 0 ? `, ${rejected.length} left out` : ""}.`,
    },
    metrics: [
      { name: "Exposure", value: Number(seconds.toPrecision(6)), unit: "s" },
      { name: "Median seeing", value: Number(median(used.map(({ fwhm }) => fwhm)).toFixed(1)), unit: "pixels" },
    ],
    plots: used.length + rejected.length > 1 ? plotsOf(measures, used, rejected) : [],
    tables: [...leftOutTable(rejected), tableOf(measures, used)],
  };
}
