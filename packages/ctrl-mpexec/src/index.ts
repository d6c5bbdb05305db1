export type { ProgressScreen } from "@skybutler/daf-butler";
export {
  type QuantumExecutionResult,
  type QuantumReport,
  QuantumSuccessCaveats,
  SingleQuantumExecutor,
  type SingleQuantumExecutorOptions,
} from "@skybutler/pipe-base";
export type { Site as SlurmSite } from "./backends/batch/site.ts";
export { LocalPool, type LocalPoolOptions } from "./backends/local/local-pool.ts";
export { setWorkerEntry } from "./backends/local/worker-entry.ts";
export type { QueueStatus, RunStatus, WorkerStatus } from "./backends/queue/directory.ts";
export { QueueTransport, type QueueTransportOptions } from "./backends/queue/queue-transport.ts";
export { type QueueWorkerOptions, serveQueue } from "./backends/queue/serve-queue.ts";
export { queueStatus } from "./backends/queue/status.ts";
export { readSlurmSite } from "./backends/slurm/site-file.ts";
export {
  BatchSystemError,
  OutputCollectionError,
  QuantumFailedError,
  QueueError,
  ResumeError,
  RunLockedError,
  WorkerStartError,
  WriteFailedError,
} from "./protocol/errors.ts";
export type { Attempt, Failure, Job, JobResult, Session } from "./protocol/jobs.ts";
export { ProgressDisplay } from "./reporting/progress.ts";
export { exitStatus, makeReport, type Report } from "./reporting/report.ts";
export { type FailureGroup, groupFailures, summarizeExecution } from "./reporting/summary.ts";
export { type AggregateOptions, type AggregateResult, aggregateGraph } from "./runs/aggregate-graph.ts";
export { type CollectionOptions, type ResolvedCollections, resolveCollections } from "./runs/collections.ts";
export { describeRun } from "./runs/dry-run.ts";
export { executeRun, type RunOptions, runPipeline } from "./runs/execute-run.ts";
export { type TransferredInputs, transferGraphInputs } from "./runs/graph-inputs.ts";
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
export {
  type SimpleExecutorOptions,
  SimplePipelineExecutor,
  type SimplePlanOptions,
  type SimpleRunOptions,
} from "./runs/simple-pipeline-executor.ts";
export type { SlurmOptions } from "./runs/slurm-options.ts";
export { type CampaignStatus, campaignStatus, cancelCampaigns } from "./runs/slurm-status.ts";
export { type CommandFingerprint, loadPlan } from "./runs/stored-plan.ts";
export { runWorker } from "./runs/worker-main.ts";
export { ExecFixupDataId, type ExecutionGraphFixup } from "./scheduler/fixup.ts";
export { DETACH, type ExecutionObserver, type ExecutionOptions } from "./scheduler/options.ts";
export type { ExecutionResult, QuantumOutcome, QuantumStatus } from "./scheduler/outcomes.ts";
export type { Demand, JobControl, Transport } from "./scheduler/transport.ts";
