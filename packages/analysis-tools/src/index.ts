export { assembleWarps, type CoaddOptions } from "./coadd/assemble.ts";
export type { Kernel } from "./coadd/kernels.ts";
export { type Match, type MatchedImage, type MatchOptions, matchImages } from "./coadd/match.ts";
export { measureWarps, type NamedWarp, type Overlaps } from "./coadd/overlaps.ts";
export { type WarpOptions, warpImage } from "./coadd/warp.ts";
export { cutOut } from "./fits/cut-out.ts";
export { FitsError } from "./fits/errors.ts";
export { type DistortionTable, type FitsCard, FitsHeader, type FitsValue } from "./fits/header.ts";
export { type FitsImageInfo, type Image, type ImageRows, rowsOf } from "./fits/image.ts";
export { MASK, type Mask, type MaskBits, type MaskPixels, type MaskRows, maskValue } from "./fits/mask.ts";
export { type FitsReadOptions, openFitsImage, readFitsImage } from "./fits/read.ts";
export { type FitsHdu, listFitsHdus, readFitsTable } from "./fits/table.ts";
export { type FitsWriteOptions, writeFitsImage } from "./fits/write.ts";
export { UnusableFrameError } from "./frames/errors.ts";
export type { FrameType } from "./frames/frame-type.ts";
export { type HeaderMap, parseHeaderMap } from "./frames/header-map.ts";
export { type FrameFacts, translateHeader } from "./frames/translate.ts";
export type { PixelBox } from "./geometry/box.ts";
export { HighResolutionHipsQuantumGraphBuilder, type HipsBuilderOptions } from "./hips/builder.ts";
export type { HipsLevel } from "./hips/level.ts";
export { HighResolutionHipsTask } from "./hips/task.ts";
export { renderPng, renderThumbnail } from "./images/png.ts";
export { type Preview, type PreviewOptions, type PreviewPlane, renderPreview } from "./previews/overlay.ts";
export {
  type ProgramOutput,
  type ResourceUsageBuilderOptions,
  ResourceUsageQuantumGraphBuilder,
} from "./resource-usage/builder.ts";
export { ConsolidateResourceUsageConnections, ConsolidateResourceUsageTask } from "./resource-usage/consolidate.ts";
export { GatherResourceUsageTask } from "./resource-usage/gather.ts";
export { isCatalogHeader, readCatalog } from "./rubin/catalog.ts";
export type { Exposure, FilterLabel, MaskedImage, MaskImage, PhotoCalib } from "./rubin/exposure.ts";
export type { ParentImage } from "./rubin/parent-image.ts";
export { findPatches, type PatchId, type PatchSearch, type SkyPlace } from "./rubin/patches.ts";
export type { VisitInfo } from "./rubin/visit-info.ts";
export { type NightOptions, type SimulatedNight, simulateNight } from "./simulation/night.ts";
export {
  type ExposureOptions,
  type SimulatedStar,
  SimulatedTelescope,
  type TelescopeOptions,
} from "./simulation/telescope.ts";
export { type SkyMapConfig, SkyMapError } from "./skymap/config.ts";
export type { SkyImage } from "./skymap/fields.ts";
export { makeSkyMap } from "./skymap/fit.ts";
export { SkyMap, Tract } from "./skymap/sky-map.ts";
export { type AlignedFrame, type Alignment, type AlignOptions, alignFields } from "./stacking/align.ts";
export type { FrameStars } from "./stacking/fields.ts";
export { type StackedImage, type StackOptions, stackImages } from "./stacking/stack.ts";
export { type DetectOptions, findStars, type Star, type StarField } from "./stars/detect.ts";
export {
  AlignmentTable,
  FitsImage,
  MatchTable,
  OverlapTable,
  PngImage,
  ReductionReport,
  registerAnalysisTools,
  SkyMapLayout,
  StarTable,
} from "./storage/index.ts";
export { LightCurveReport, StarFluxes, StarList } from "./storage/photometry.ts";
export {
  ExposureCatalog,
  ExposureF,
  ImageF,
  MaskedImageF,
  MaskX,
  SimpleCatalog,
  SourceCatalog,
} from "./storage/rubin.ts";
export { align, chooseGrid, matchParts, matchStars } from "./tasks/alignment.ts";
export { assembleCoadd, matchBackgrounds, measureOverlaps, warp } from "./tasks/coadds.ts";
export { calibrate, detectStars } from "./tasks/frames.ts";
export {
  masterBias,
  masterBiasParts,
  masterDark,
  masterDarkParts,
  masterFlat,
  masterFlatParts,
} from "./tasks/masters.ts";
export { catalogStars, lightCurve, listStars, measureStars, rankVariables } from "./tasks/photometry.ts";
export { colorPreview, preview, stack, stackParts } from "./tasks/stacks.ts";
export { WcsError } from "./wcs/errors.ts";
export { type NorthUpGrid, Wcs } from "./wcs/wcs.ts";
