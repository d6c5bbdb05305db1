// Every command loads this file, so the code that reads and writes pixels is imported on first use.
import {
  defineStorageClass,
  type Formatter,
  jsonFormatter,
  registerStorageClass,
  type StorageClass,
} from "@skybutler/daf-butler";
import type { CalibrationSteps } from "../calibration/calibrate.ts";
import type { LeftOutFrame } from "../calibration/masters.ts";
import type { Match } from "../coadd/match.ts";
import type { Overlaps } from "../coadd/overlaps.ts";
import { componentOfImage } from "../fits/components.ts";
import type { FitsImage as FitsImageValue } from "../fits/image.ts";
import type { MaskedImage } from "../rubin/exposure.ts";
import type { Layout } from "../skymap/sky-map.ts";
import type { Alignment } from "../stacking/align.ts";
import type { StarField } from "../stars/detect.ts";
import { LightCurveReport, StarFluxes, StarList } from "./photometry.ts";
import { registerRubinClasses } from "./rubin.ts";

/** A FITS image in memory, with BSCALE, BZERO and BLANK applied. A cube's planes follow one another in `pixels`. */
export type FitsImage = FitsImageValue;

const fitsFormatter: Formatter<FitsImage> = {
  name: "skybutler.analysis_tools.FitsImageFormatter",
  extension: ".fits",
  otherExtensions: [".fit", ".fts", ".fz", ".fits.fz", ".fits.gz", ".fit.gz"],
  readParameters: ["rows", "bbox"],
  write: async (image, { ref }) => (await import("../fits/stored.ts")).writeStored(image, ref),
  guard: async (source, { id }, verifyWhole) => (await import("../fits/seal.ts")).guardBySeals(source, id, verifyWhole),
  read: async (source, { parameters }) => (await import("../fits/stored.ts")).readStored(source, parameters),
  readComponent: async (source, component, { parameters }) =>
    (await import("../fits/stored.ts")).readStoredComponent(source, component, parameters),
};

/**
 * Images, stored as FITS with their mask and variance. The read parameters `rows: [start, stop]` and
 * `bbox: { x, y, width, height }` read only that part, and the components `image`, `mask` and `variance` only that plane.
 * Rubin's exposures and images can be read as this class.
 */
export const FitsImage: StorageClass<FitsImage> = defineStorageClass<FitsImage>({
  name: "FitsImage",
  formatter: fitsFormatter,
  parameters: ["rows", "bbox"],
  derivedComponents: { image: "FitsImage", mask: "FitsImage", variance: "FitsImage" },
  getComponent: componentOfImage,
  converters: {
    Exposure: (exposure: MaskedImage) => exposure.toFitsImage(),
    MaskedImage: (image: MaskedImage) => image.toFitsImage(),
    Image: (image: FitsImage) => image,
  },
  is: (value) => (value as Partial<FitsImage> | null)?.pixels instanceof Float32Array,
});

/** The bytes of a PNG file. */
export const PngImage: StorageClass<Uint8Array> = defineStorageClass<Uint8Array>({
  name: "PngImage",
  pytype: "bytes",
  formatter: {
    name: "skybutler.analysis_tools.PngFormatter",
    extension: ".png",
    write: (bytes: Uint8Array) => bytes,
    read: (source) => source.read(),
  },
  is: (value) => value instanceof Uint8Array,
});

/** Which frames a step used and left out, and for a science frame what was done to it. */
export type ReductionReport = { used: number[]; leftOut: LeftOutFrame[]; steps?: CalibrationSteps };

const json = { pytype: "dict", formatter: jsonFormatter };
/** The stars of a frame, as JSON. */
export const StarTable: StorageClass<StarField> = defineStorageClass<StarField>({ name: "StarTable", ...json });
/** How the frames of a stack lie on each other, as JSON. */
export const AlignmentTable: StorageClass<Alignment> = defineStorageClass<Alignment>({
  name: "AlignmentTable",
  ...json,
});
export const ReductionReport: StorageClass<ReductionReport> = defineStorageClass<ReductionReport>({
  name: "ReductionReport",
  ...json,
});
/** The tracts and patches of a skymap, as JSON. */
export const SkyMapLayout: StorageClass<SkyMapLayout> = defineStorageClass<SkyMapLayout>({
  name: "SkyMapLayout",
  ...json,
});
export type SkyMapLayout = Layout;
/** What the warps of a patch show of the same sky and stars, as JSON. */
export const OverlapTable: StorageClass<Overlaps> = defineStorageClass<Overlaps>({ name: "OverlapTable", ...json });
/** The gain, background and weight of each image of a coadd, as JSON. */
export const MatchTable: StorageClass<Match> = defineStorageClass<Match>({ name: "MatchTable", ...json });

/**
 * Makes this package's storage classes known, so that a butler can read and write them, and lets it read Rubin's
 * exposures and catalogues. The commands do it for you.
 */
export function registerAnalysisTools(): void {
  registerStorageClass(FitsImage, PngImage, StarTable, AlignmentTable, ReductionReport);
  registerStorageClass(SkyMapLayout, OverlapTable, MatchTable);
  registerStorageClass(StarList, StarFluxes, LightCurveReport);
  registerRubinClasses();
}
