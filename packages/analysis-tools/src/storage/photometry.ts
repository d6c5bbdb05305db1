// The storage classes of photometry that are not tables.
import { defineStorageClass, jsonFormatter, type StorageClass } from "@skybutler/daf-butler";
import type { LightCurveReport as LightCurveReportValue } from "../photometry/light-curve.ts";
import type { StarFluxes as StarFluxesValue } from "../photometry/measure-frame.ts";
import type { StarList as StarListValue } from "../photometry/star-list.ts";

const json = { pytype: "dict", formatter: jsonFormatter };

/** The stars that are measured on every frame of a stack, as JSON. */
export const StarList: StorageClass<StarList> = defineStorageClass<StarList>({ name: "StarList", ...json });
export type StarList = StarListValue;

/** The photometry of those stars on one frame, as a small FITS image. */
export const StarFluxes: StorageClass<StarFluxes> = defineStorageClass<StarFluxes>({
  name: "StarFluxes",
  formatter: {
    name: "skybutler.analysis_tools.StarFluxesFormatter",
    extension: ".fits",
    write: async (fluxes: StarFluxes) => (await import("../photometry/fluxes-file.ts")).writeFluxes(fluxes),
    read: async (source) => (await import("../photometry/fluxes-file.ts")).readFluxes(source),
  },
});
export type StarFluxes = StarFluxesValue;

/** How a light curve was made, or why there is none, as JSON. */
export const LightCurveReport: StorageClass<LightCurveReport> = defineStorageClass<LightCurveReport>({
  name: "LightCurveReport",
  ...json,
});
export type LightCurveReport = LightCurveReportValue;
