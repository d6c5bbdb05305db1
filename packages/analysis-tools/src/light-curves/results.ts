// Reads what the tasks made of a stack.
import { basename } from "node:path";
import { type Butler, type DatasetRef, Table } from "@skybutler/daf-butler";
import { RAW_RUN, readRawNotes } from "../ingest/notes.ts";
import type { CatalogMeta, CatalogStar } from "../photometry/catalog.ts";
import { PhotometryError } from "../photometry/errors.ts";
import type { LightCurvePoint, LightCurveSummary } from "../photometry/light-curve.ts";
import type { LeftOutPoint } from "../photometry/series.ts";
import type { RankedStar } from "../photometry/variables.ts";
import { LightCurveReport } from "../storage/photometry.ts";
import { newestIn, PHOTOMETRY } from "./collections.ts";
import type { TargetStack } from "./stacks.ts";

/** A light curve, in order of time, and how it was made. */
export interface LightCurve extends LightCurveSummary {
  readonly points: Table<LightCurvePoint>;
  readonly leftOut: readonly LeftOutPoint[];
}

/** The photometry of one stack and its frames. */
export interface StackPhotometry {
  readonly target: string;
  /** The filter, or the channel of a colour camera if one was asked for. */
  readonly band: string;
  readonly catalog: Table<CatalogStar> & { readonly meta: CatalogMeta };
  /** Absent if a star was named in this and every earlier call, or if that star is not on this stack. */
  readonly variables: Table<RankedStar> | undefined;
  /** Absent if there is a `problem`, or if no star was named and none varies. */
  readonly lightCurve: LightCurve | undefined;
  readonly problem: PhotometryError | undefined;
  /** The paths of its exported files, by what they hold. */
  readonly files: Readonly<Record<string, string>>;
}

/** A stack's table of this type, if it has one, without what a repository notes in its metadata. */
export async function readResult<Row extends object>(
  butler: Butler,
  type: string,
  stack: TargetStack,
): Promise<Table<Row> | undefined> {
  const ref = await resultOf(butler, type, stack);
  if (!ref) return undefined;
  const { columns, meta } = await butler.get<Table>(ref);
  return new Table(columns, {
    meta: Object.fromEntries(Object.entries(meta).filter(([key]) => !key.startsWith("LSST."))),
  });
}

async function resultOf(butler: Butler, type: string, { ref }: TargetStack): Promise<DatasetRef | undefined> {
  return (await newestIn(butler, type, PHOTOMETRY)).get(ref.dataId.key);
}

/**
 * The names of some frames' files as they are on the user's disk, which the registry knows only in a simplified form.
 * Where two have one name, as each night's `001.fits` has, all get their folders too.
 */
async function fileNames(
  butler: Butler,
  frames: readonly Pick<LeftOutPoint, "exposure" | "file">[],
): Promise<Map<number, string>> {
  const notes = (await readRawNotes(butler, RAW_RUN)).frames;
  const choices = (["name", "mapPath", "path"] as const).map((kind) =>
    frames.map(({ exposure, file }) => {
      const note = notes[exposure];
      return (kind === "name" ? note?.path && basename(note.path) : note?.[kind]) ?? file;
    }),
  );
  const names = choices.find((choice) => new Set(choice).size === choice.length) ?? choices[0]!;
  return new Map(frames.map(({ exposure }, n) => [exposure, names[n]!]));
}

export async function readLightCurve(
  butler: Butler,
  stack: TargetStack,
): Promise<Pick<StackPhotometry, "lightCurve" | "problem">> {
  const report = await butler.get((await resultOf(butler, "light_curve_report", stack))!, {
    storageClass: LightCurveReport,
  });
  const { summary, problem } = report;
  const table = summary && (await readResult<LightCurvePoint>(butler, "light_curve", stack));
  const rows = table?.toRows() ?? [];
  const names = await fileNames(butler, [...rows, ...report.leftOut]);
  const leftOut = report.leftOut.map((frame) => ({ ...frame, file: names.get(frame.exposure)! }));
  if (!summary || !table)
    return { lightCurve: undefined, problem: problem && new PhotometryError(problem.kind, problem.message, leftOut) };
  const columns = table.columns.map((column) =>
    column.name === "file" ? { ...column, values: rows.map(({ exposure }) => names.get(exposure)!) } : column,
  );
  return { lightCurve: { ...summary, points: new Table(columns), leftOut }, problem: undefined };
}
