// What a task tells the reader of a report. It travels as JSON text in the task's metadata, so it is stored with the
// run's provenance, and a task in any language can write it.
import type { TaskMetadata } from "../model/metadata.ts";

/** The key of a task's metadata that holds its findings, as a list of JSON texts. */
export const FINDINGS_KEY = "skybutler_findings";

/** A number, or `null` where there is none. NaN counts as `null`. */
type Value = number | null;

/** One figure, such as `{ name: "Seeing", value: 2.4, unit: "pixels" }`. */
export interface FindingMetric {
  readonly name: string;
  readonly value: Value | string;
  readonly unit?: string | undefined;
}

/** A PNG or a FITS image. Give one of `output`, `dataset` and `png`. */
export interface FindingPicture {
  /** The name of an output connection of the task that publishes it. */
  readonly output?: string | undefined;
  /** The id of any dataset in the repository. */
  readonly dataset?: string | undefined;
  /** The bytes of a PNG file, in base64. */
  readonly png?: string | undefined;
  readonly caption?: string | undefined;
}

/** Some points of a plot. All its lists have one length. */
export interface FindingSeries {
  /** Its name in the legend. */
  readonly name?: string | undefined;
  readonly x: readonly Value[];
  readonly y: readonly Value[];
  /** Half the length of each point's error bar. */
  readonly errors?: readonly Value[] | undefined;
  /** What each point is, such as the name of its file. It shows under the pointer. */
  readonly labels?: readonly string[] | undefined;
  /** Dots by default. */
  readonly style?: "dots" | "line" | undefined;
}

/** A chart, which the report draws to fit the reader's screen. */
export interface FindingPlot {
  readonly title: string;
  readonly xLabel?: string | undefined;
  readonly yLabel?: string | undefined;
  /** Whether x is a time, in milliseconds since 1970 UTC. */
  readonly xIsTime?: boolean | undefined;
  /** Whether y grows downwards, as magnitudes do. */
  readonly yIsReversed?: boolean | undefined;
  /** Values that the y axis includes whatever the points are, so that a small scatter looks small. */
  readonly yIncludes?: readonly number[] | undefined;
  readonly series: readonly FindingSeries[];
  /** Places to mark with an upright line, such as the time of a frame that was left out. */
  readonly marks?: readonly { readonly x: number; readonly label: string }[] | undefined;
}

export interface FindingTable {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (Value | string)[])[];
  /** Whether it stands beside the verdict. Otherwise it comes after the plots, folded. */
  readonly isProminent?: boolean | undefined;
}

/** A result for the report to show. */
export interface Finding {
  /**
   * With a title, the finding gets a card at the top of the report. Without one, the report charts each of its metrics
   * across all the quanta of the task.
   */
  readonly title?: string | undefined;
  /** Whether the result is sound, in a sentence. */
  readonly verdict?: { readonly level: "good" | "warning" | "bad"; readonly text: string } | undefined;
  readonly metrics?: readonly FindingMetric[] | undefined;
  readonly pictures?: readonly FindingPicture[] | undefined;
  readonly plots?: readonly FindingPlot[] | undefined;
  readonly tables?: readonly FindingTable[] | undefined;
}

/** JSON would write a typed array as an object, and refuses a `bigint`. */
function toPlain(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return Number(value);
  return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
}

/**
 * Adds a finding to a task's metadata, for the report of its run. A quantum may publish any number. One that is
 * malformed never fails the task: the report says what is wrong with it.
 *
 * @example
 * const metadata = new TaskMetadata(); // In a task, this is the `metadata` that `run` is given.
 * publishFinding(metadata, { metrics: [{ name: "Seeing", value: 2.4, unit: "pixels" }] });
 * publishFinding(metadata, {
 *   title: "Focus run",
 *   verdict: { level: "good", text: "The best focus is at step 1,200." },
 *   plots: [{ title: "Star width", xLabel: "Step", series: [{ x: [1100, 1200, 1300], y: [3.1, 2.2, 3.4] }] }],
 * });
 */
export function publishFinding(metadata: TaskMetadata, finding: Finding): void {
  metadata.add(FINDINGS_KEY, JSON.stringify(finding, toPlain));
}
