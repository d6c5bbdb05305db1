export { type AllDimensionsBuilderOptions, AllDimensionsQuantumGraphBuilder } from "./all-dimensions/builder.ts";
export type { DataIdTable, DatasetQueryConstraint, Selection } from "./all-dimensions/constraints.ts";
export { type BuildOptions, QuantumGraphBuilder, type QuantumGraphBuilderOptions } from "./builder.ts";
export type { EmptyDimensionsDatasets, PlanningLog } from "./context.ts";
export {
  type Diagnosis,
  EmptyGraphError,
  formatDiagnosis,
  InitInputMissingError,
  OutputExistsError,
  PrerequisiteMissingError,
  QuantumGraphBuilderError,
  SupersededInputError,
} from "./errors.ts";
export type { InputExplanation, QuantumExplanation } from "./explain/quantum.ts";
export type { PhaseTimes } from "./phases.ts";
export type {
  DatasetKey,
  InputKey,
  PrerequisiteDatasetKey,
  QuantumKey,
  SkeletonKey,
  TaskInitKey,
  TaskKey,
} from "./skeleton/keys.ts";
export { QuantumGraphSkeleton } from "./skeleton/skeleton.ts";
