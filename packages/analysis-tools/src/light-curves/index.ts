// What `pipetask photometry` does, as a call.

export type { CatalogMeta, CatalogStar } from "../photometry/catalog.ts";
export { parseSite, parseSkyPosition } from "../photometry/coordinates.ts";
export { PhotometryError, type PhotometryProblem } from "../photometry/errors.ts";
export type { StarPlace } from "../photometry/find-star.ts";
export { PHOTOMETRY_FLAGS } from "../photometry/flags.ts";
export type { LightCurvePoint, LightCurveSummary, UsedStar } from "../photometry/light-curve.ts";
export type { LeftOutPoint } from "../photometry/series.ts";
export type { RankedStar } from "../photometry/variables.ts";
export type { AavsoOptions } from "./aavso.ts";
export { describePhotometry } from "./describe.ts";
export type { PhotometryOptions } from "./options.ts";
export { type Photometry, photometry } from "./photometry.ts";
export type { LightCurve, StackPhotometry } from "./results.ts";
