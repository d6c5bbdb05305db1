// What a bundle for the web gets: the readers of graphs and provenance. Pipeline files, planning and tasks need Node.
// Types come from the main entry, as package.json says.

export { IncompatibleGraphError, InvalidGraphFileError, NotInGraphError } from "../graphs/contents/errors.ts";
export { QuantumGraph } from "../graphs/quantum-graph.ts";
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
