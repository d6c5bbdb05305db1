export { Butler, type DatasetExistence, type OpenOptions } from "./butler.ts";
export { repositoryAliases } from "./config/aliases.ts";
export { ButlerConfig, type ConfigOptions } from "./config/butler-config.ts";
export type { CreateOptions } from "./create.ts";
export type { ButlerDefaults } from "./defaults.ts";
export { componentRef, DeferredDatasetHandle } from "./deferred-handle.ts";
export { DatasetNotFoundError, EmptyQueryResultError, RepositoryNotFoundError } from "./errors.ts";
export type { FindOptions } from "./find.ts";
export { InMemoryLimitedButler } from "./in-memory-limited-butler.ts";
export { LimitedButler, type PruneOptions, type UriOptions } from "./limited-butler.ts";
export { Quantum, type QuantumDefinition, type RefsByType } from "./quantum.ts";
export {
  type PredictedDatasets,
  QuantumBackedButler,
  QuantumButlerFactory,
  type QuantumButlerOptions,
  type QuantumButlerSetup,
} from "./quantum-backed-butler.ts";
export { QuantumProvenanceData, type SerializedQuantumProvenance } from "./quantum-provenance.ts";
export type { DatasetQueryOptions, QueryOptions } from "./short-queries.ts";
export type { ValidateOptions } from "./validate.ts";
