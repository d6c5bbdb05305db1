// The tasks of photometry.yaml.
import {
  ArrowAstropy,
  type DataCoordinate,
  type DatasetRef,
  type DeferredDatasetHandle,
  isButlerError,
  type Table,
} from "@skybutler/daf-butler";
import { defineTask, input, output, publishFinding } from "@skybutler/pipe-base";
import { z } from "zod";
import { COLORS } from "../calibration/bayer.ts";
import { catalogFrom, catalogOf, catalogTable } from "../photometry/catalog.ts";
import { isSite, isSkyPosition, type Site } from "../photometry/coordinates.ts";
import type { PhotometryError } from "../photometry/errors.ts";
import { findNamedStars, type NamedStars, type StarPlace } from "../photometry/find-star.ts";
import { lightCurveFinding, variablesFinding } from "../photometry/findings.ts";
import { type LightCurvePoint, makeLightCurve } from "../photometry/light-curve.ts";
import { measureFrame } from "../photometry/measure-frame.ts";
import type { FrameSource } from "../photometry/series.ts";
import { skyGridOf } from "../photometry/sky-grid.ts";
import { starListOf } from "../photometry/star-list.ts";
import { type RankedStar, rankingOf } from "../photometry/variables.ts";
import { withMagnitudes } from "../photometry/zero-point.ts";
import type { StarField } from "../stars/detect.ts";
import { FitsImage, StarTable } from "../storage/index.ts";
import { LightCurveReport, StarFluxes, StarList } from "../storage/photometry.ts";
import { batchFrames } from "./batches.ts";
import { exposureOf, FRAME, openRows, STACK } from "./shared.ts";

/** Raise this with any change to what these tasks compute, so that `--reuse` does not keep the older results. */
const VERSION = "4";

const STACKED = { name: "stack", storageClass: FitsImage, dimensions: STACK } as const;
const CATALOG = { name: "stack_catalog", storageClass: ArrowAstropy, dimensions: STACK } as const;
const LIST = { name: "star_list", storageClass: StarList, dimensions: STACK } as const;
const FLUXES = { name: "star_fluxes", storageClass: StarFluxes, dimensions: FRAME } as const;
const VARIABLES = { name: "variables", storageClass: ArrowAstropy, dimensions: STACK } as const;
export const REFERENCE = { name: "reference_catalog", storageClass: ArrowAstropy, dimensions: [] } as const;

const BY_FRAME = { dimensions: FRAME, multiple: true, deferLoad: true } as const;

const SERIES_INPUTS = {
  fluxes: input({ ...FLUXES, multiple: true, deferLoad: true }),
  list: input(LIST),
  catalog: input(CATALOG),
};

function sourcesOf(handles: readonly DeferredDatasetHandle<StarFluxes>[]): FrameSource[] {
  return handles.map((handle) => ({ ...exposureOf(handle), read: () => handle.get() }));
}

const subjectOf = (dataId: DataCoordinate): string => `${dataId.get("group")} in ${dataId.get("band")}`;

/** Finds and measures the stars of a stack. With a reference catalogue, it gives them magnitudes. */
export const catalogStars = defineTask({
  name: "catalogStars",
  version: VERSION,
  dimensions: STACK,
  config: z.strictObject({
    sigmas: z.number().positive().default(5).describe("The least height of a star, in units of the noise."),
    limit: z.int().min(10).default(10_000).describe("How many of the brightest stars to keep."),
    useReference: z.boolean().default(false).describe("Read reference_catalog, and find the zero point from it."),
    referenceColumn: z
      .string()
      .optional()
      .describe("Its column of magnitudes, or their band. By default, the stack's band."),
  }),
  inputs: ({ useReference }) => ({ stack: input(STACKED), reference: useReference ? input(REFERENCE) : undefined }),
  outputs: { catalog: output(CATALOG) },
  async run({ inputs: { stack, reference }, config: { sigmas, limit, referenceColumn }, dataId }) {
    const catalog = await catalogOf(stack, { sigmas, limit });
    const wanted = referenceColumn ?? String(dataId.get("band"));
    return { catalog: catalogTable(reference ? withMagnitudes(catalog, stack, reference, wanted) : catalog) };
  },
});

/** Copies a catalogue's stars into the list that is measured. Leave this task out to measure only the frames that are new. */
export const listStars = defineTask({
  name: "listStars",
  version: VERSION,
  dimensions: STACK,
  // The list is meant to outlast its catalogue. A report does not call a result outdated for the change of such an input.
  inputs: { catalog: input({ ...CATALOG, deferGraphConstraint: true }) },
  outputs: { list: output(LIST) },
  run: ({ inputs }) => ({ list: starListOf(catalogFrom(inputs.catalog)) }),
});

/** Measures every star of the list on a calibrated frame, in several apertures. In a long series, a quantum takes several frames. */
export const measureStars = defineTask({
  name: "measureStars",
  version: VERSION,
  dimensions: FRAME,
  config: z.strictObject({
    radii: z
      .array(z.number().min(1).max(200))
      .default([])
      .describe("In pixels. By default, from 0.6 to 2.6 times the stack's FWHM."),
    annulus: z
      .array(z.number().positive().max(500))
      .length(2)
      .refine(([inner, outer]) => outer! >= inner! + 1, "an inner radius, and an outer one that is larger by 1 or more")
      .optional()
      .describe("The inner and outer radius of the ring of sky, in pixels. By default, 3.5 and 6 times that FWHM."),
    channel: z
      .enum(COLORS)
      .optional()
      .describe("The colour of a colour camera's frames to measure. By default, their grey."),
  }),
  inputs: {
    images: input({ name: "calibrated_image", storageClass: FitsImage, ...BY_FRAME }),
    fields: input({ name: "stars", storageClass: StarTable, ...BY_FRAME }),
    list: input(LIST),
  },
  outputs: { fluxes: output({ ...FLUXES, multiple: true }) },
  adjustAllQuanta: (adjuster) => batchFrames(adjuster, ["images", "fields"], "fluxes"),
  async runQuantum({ context, inputRefs, outputRefs, config }) {
    const list = await context.get<StarList>(inputRefs.list);
    for (const ref of outputRefs.fluxes) {
      const isOwn = ({ dataId }: DatasetRef): boolean => dataId.key === ref.dataId.key;
      const image = await context.get<DeferredDatasetHandle<FitsImage>>(inputRefs.images.find(isOwn));
      const field = await context.get<DeferredDatasetHandle<StarField>>(inputRefs.fields.find(isOwn));
      if (image && field)
        await context.put(await measureFrame(await openRows(image), await field.get(), list, config), ref);
    }
  },
});

/** Ranks the stars of a stack by how much they vary from frame to frame. */
export const rankVariables = defineTask({
  name: "rankVariables",
  version: VERSION,
  dimensions: STACK,
  inputs: SERIES_INPUTS,
  outputs: { variables: output(VARIABLES) },
  async run({ inputs, dataId, metadata }) {
    const variables = await rankingOf(sourcesOf(inputs.fluxes), inputs.list, catalogFrom(inputs.catalog));
    if (variables.length > 0)
      publishFinding(metadata, variablesFinding(subjectOf(dataId), variables.toRows() as RankedStar[]));
    return { variables };
  },
});

const pair = z.array(z.number()).length(2);
const onSky = pair.refine(isSkyPosition, "a right ascension from 0 to 360 and a declination from -90 to 90");

const lightCurveConfig = z.strictObject({
  star: onSky
    .optional()
    .describe("The star's RA and Dec in degrees. With neither this nor a pixel, the first variable is taken."),
  pixel: pair.optional().describe("The star's x and y in the stack, counted from 0."),
  comparisonStars: z
    .array(onSky)
    .default([])
    .describe("The comparison stars, by RA and Dec. By default they are chosen."),
  comparisonPixels: z.array(pair).default([]).describe("The same, by x and y."),
  checkStar: onSky.optional().describe("The check star, by RA and Dec. By default it is chosen."),
  checkPixel: pair.optional().describe("The same, by x and y."),
  site: pair
    .refine(isSite, "a latitude and a longitude")
    .optional()
    .describe("In degrees north and east, in place of the headers'."),
});

function namedStarsOf(config: z.infer<typeof lightCurveConfig>): NamedStars {
  const placeOf = (sky?: number[], pixel?: number[]): StarPlace | undefined =>
    (sky ?? pixel) ? ({ sky, pixel } as StarPlace) : undefined;
  return {
    star: placeOf(config.star, config.pixel),
    comparisons: [
      ...config.comparisonStars.map((sky) => placeOf(sky)!),
      ...config.comparisonPixels.map((pixel) => placeOf(undefined, pixel)!),
    ],
    check: placeOf(config.checkStar, config.checkPixel),
  };
}

/** Makes the light curve of one star. If it cannot, it succeeds all the same, and its report says why. */
export const lightCurve = defineTask({
  name: "lightCurve",
  version: VERSION,
  dimensions: STACK,
  config: lightCurveConfig,
  inputs: ({ star, pixel }) => ({
    ...SERIES_INPUTS,
    stack: input({ ...STACKED, deferLoad: true }),
    variables: (star ?? pixel) ? undefined : input(VARIABLES),
  }),
  outputs: {
    curve: output({ name: "light_curve", storageClass: ArrowAstropy, dimensions: STACK, optional: true }),
    report: output({ name: "light_curve_report", storageClass: LightCurveReport, dimensions: STACK }),
  },
  async run({ inputs, config, dataId, metadata }) {
    const catalog = catalogFrom(inputs.catalog);
    const grid = skyGridOf(await openRows(inputs.stack), catalog.meta.wcs_correction);
    let [curve, report]: [Table | undefined, LightCurveReport] = [undefined, { leftOut: [] }];
    try {
      const found = findNamedStars(catalog, grid, namedStarsOf(config));
      const ranking = (inputs.variables?.toRows() ?? []) as RankedStar[];
      const isFree = (star: number): boolean => star !== found.check && !found.comparisons.includes(star);
      const star = found.star ?? ranking.flatMap(({ id, variable }) => (variable ? id - 1 : [])).find(isFree);
      if (star === undefined) return { curve, report };
      const options = {
        sky: config.pixel && (config.star as [number, number] | undefined),
        site: config.site as Site | undefined,
      };
      ({ table: curve, report } = await makeLightCurve(
        sourcesOf(inputs.fluxes),
        inputs.list,
        catalog,
        { ...found, star },
        options,
      ));
    } catch (error) {
      // One filter's problem must not stop the others.
      if (!isButlerError(error, "PHOTOMETRY")) throw error;
      const { problem: kind, message, leftOut } = error as PhotometryError;
      report = { problem: { kind, message }, leftOut: [...leftOut] };
    }
    publishFinding(
      metadata,
      lightCurveFinding(subjectOf(dataId), report, (curve?.toRows() ?? []) as LightCurvePoint[]),
    );
    return { curve, report };
  },
});
