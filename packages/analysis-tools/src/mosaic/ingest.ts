import { resolve } from "node:path";
import { type Butler, DatasetRef, DatasetType } from "@skybutler/daf-butler";
import { Circle, type ConvexPolygon, type Region } from "@skybutler/daf-butler/geometry";
import { groupBy } from "@skybutler/daf-butler/internal";
import { registryName } from "../frames/names.ts";
import { nightOf, UNDATED } from "../frames/nights.ts";
import { DAY, startOf } from "../frames/start-time.ts";
import { firstText, secondsOf, TARGETS } from "../frames/translate.ts";
import type { IngestRawsOptions } from "../ingest/raws.ts";
import {
  ingestContents,
  insertRecords,
  instrumentRecord,
  observationName,
  purge,
  type Records,
  span,
} from "../ingest/steps.ts";
import { registerAnalysisTools } from "../storage/index.ts";
import { regionAround } from "../wcs/footprint.ts";
import { fileOpener } from "./image-file.ts";
import type { ImageScan, ScannedVisit } from "./scan.ts";
import { isHeldIntact, preparedFile, retireReplaced } from "./stored-images.ts";

/** The RUN that calibrated images go to by default. */
export const IMAGE_RUN = "images/all";

export type ImageIngestOptions = Pick<IngestRawsOptions, "run" | "transfer">;

/** How many images were new, were there already, had to be taken in again, and made way for a corrected version. */
export type IngestedImages = Readonly<Record<"added" | "known" | "renewed" | "replaced", number>>;

function regionOf({ images }: ScannedVisit): Region {
  if (images.length === 1) return images[0]!.region;
  if (images.some(({ region }) => region.kind !== "polygon")) return Circle.full();
  return regionAround(images.flatMap(({ region }) => (region as ConvexPolygon).vertices));
}

function recordsOf(scanned: ScannedVisit): Records {
  const { file, instrument, band, visit, images } = scanned;
  const { header } = images[0]!;
  const [seconds, target] = [secondsOf(header), firstText(header, TARGETS)];
  // A registry cannot hold the date of an old plate. The coadd's header still gets it.
  const start = [startOf(header, seconds)].find((time) => time! > UNDATED);
  const night = nightOf(start ?? UNDATED, DAY / 2);
  return {
    instrument: [instrumentRecord(instrument)],
    detector: images.map((_, id) => ({ instrument, id, full_name: `image${id}`, purpose: "SCIENCE" })),
    physical_filter: [{ instrument, name: band, band }],
    day_obs: [{ instrument, id: night.id, timespan: span(night.begin, night.end) }],
    visit: [
      {
        instrument,
        id: visit,
        name: observationName(file, visit),
        physical_filter: band,
        day_obs: night.id,
        exposure_time: seconds ?? null,
        target_name: target ? registryName(target, 64) : null,
        timespan: start === undefined ? null : span(start, start + Math.max(1, 1000 * Math.min(seconds ?? 0, 1e8))),
        region: regionOf(scanned),
      },
    ],
    visit_detector_region: images.map(({ region }, detector) => ({ instrument, visit, detector, region })),
  };
}

/** Stores each image as a plain file of its own, so that a dataset reads as just that image, with its planes. */
async function ingestApart(butler: Butler, { images }: ScannedVisit, refs: readonly DatasetRef[]): Promise<void> {
  const open = fileOpener();
  await ingestContents(butler, refs, (n) => preparedFile(open, images[n]!.recipe));
}

/** The calibrated images in some collections. */
export async function findImages(butler: Butler, collections: readonly string[], where = ""): Promise<DatasetRef[]> {
  registerAnalysisTools();
  if (!(await butler.registry.findDatasetType("sky_image"))) return [];
  return butler.registry.query({ collections }).where(where).datasets("sky_image", collections).toArray();
}

/**
 * Records scanned files as visits with the regions of their detectors, and ingests their images as `sky_image`. An
 * image whose copy is missing or damaged is taken in again. The older version of a file that was corrected moves to
 * the run `<run>/replaced`.
 */
export async function ingestImages(
  butler: Butler,
  { visits }: ImageScan,
  { run = IMAGE_RUN, transfer = "copy" }: ImageIngestOptions = {},
): Promise<IngestedImages> {
  registerAnalysisTools();
  const { registry } = butler;
  const dimensions = registry.universe.conform(["instrument", "visit", "detector"]);
  const datasetType = new DatasetType({ name: "sky_image", dimensions, storageClass: "FitsImage" });
  await registry.registerRun(run, { doc: "Calibrated images with a WCS." });
  await butler.registerDatasetType(datasetType);
  const held = groupBy(await findImages(butler, [run]), ({ dataId }) => Number(dataId.get("visit")));
  const fresh: ScannedVisit[] = [];
  for (const visit of visits) if (!(await isHeldIntact(butler, visit, held.get(visit.visit) ?? []))) fresh.push(visit);
  const again = fresh.filter(({ visit }) => held.has(visit));
  const outdated = again.flatMap(({ visit }) => held.get(visit)!);
  await purge(butler, outdated);
  await registry.transaction(async () => {
    await insertRecords(butler, fresh.map(recordsOf));
    // An earlier version may have read the WCS of these less exactly.
    await insertRecords(butler, again.map(recordsOf), ["visit", "visit_detector_region"]);
  });
  const dataIds = await registry.expandDataIds(
    fresh.flatMap(({ instrument, visit, images }) => images.map((_, detector) => ({ instrument, visit, detector }))),
    { dimensions },
  );
  const waiting = dataIds.map((dataId) => new DatasetRef({ datasetType, dataId, run }));
  const files = fresh.map((visit) => ({ visit, refs: waiting.splice(0, visit.images.length) }));
  const whole = files.filter(({ visit }) => visit.isWhole);
  await butler.ingest(
    whole.map(({ visit, refs }) => ({ path: resolve(visit.file), refs, extension: ".fits" })),
    { transfer },
  );
  for (const { visit, refs } of files) if (!visit.isWhole) await ingestApart(butler, visit, refs);
  const replaced = await retireReplaced(butler, run, held, visits);
  const count = (some: readonly ScannedVisit[]): number => some.reduce((sum, { images }) => sum + images.length, 0);
  return { added: count(fresh) - count(again), known: count(visits) - count(fresh), renewed: count(again), replaced };
}
