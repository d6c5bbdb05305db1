export { Edge, type EdgeDefinition } from "../model/edge.ts";
export {
  ContractError,
  PipelineError,
  PipelineGraphError,
  type PipelineGraphErrorCode,
} from "../model/errors/pipelines.ts";
export { type TaskInitNode, TaskNode, type TaskNodeDefinition } from "../model/task-node.ts";
export { pipelineToDot, pipelineToMermaid } from "./drawing/diagrams.ts";
export type { DrawingOptions } from "./drawing/figure.ts";
export { pipelineToText } from "./drawing/text.ts";
export { DatasetTypeNode, type Resolution } from "./graph/dataset-type-node.ts";
export { PipelineGraph, type PipelineGraphParts, type Step, type TaskSubset } from "./graph/pipeline-graph.ts";
export type { SerializedPipelineGraph } from "./graph/serialized.ts";
export type { NodeKey } from "./graph/wiring.ts";
export { type LintFinding, type LintOptions, lintPipeline } from "./lint.ts";
export { Pipeline } from "./pipeline.ts";
export type { SubsetMode } from "./yaml/combine.ts";
export type { PipelineWarning } from "./yaml/definition.ts";
