export { CAVEAT_LEGEND, conciseCaveats, QuantumAttemptStatus, statusFromFiles } from "./files/status.ts";
export type { CompressionOptions } from "./files/writer.ts";
export { type DifferenceGroup, diffRuns, type RunDifferences, type TaskTimes } from "./lineage/diff.ts";
export {
  type Trace,
  type TracedDataset,
  type TracedQuantum,
  type TracedRun,
  type TraceOptions,
  traceDataset,
} from "./lineage/trace.ts";
export type { IdsByDataId } from "./reading/data-id-map.ts";
export { MissingProvenanceError } from "./reading/errors.ts";
export {
  type FromArgsOptions,
  type ManyReportsOptions,
  type OpenedProvenance,
  type ProvenanceHeader,
  ProvenanceQuantumGraph,
} from "./reading/graph.ts";
export type {
  ProvenanceDatasetInfo,
  ProvenanceInitQuantumInfo,
  ProvenanceNodeInfo,
  ProvenanceQuantumInfo,
  QuantumAttempt,
  QuantumException,
  QuantumResourceUsage,
} from "./reading/info.ts";
export { ProvenanceQuantumGraphReader } from "./reading/reader.ts";
export type { QuantumStatusReport, StatusReport, StatusReportOptions } from "./reading/status-report.ts";
export { registerPipeBaseStorage } from "./reading/storage.ts";
export {
  FINAL_PROVENANCE,
  findProvenance,
  isPlanRecorded,
  openProvenance,
  provenanceType,
  RECORDED_PROVENANCE,
  STORED_PLAN,
  storeProvenance,
} from "./reading/stored.ts";
export type { BipartiteView, ProvenanceView } from "./reading/views.ts";
export { type GatherOptions, gatherProvenance } from "./recording/gather.ts";
export type { ObservedAttempt } from "./recording/history.ts";
export { type IngestGraphOptions, ingestGraph } from "./recording/ingest.ts";
export { type CampaignOptions, summarizeCampaign } from "./reports/campaign.ts";
export {
  aggregateSummaries,
  type CampaignSummary,
  type DatasetTypeSummary,
  type TaskSummary,
} from "./reports/campaign-summary.ts";
export { formatCampaignSummary } from "./reports/campaign-text.ts";
export { reportExecution, type TaskExecutionReport } from "./reports/execution-report.ts";
export { SupersededOutputs, type Supersession } from "./superseded.ts";
