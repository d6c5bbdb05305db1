import { checkOptions } from "@skybutler/daf-butler/internal";
import { type Diagram, writeDot, writeMermaid } from "../../support/diagram.ts";
import type { PipelineGraph } from "../graph/pipeline-graph.ts";
import { type DrawingOptions, type FigureNode, figureOf } from "./figure.ts";

function pipelineDiagram(graph: PipelineGraph, options: DrawingOptions): Diagram {
  const nodes = figureOf(graph, options);
  // A task and a dataset type may share a name. The suffixes are those of Python's drawings.
  const idOf = ({ name, isTask }: FigureNode): string => `${name}:${isTask ? 2 : 0}`;
  return {
    name: "Pipeline",
    boxes: nodes.map((node) => ({
      id: idOf(node),
      isTask: node.isTask,
      lines: [node.name, node.className, node.dimensions],
    })),
    arrows: nodes.flatMap((node) =>
      Array.from(node.parents, ([parent, isDashed]) => ({ from: idOf(nodes[parent]!), to: idOf(node), isDashed })),
    ),
  };
}

/** Draws a resolved graph in GraphViz's DOT language. Prerequisites are dashed. */
export function pipelineToDot(graph: PipelineGraph, options: DrawingOptions = {}): string {
  checkOptions("pipelineToDot", options, { datasetTypes: true });
  return writeDot(pipelineDiagram(graph, options));
}

/** Draws a resolved graph as a Mermaid flowchart. Prerequisites are dashed. */
export function pipelineToMermaid(graph: PipelineGraph, options: DrawingOptions = {}): string {
  checkOptions("pipelineToMermaid", options, { datasetTypes: true });
  return writeMermaid(pipelineDiagram(graph, options));
}
