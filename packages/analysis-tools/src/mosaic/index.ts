// `mosaic`, and the parts of it and its commands that touch folders, repositories and the network.

export { type ExportedHips, exportHips, type HipsExportOptions } from "../hips/export.ts";
export { type HipsViewer, serveHips, type ViewerOptions } from "../hips/viewer.ts";
export { StepFailedError } from "../workflow/errors.ts";
export type { ReportWriter } from "../workflow/export-report.ts";
export { shippedPipeline } from "../workflow/shipped.ts";
export type { WorkObserver, WorkOptions } from "../workflow/steps.ts";
export { NoUsableImageError } from "./errors.ts";
export { type CoaddExportOptions, type ExportedCoadd, exportCoadds } from "./export-coadds.ts";
export { type ImageIngestOptions, type IngestedImages, ingestImages } from "./ingest.ts";
export { type MosaicOptions, type MosaicResult, mosaic } from "./make-mosaic.ts";
export type { MosaicChoices } from "./plan.ts";
export { registerSkyMap } from "./register-skymap.ts";
export { type ImageScan, type ImageScanOptions, type ScannedImage, type ScannedVisit, scanImages } from "./scan.ts";
export { OutputTooLargeError } from "./size.ts";
export type { MosaicSummary, UsedImage } from "./summary.ts";
