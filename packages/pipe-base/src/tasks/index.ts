export {
  type Connection,
  type ConnectionKind,
  initInput,
  initOutput,
  input,
  type LookupFunction,
  output,
  prerequisiteInput,
} from "./connection-types.ts";
export { PipelineTaskConnections, type RefsByConnection } from "./connections.ts";
export type { ConnectionsDeclaration } from "./declaration.ts";
export { defineTask } from "./define-task.ts";
export {
  MetadataError,
  MissingAliasError,
  MissingPrerequisiteError,
  NotInQuantumError,
  ScalarError,
  TaskCodeChangedError,
  TaskDefinitionError,
  TaskLoadError,
} from "./errors.ts";
export type { ConfigOf, DefinedTask, InputsOf, Nothing, OutputsOf, TaskDefinition } from "./inference.ts";
export { Instrument, type InstrumentOptions, type InstrumentRecords } from "./instrument.ts";
export { type ModuleTable, registerBuiltinModules } from "./loading/builtin-modules.ts";
export { importModule, loadPipelineTask } from "./loading/index.ts";
export type { LoadedTask } from "./loading/load-class.ts";
export { limitTaskFolders } from "./loading/task-folders.ts";
export type { TaskLogger, TaskLogLevel, TaskLogSink } from "./logger.ts";
export {
  type MetadataDict,
  type MetadataItem,
  type MetadataScalar,
  TaskMetadata,
  type TaskMetadataJson,
} from "./metadata.ts";
export { ObservationDimensionPacker, type ObservationPackerOptions } from "./observation-packer.ts";
export {
  AlgorithmError,
  AnnotatedPartialOutputsError,
  InvalidQuantumError,
  isNoWorkFound,
  isRepeatableQuantumError,
  NoWorkFound,
  RepeatableQuantumError,
  UnprocessableDataError,
  UpstreamFailureNoWorkFound,
} from "./outcomes.ts";
export {
  PipelineTask,
  type PipelineTaskClass,
  type PipelineTaskOptions,
  type QuantumArguments,
  type TaskResources,
} from "./pipeline-task.ts";
export type { QuantaAdjuster } from "./quanta-adjuster.ts";
export { deferRef, type QuantizedConnection } from "./quantized.ts";
export {
  ButlerQuantumContext,
  type ExecutionResources,
  QuantumContext,
  type QuantumContextOptions,
} from "./quantum-context.ts";
export { registerPipeBaseStorage, TaskMetadataStorage } from "./storage.ts";
export { type SubtaskField, Task, type TaskClass, type TaskOptions } from "./task.ts";
export { recordUsage } from "./timing.ts";
