// Writes the photometry of a stack to a folder.
import { join } from "node:path";
import { formatCsv, formatEcsv, Table } from "@skybutler/daf-butler";
import { renderThumbnail } from "../images/png.ts";
import { skyGridOf } from "../photometry/sky-grid.ts";
import { describeChanges, ExportFolder } from "../workflow/export-folder.ts";
import type { Steps } from "../workflow/steps.ts";
import { aavsoFilter, aavsoReport } from "./aavso.ts";
import { type Backdrop, CHART_SIDE, finderChart, variablesChart } from "./finder-chart.ts";
import type { PhotometryOptions } from "./options.ts";
import { lightCurvePlot } from "./plot.ts";
import type { LightCurve, StackPhotometry } from "./results.ts";
import type { TargetStack } from "./stacks.ts";

const MAIN_COLUMNS = ["time_jd", "bjd_tdb", "flux", "flux_err", "airmass", "flags", "file"] as const;

/** What a file holds, its name and its text. */
type ExportedFile = readonly [kind: string, name: string, text: string];

const safe = (text: string): string => text.replace(/[ <>:"\\|?*/\p{Cc}]/gu, "_");

/** The main columns, with what a reader of the file needs to know of how they were made. */
function mainTable(curve: LightCurve, name: string, band: string): Table {
  const { star, comparisons, check, aperture, annulus, predicted, errorFloor, zeroPoint, notes } = curve;
  const meta = {
    ...{ name, band, star, aperture, annulus, predicted_scatter: predicted, error_floor: errorFloor },
    ...{ zero_point: zeroPoint, comparisons, check, notes },
  };
  return new Table(curve.points.select(MAIN_COLUMNS).columns, { meta });
}

/** Each group of files has its own list in the folder, so that one star's export never deletes another's. */
async function writeGroup(
  steps: Steps,
  folder: string,
  group: string,
  files: readonly ExportedFile[],
): Promise<[string, string][]> {
  using out = new ExportFolder(folder, group);
  for (const [, name, text] of files) await out.write(name, text);
  for (const line of describeChanges(folder, await out.finish({ prune: true }))) steps.say(line);
  return files.map(([kind, name]) => [kind, join(folder, name)]);
}

/** Writes the files of a stack, and gives their paths by what they hold. */
export async function exportPhotometry(
  steps: Steps,
  stack: TargetStack,
  { target, band, catalog, variables, lightCurve }: StackPhotometry,
  folder: string,
  { name = target, star, aavso, channel }: PhotometryOptions,
): Promise<Record<string, string>> {
  const backdrop: Backdrop = {
    ...{
      width: stack.image.width,
      height: stack.image.height,
      fwhm: catalog.meta.fwhm,
      pixelRatio: catalog.meta.pixel_ratio,
    },
    png: await renderThumbnail(stack.image, CHART_SIDE),
    grid: skyGridOf(stack.image, catalog.meta.wcs_correction),
  };
  const field = safe(`${target}-${band}${stack.suffix}`);
  const ofField: ExportedFile[] = [
    ["catalogue", `catalog-${field}.ecsv`, formatEcsv(catalog, { guardFormulas: true })],
  ];
  if (variables?.length) {
    const chart = variablesChart(backdrop, `${target} in ${band}`, variables.toRows());
    ofField.push(
      ["ranking", `variables-${field}.csv`, formatCsv(variables)],
      ["their chart", `variables-${field}.svg`, chart],
    );
  }
  const paths = await writeGroup(steps, folder, `catalog-${field}`, ofField);
  if (!lightCurve) return Object.fromEntries(paths);

  const stem = safe(`${name}-${band}${stack.suffix}`);
  const title = `${star ? name : `Star ${lightCurve.star.id} of ${name}`} in ${band}`;
  const table = mainTable(lightCurve, name, band);
  const ofStar: ExportedFile[] = [
    ["light curve", `lightcurve-${stem}.csv`, formatCsv(table)],
    ["as ECSV", `lightcurve-${stem}.ecsv`, formatEcsv(table, { guardFormulas: true })],
    ["plot", `lightcurve-${stem}.svg`, lightCurvePlot(title, lightCurve)],
    ["finder", `finder-${stem}.svg`, finderChart(backdrop, title, lightCurve)],
    ["details", `details-${stem}.csv`, formatCsv(lightCurve.points)],
  ];
  if (aavso) {
    const subject = { name, filter: aavsoFilter(stack.band, channel), band };
    ofStar.push(["AAVSO", `aavso-${stem}.txt`, aavsoReport(lightCurve, subject, aavso)]);
  }
  return Object.fromEntries([...(await writeGroup(steps, folder, `lightcurve-${stem}`, ofStar)), ...paths]);
}
