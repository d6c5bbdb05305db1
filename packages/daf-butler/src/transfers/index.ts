export { changeableDigests } from "./changeable.ts";
export { type CheckOptions, type CheckReport, checkRepository, type FileProblem } from "./check.ts";
export type { FileDataset, IngestOptions } from "./ingest.ts";
export { type IngestTableOptions, ingestFromTable } from "./ingest-table.ts";
export type { ProgressOptions, TransferMode } from "./modes.ts";
export type { RetrieveOptions } from "./retrieve.ts";
export type { TransferOptions } from "./transfer.ts";
export type { IngestZipOptions } from "./zip-ingest.ts";
