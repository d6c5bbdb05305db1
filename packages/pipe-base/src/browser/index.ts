// What a bundle for the web gets: the readers of graphs and provenance. Pipeline files, planning and tasks need Node.

export { IncompatibleGraphError, InvalidGraphFileError, NotInGraphError } from "../graphs/contents/errors.ts";
export type { QuantaByTask, QuantumGraphOptions, TaskLike } from "../graphs/contents/from-quanta.ts";
export type { GraphHeader } from "../graphs/contents/header.ts";
export type { DiagramOptions } from "../graphs/diagrams.ts";
export type { DirectedGraph } from "../graphs/directed-graph.ts";
export type { LoadOptions } from "../graphs/files/read.ts";
export { QuantumGraph } from "../graphs/quantum-graph.ts";
export type { QuantumNode } from "../graphs/quantum-node.ts";
export type { ReuseDecider, UpdateRunOptions } from "../graphs/rewrite.ts";
export type { QgraphSummary, QgraphTaskSummary } from "../graphs/summary.ts";
export { TaskMetadata } from "../model/metadata.ts";
export { TaskMetadataStorage } from "../model/metadata-storage.ts";
export { PipelineGraph } from "../pipelines/graph/pipeline-graph.ts";
export { QuantumAttemptStatus } from "../provenance/files/status.ts";
export { traceDataset } from "../provenance/lineage/trace.ts";
export { MissingProvenanceError } from "../provenance/reading/errors.ts";
export { ProvenanceQuantumGraph } from "../provenance/reading/graph.ts";
export { ProvenanceQuantumGraphReader } from "../provenance/reading/reader.ts";
export { registerPipeBaseStorage } from "../provenance/reading/storage.ts";
export { findProvenance, openProvenance } from "../provenance/reading/stored.ts";
export type { GraphSource } from "../support/bytes.ts";
