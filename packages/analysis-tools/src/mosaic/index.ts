// The parts of `pipetask mosaic` and its commands that touch folders, repositories and the network.
export { offsetOf } from "../coadd/match.ts";
export { hipsTaskOf } from "../hips/builder.ts";
export { colorBands } from "../hips/colors.ts";
export { coveredPixels, findCoadds } from "../hips/coverage.ts";
export { type ExportedHips, exportHips, type HipsExportOptions } from "../hips/export.ts";
export { cellScale, DEEPEST_ORDER, LOWEST_ORDER, quantumOrderOf } from "../hips/level.ts";
export { type HipsViewer, serveHips, type ViewerOptions } from "../hips/viewer.ts";
export { shippedPipeline } from "../reduction/shipped.ts";
export { parseSkyMapConfig } from "../skymap/config.ts";
export { fittedName, readSkyMaps, registerSkyMap, SKYMAP_RUN } from "../skymap/register.ts";
export { type ExportedCoadd, exportCoadds } from "./export-coadds.ts";
export { findImages, IMAGE_RUN, ingestImages } from "./ingest.ts";
export { type MosaicChoices, type MosaicPlan, planMosaic, readMatches, readSkyImages, whereVisits } from "./plan.ts";
export { type ImageScan, type ImageScanOptions, type ScannedImage, type ScannedVisit, scanImages } from "./scan.ts";
export { checkSize, hipsBytes, mosaicBytes, OutputTooLargeError } from "./size.ts";
