// What a bundle for the web gets: FITS, WCS, pictures and the storage classes. Tasks need Node.

export { cutOut } from "../fits/cut-out.ts";
export { FitsError } from "../fits/errors.ts";
export { FitsHeader } from "../fits/header.ts";
export { rowsOf } from "../fits/image.ts";
export { maskValue } from "../fits/mask.ts";
export { openFitsImage, readFitsImage } from "../fits/read.ts";
export { listFitsHdus, readFitsTable } from "../fits/table.ts";
export { writeFitsImage } from "../fits/write.ts";
export { renderPng, renderThumbnail } from "../images/png.ts";
export { renderPreview } from "../previews/overlay.ts";
export { isCatalogHeader, readCatalog } from "../rubin/catalog.ts";
export { findPatches } from "../rubin/patches.ts";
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
} from "../storage/index.ts";
export {
  ExposureCatalog,
  ExposureF,
  ImageF,
  MaskedImageF,
  MaskX,
  SimpleCatalog,
  SourceCatalog,
} from "../storage/rubin.ts";
export { WcsError } from "../wcs/errors.ts";
export { Wcs } from "../wcs/wcs.ts";
