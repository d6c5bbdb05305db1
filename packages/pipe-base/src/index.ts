export { QuantumSuccessCaveats } from "./execution/caveats.ts";
export { ExistingOutputsError } from "./execution/errors.ts";
export type {
  QuantumExecutionResult,
  QuantumOptions,
  SingleQuantumExecutorOptions,
  TaskFactory,
} from "./execution/executor-options.ts";
export type { EarlierAttempt } from "./execution/quantum-log.ts";
export type { ExceptionInfo, ExecutionStatus, QuantumReport } from "./execution/reports.ts";
export { SingleQuantumExecutor } from "./execution/single-quantum-executor.ts";
export type { MemoryProbe } from "./execution/usage.ts";
export { IncompatibleGraphError, InvalidGraphFileError, NotInGraphError } from "./graphs/contents/errors.ts";
export type { QuantaByTask, QuantumGraphOptions, TaskLike } from "./graphs/contents/from-quanta.ts";
export type { GraphHeader } from "./graphs/contents/header.ts";
export type { DiagramOptions } from "./graphs/diagrams.ts";
export type { DirectedGraph } from "./graphs/directed-graph.ts";
export type { LoadOptions } from "./graphs/files/read.ts";
export { QuantumGraph } from "./graphs/quantum-graph.ts";
export type { QuantumNode } from "./graphs/quantum-node.ts";
export type { ReuseDecider, UpdateRunOptions } from "./graphs/rewrite.ts";
export type { QgraphSummary, QgraphTaskSummary } from "./graphs/summary.ts";
export { Edge, type EdgeDefinition } from "./model/edge.ts";
export { ConfigError, type SourceLocation } from "./model/errors/configs.ts";
export {
  AlgorithmError,
  AnnotatedPartialOutputsError,
  InvalidQuantumError,
  isNoWorkFound,
  NoWorkFound,
  RepeatableQuantumError,
  UnprocessableDataError,
  UpstreamFailureNoWorkFound,
} from "./model/errors/outcomes.ts";
export {
  ContractError,
  PipelineError,
  PipelineGraphError,
  type PipelineGraphErrorCode,
} from "./model/errors/pipelines.ts";
export {
  MetadataError,
  MissingAliasError,
  MissingPrerequisiteError,
  NotInQuantumError,
  PythonTaskError,
  PythonUnavailableError,
  ScalarError,
  TaskCodeChangedError,
  TaskDefinitionError,
  TaskLoadError,
} from "./model/errors/tasks.ts";
export {
  type MetadataDict,
  type MetadataItem,
  type MetadataScalar,
  TaskMetadata,
  type TaskMetadataJson,
} from "./model/metadata.ts";
export { TaskMetadataStorage } from "./model/metadata-storage.ts";
export type { QuantaAdjuster } from "./model/quanta-adjuster.ts";
export { StoredConfig } from "./model/stored-config.ts";
export { type TaskInitNode, TaskNode, type TaskNodeDefinition } from "./model/task-node.ts";
export type {
  ConfigFieldReport,
  ConfigReport,
  ConnectionTraits,
  RefsByConnection,
  TaskLanguage,
  TaskResources,
  TaskRuntime,
  TaskTraits,
} from "./model/task-runtime.ts";
export { pipelineToDot, pipelineToMermaid } from "./pipelines/drawing/diagrams.ts";
export type { DrawingOptions } from "./pipelines/drawing/figure.ts";
export { pipelineToText } from "./pipelines/drawing/text.ts";
export { DatasetTypeNode, type Resolution } from "./pipelines/graph/dataset-type-node.ts";
export {
  PipelineGraph,
  type PipelineGraphParts,
  type Step,
  type TaskSubset,
} from "./pipelines/graph/pipeline-graph.ts";
export type { SerializedPipelineGraph } from "./pipelines/graph/serialized.ts";
export type { NodeKey } from "./pipelines/graph/wiring.ts";
export { type LintFinding, type LintOptions, lintPipeline } from "./pipelines/lint.ts";
export { Pipeline } from "./pipelines/pipeline.ts";
export type { SubsetMode } from "./pipelines/yaml/combine.ts";
export type { PipelineWarning } from "./pipelines/yaml/definition.ts";
export {
  type AllDimensionsBuilderOptions,
  AllDimensionsQuantumGraphBuilder,
} from "./planning/all-dimensions/builder.ts";
export type { DataIdTable, DatasetQueryConstraint, Selection } from "./planning/all-dimensions/constraints.ts";
export { type BuildOptions, QuantumGraphBuilder, type QuantumGraphBuilderOptions } from "./planning/builder/builder.ts";
export type { PhaseTimes } from "./planning/builder/phases.ts";
export type { EmptyDimensionsDatasets, PlanningLog } from "./planning/context/context.ts";
export {
  type Diagnosis,
  EmptyGraphError,
  InitInputMissingError,
  OutputExistsError,
  PrerequisiteMissingError,
  QuantumGraphBuilderError,
  SupersededInputError,
} from "./planning/context/errors.ts";
export type { InputExplanation, QuantumExplanation } from "./planning/explain/quantum.ts";
export type {
  DatasetKey,
  InputKey,
  PrerequisiteDatasetKey,
  QuantumKey,
  SkeletonKey,
  TaskInitKey,
  TaskKey,
} from "./planning/skeleton/keys.ts";
export { QuantumGraphSkeleton } from "./planning/skeleton/skeleton.ts";
export { QuantumAttemptStatus } from "./provenance/files/status.ts";
export type { CompressionOptions } from "./provenance/files/writer.ts";
export {
  type Finding,
  type FindingMetric,
  type FindingPicture,
  type FindingPlot,
  type FindingSeries,
  type FindingTable,
  publishFinding,
} from "./provenance/findings.ts";
export { type DifferenceGroup, diffRuns, type RunDifferences, type TaskTimes } from "./provenance/lineage/diff.ts";
export {
  type Trace,
  type TracedDataset,
  type TracedQuantum,
  type TracedRun,
  type TraceOptions,
  traceDataset,
} from "./provenance/lineage/trace.ts";
export { MissingProvenanceError } from "./provenance/reading/errors.ts";
export {
  type FromArgsOptions,
  type ManyReportsOptions,
  type OpenedProvenance,
  type ProvenanceHeader,
  ProvenanceQuantumGraph,
} from "./provenance/reading/graph.ts";
export type {
  ProvenanceDatasetInfo,
  ProvenanceInitQuantumInfo,
  ProvenanceNodeInfo,
  ProvenanceQuantumInfo,
  QuantumAttempt,
  QuantumException,
  QuantumResourceUsage,
} from "./provenance/reading/info.ts";
export { ProvenanceQuantumGraphReader } from "./provenance/reading/reader.ts";
export type { QuantumStatusReport, StatusReport, StatusReportOptions } from "./provenance/reading/status-report.ts";
export { registerPipeBaseStorage } from "./provenance/reading/storage.ts";
export { findProvenance, openProvenance } from "./provenance/reading/stored.ts";
export type { BipartiteView, ProvenanceView } from "./provenance/reading/views.ts";
export { type IngestGraphOptions, ingestGraph } from "./provenance/recording/ingest.ts";
export { type CampaignOptions, summarizeCampaign } from "./provenance/reports/campaign.ts";
export type { CampaignSummary, DatasetTypeSummary, TaskSummary } from "./provenance/reports/campaign-summary.ts";
export { reportExecution, type TaskExecutionReport } from "./provenance/reports/execution-report.ts";
export type { ConfigTextOptions } from "./runtimes/typescript/apply-config-text.ts";
export type { ConfigSchema } from "./runtimes/typescript/config-schema.ts";
export {
  type Connection,
  type ConnectionKind,
  initInput,
  initOutput,
  input,
  type LookupFunction,
  output,
  prerequisiteInput,
} from "./runtimes/typescript/connection-types.ts";
export { PipelineTaskConnections } from "./runtimes/typescript/connections.ts";
export type { ConnectionsDeclaration } from "./runtimes/typescript/declaration.ts";
export { defineTask } from "./runtimes/typescript/define-task.ts";
export type { DefinedTask, Nothing, TaskDefinition } from "./runtimes/typescript/inference.ts";
export { Instrument, type InstrumentOptions, type InstrumentRecords } from "./runtimes/typescript/instrument.ts";
export { TaskLogger, type TaskLogLevel, type TaskLogSink } from "./runtimes/typescript/logger.ts";
export { ObservationDimensionPacker, type ObservationPackerOptions } from "./runtimes/typescript/observation-packer.ts";
export {
  PipelineTask,
  type PipelineTaskClass,
  type PipelineTaskOptions,
  type QuantumArguments,
} from "./runtimes/typescript/pipeline-task.ts";
export { deferRef, type QuantizedConnection } from "./runtimes/typescript/quantized.ts";
export {
  ButlerQuantumContext,
  type ExecutionResources,
  QuantumContext,
  type QuantumContextOptions,
} from "./runtimes/typescript/quantum-context.ts";
export { connectionsOf, instantiateTask } from "./runtimes/typescript/runtime.ts";
export { type SubtaskField, Task, type TaskClass, type TaskOptions } from "./runtimes/typescript/task.ts";
export { type ConfigChange, type SetOptions, TaskConfig, type TaskNames } from "./runtimes/typescript/task-config.ts";
export type { GraphSource } from "./support/bytes.ts";
