export { type AllDimensionsBuilderOptions, AllDimensionsQuantumGraphBuilder } from "./all-dimensions/builder.ts";
export type { DataIdTable, DatasetQueryConstraint, Selection } from "./all-dimensions/constraints.ts";
export { type BuildOptions, QuantumGraphBuilder, type QuantumGraphBuilderOptions } from "./builder/builder.ts";
export type { PhaseTimes } from "./builder/phases.ts";
export type { EmptyDimensionsDatasets, PlanningLog } from "./context/context.ts";
export {
  type Diagnosis,
  EmptyGraphError,
  formatDiagnosis,
  InitInputMissingError,
  OutputExistsError,
  PrerequisiteMissingError,
  QuantumGraphBuilderError,
  SupersededInputError,
} from "./context/errors.ts";
export type { InputExplanation, QuantumExplanation } from "./explain/quantum.ts";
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
