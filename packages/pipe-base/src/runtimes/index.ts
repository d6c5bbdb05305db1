export { ConfigError, formatLocation, type SourceLocation } from "../model/errors/configs.ts";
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
} from "../model/errors/outcomes.ts";
export {
  MetadataError,
  MissingAliasError,
  MissingPrerequisiteError,
  NotInQuantumError,
  PythonUnavailableError,
  ScalarError,
  TaskCodeChangedError,
  TaskDefinitionError,
  TaskLoadError,
} from "../model/errors/tasks.ts";
export {
  type MetadataDict,
  type MetadataItem,
  type MetadataScalar,
  TaskMetadata,
  type TaskMetadataJson,
} from "../model/metadata.ts";
export { TaskMetadataStorage } from "../model/metadata-storage.ts";
export type { QuantaAdjuster } from "../model/quanta-adjuster.ts";
export { StoredConfig } from "../model/stored-config.ts";
export type {
  ConfigFieldReport,
  ConfigReport,
  ConnectionTraits,
  RefsByConnection,
  TaskLanguage,
  TaskResources,
  TaskRuntime,
  TaskTraits,
} from "../model/task-runtime.ts";
export { configWithoutSecrets } from "../support/secrets.ts";
export { taskLanguageOf } from "./language.ts";
export { pythonInterpreter, pythonUnusable, startPython } from "./python/process.ts";
export { applyConfigText, type ConfigTextOptions } from "./typescript/apply-config-text.ts";
export type { ConfigSchema } from "./typescript/config-schema.ts";
export { writeConfigText } from "./typescript/config-text.ts";
export {
  type Connection,
  type ConnectionKind,
  initInput,
  initOutput,
  input,
  type LookupFunction,
  output,
  prerequisiteInput,
} from "./typescript/connection-types.ts";
export { PipelineTaskConnections } from "./typescript/connections.ts";
export type { ConnectionsDeclaration } from "./typescript/declaration.ts";
export { defineTask } from "./typescript/define-task.ts";
export { describeConfig } from "./typescript/describe-config.ts";
export type { ConfigOf, DefinedTask, InputsOf, Nothing, OutputsOf, TaskDefinition } from "./typescript/inference.ts";
export { Instrument, type InstrumentOptions, type InstrumentRecords } from "./typescript/instrument.ts";
export type { LoadedTask } from "./typescript/load-class.ts";
export { importModule, loadPipelineTask } from "./typescript/load-on-demand.ts";
export { type ModuleTable, registerBuiltinModules } from "./typescript/loading/builtin-modules.ts";
export { limitTaskFolders } from "./typescript/loading/task-folders.ts";
export type { TaskLogger, TaskLogLevel, TaskLogSink } from "./typescript/logger.ts";
export { ObservationDimensionPacker, type ObservationPackerOptions } from "./typescript/observation-packer.ts";
export {
  PipelineTask,
  type PipelineTaskClass,
  type PipelineTaskOptions,
  type QuantumArguments,
} from "./typescript/pipeline-task.ts";
export { deferRef, type QuantizedConnection } from "./typescript/quantized.ts";
export {
  ButlerQuantumContext,
  type ExecutionResources,
  QuantumContext,
  type QuantumContextOptions,
} from "./typescript/quantum-context.ts";
export { connectionsOf, instantiateTask } from "./typescript/runtime.ts";
export { type SubtaskField, Task, type TaskClass, type TaskOptions } from "./typescript/task.ts";
export { type ConfigChange, type SetOptions, TaskConfig, type TaskNames } from "./typescript/task-config.ts";
export { recordUsage } from "./typescript/timing.ts";
