export { DatabaseError } from "../sql/errors.ts";
export type { SqliteEngine } from "../sql/open-file.ts";
export type { ChainMode, ChainOptions } from "./chains.ts";
export {
  COLLECTION_TYPES,
  type CollectionInfo,
  type CollectionQueryOptions,
  type CollectionType,
} from "./collections.ts";
export type { DatasetTypeOverrides } from "./dataset-type-overrides.ts";
export * from "./errors.ts";
export type { FindDatasetOptions } from "./find-dataset.ts";
export { globMatcher, isGlob } from "./globs.ts";
export type { InsertRecordsOptions, SyncOutcome } from "./records.ts";
export { type ExpandOptions, Registry, type RegistryOptions } from "./registry.ts";
export type { CollectionSummary } from "./summaries.ts";
