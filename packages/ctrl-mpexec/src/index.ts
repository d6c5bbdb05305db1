export {
  type QuantumExecutionResult,
  type QuantumReport,
  QuantumSuccessCaveats,
  SingleQuantumExecutor,
  type SingleQuantumExecutorOptions,
} from "@skybutler/pipe-base";
export {
  OutputCollectionError,
  QueueError,
  ResumeError,
  RunLockedError,
  WorkerStartError,
  WriteFailedError,
} from "./errors.ts";
export { type AggregateOptions, type AggregateResult, aggregateGraph } from "./provenance/aggregate-graph.ts";
export { provenanceSoFar } from "./provenance/record-run.ts";
export type { QueueStatus, RunStatus, WorkerStatus } from "./queue/board.ts";
export { QueueTransport, type QueueTransportOptions } from "./queue/queue-transport.ts";
export { type QueueWorkerOptions, serveQueue } from "./queue/serve-queue.ts";
export { queueStatus } from "./queue/status.ts";
export { ProgressDisplay, type ProgressScreen } from "./reporting/progress.ts";
export { exitStatus, makeReport, type Report } from "./reporting/report.ts";
export { type FailureGroup, groupFailures, summarizeExecution } from "./reporting/summary.ts";
export { type CollectionOptions, type ResolvedCollections, resolveCollections } from "./runs/collections.ts";
export { describeRun } from "./runs/dry-run.ts";
export { executeRun, type RunOptions, runPipeline } from "./runs/execute-run.ts";
export {
  type RetrieveForQuantaOptions,
  retrieveArtifactsForQuanta,
  type TransferFromGraphOptions,
  transferFromGraph,
  zipFromGraph,
} from "./runs/graph-transfers.ts";
export { type PlanOptions, type PreparedRun, prepareRun } from "./runs/prepare-run.ts";
export { applyRemoval, planCleanup, planPurge, type Removal } from "./runs/removal.ts";
export type { ReusePlan } from "./runs/reuse.ts";
export { type BatchOptions, initBatch, runBatch } from "./runs/run-batch.ts";
export { type CommandFingerprint, loadPlan } from "./runs/stored-plan.ts";
export { ExecFixupDataId, type ExecutionGraphFixup, importFixup } from "./scheduling/fixup.ts";
export type { ExecutionObserver, ExecutionOptions } from "./scheduling/options.ts";
export type { ExecutionResult, QuantumOutcome, QuantumStatus } from "./scheduling/outcomes.ts";
export {
  type SimpleExecutorOptions,
  SimplePipelineExecutor,
  type SimplePlanOptions,
  type SimpleRunOptions,
} from "./simple-pipeline-executor.ts";
export { LocalPool, type LocalPoolOptions } from "./workers/local-pool.ts";
export { runWorker } from "./workers/run-worker.ts";
export type { Attempt, Failure, Job, JobControl, JobResult, Session, Transport } from "./workers/transport.ts";
export { setWorkerEntry } from "./workers/worker-entry.ts";
