// What our other packages need and users do not. Nothing here is promised to stay.

export { hipsTaskOf } from "./hips/builder.ts";
export { coveredPixels, findCoadds } from "./hips/coverage.ts";
export { DEEPEST_ORDER, hipsLevelFor, LOWEST_ORDER, quantumOrderOf } from "./hips/level.ts";
export { levelOfPipeline, measureCoadds, planTiles } from "./hips/plan.ts";
export { RAW_RUN, rememberedHeaderMap } from "./ingest/notes.ts";
export { describeIngest } from "./ingest/raws.ts";
export { findImages, IMAGE_RUN } from "./mosaic/ingest.ts";
export { readSkyImages } from "./mosaic/plan.ts";
export { fittedName } from "./mosaic/register-skymap.ts";
export { checkSize, DEFAULT_MAX_SIZE, hipsBytes } from "./mosaic/size.ts";
export { describeCoadd, describeHips, describeImageIngest, describeSkyMap } from "./mosaic/wording.ts";
export { describeReduction } from "./reduction/describe.ts";
export { parseSkyMapConfig } from "./skymap/config.ts";
