export type { IdsByDataId } from "./data-id-map.ts";
export { MissingProvenanceError } from "./errors.ts";
export type { CompressionOptions } from "./files/writer.ts";
export {
  type FromArgsOptions,
  type ManyReportsOptions,
  type OpenedProvenance,
  type ProvenanceHeader,
  ProvenanceQuantumGraph,
} from "./graph.ts";
export type {
  ProvenanceDatasetInfo,
  ProvenanceInitQuantumInfo,
  ProvenanceNodeInfo,
  ProvenanceQuantumInfo,
  QuantumAttempt,
  QuantumException,
  QuantumResourceUsage,
} from "./info.ts";
export { type DifferenceGroup, diffRuns, type RunDifferences, type TaskTimes } from "./lineage/diff.ts";
export {
  type Trace,
  type TracedDataset,
  type TracedQuantum,
  type TracedRun,
  type TraceOptions,
  traceDataset,
} from "./lineage/trace.ts";
export { ProvenanceQuantumGraphReader } from "./reader.ts";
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
export type { QuantumStatusReport, StatusReport, StatusReportOptions } from "./reports/status-report.ts";
export { CAVEAT_LEGEND, conciseCaveats, QuantumAttemptStatus } from "./status.ts";
export {
  FINAL_PROVENANCE,
  findProvenance,
  isPlanRecorded,
  openProvenance,
  provenanceType,
  RECORDED_PROVENANCE,
  STORED_PLAN,
  storeProvenance,
} from "./stored.ts";
export { SupersededOutputs, type Supersession } from "./superseded.ts";
export type { BipartiteView, ProvenanceView } from "./views.ts";
