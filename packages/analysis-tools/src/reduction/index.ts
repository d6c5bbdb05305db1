// The parts of `butler ingest-raws` and `pipetask reduce` that touch folders and repositories.

export type { LeftOutFile } from "../frames/files.ts";
export { type HeaderMap, parseHeaderMap } from "../frames/header-map.ts";
export { type IngestedRaws, type IngestRawsOptions, ingestRaws, RAW_RUN } from "../frames/ingest.ts";
export { type Scan, type ScannedFrame, type ScanOptions, scanFrames } from "../frames/scan.ts";
export { StepFailedError } from "../workflow/errors.ts";
export type { WorkObserver, WorkOptions } from "../workflow/steps.ts";
export { type Certification, planCertification } from "./certification.ts";
export { describeReduction } from "./describe.ts";
export { type Outcome, readOutcome, type StackOutcome } from "./outcome.ts";
export { MASTER_TYPES, type MasterRun, type MasterType, planReduction, type ReductionPlan, STACKS } from "./plan.ts";
export { shippedPipeline } from "./shipped.ts";
