// What `pipetask reduce` and `butler ingest-raws` do, as calls.

export { type HeaderMap, parseHeaderMap } from "../frames/header-map.ts";
export type { LeftOutFile } from "../ingest/files.ts";
export { type IngestedRaws, type IngestRawsOptions, ingestRaws } from "../ingest/raws.ts";
export { type Scan, type ScannedFrame, type ScanOptions, scanFrames } from "../ingest/scan.ts";
export { StepFailedError } from "../workflow/errors.ts";
export type { ReportWriter } from "../workflow/export-report.ts";
export { shippedPipeline } from "../workflow/shipped.ts";
export type { WorkObserver, WorkOptions } from "../workflow/steps.ts";
export { NothingToStackError } from "./errors.ts";
export type { NamedStack, ResultFile } from "./export.ts";
export type { StackOutcome } from "./outcome.ts";
export type { MasterType } from "./plan.ts";
export { type ReduceOptions, type Reduction, reduce } from "./reduce.ts";
