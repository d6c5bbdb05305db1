export type { ExportBuilder, SaveOptions } from "./builder.ts";
export { type ExportCalibrationsOptions, exportCalibrations } from "./calibrations.ts";
export { ExportFileError } from "./errors.ts";
export type { ExportOptions, ExportSummary } from "./export.ts";
export type { ImportOptions, ImportSummary } from "./import.ts";
