import { checkOptions } from "@skybutler/daf-butler";
import type { PipelineGraph } from "../graph/pipeline-graph.ts";
import { type DrawingOptions, type FigureNode, figureOf } from "./figure.ts";

const captionOf = ({ name, className, dimensions }: FigureNode): string[] => [name, className, dimensions];

/** Draws a resolved graph in GraphViz's DOT language. Prerequisites are dashed. */
export function pipelineToDot(graph: PipelineGraph, options: DrawingOptions = {}): string {
  checkOptions("pipelineToDot", options, { datasetTypes: true });
  const nodes = figureOf(graph, options);
  const escaped = (text: string): string => text.replace(/["\\]/g, "\\$&");
  // A task and a dataset type may share a name. The suffixes are those of Python's drawings.
  const id = (node: FigureNode): string => `"${escaped(node.name)}:${node.isTask ? 2 : 0}"`;
  const boxes = nodes.map((node) => {
    const look = node.isTask ? 'style="filled", fillcolor="#cfe3f7"' : 'style="rounded,filled", fillcolor="#f4f1e8"';
    return `${id(node)} [${look}, label="${captionOf(node).map(escaped).join("\\n")}"];`;
  });
  const arrows = nodes.flatMap((node) =>
    [...node.parents].map(
      ([parent, dashed]) => `${id(nodes[parent]!)} -> ${id(node)}${dashed ? ' [style="dashed"]' : ""};`,
    ),
  );
  return ["digraph Pipeline {", 'node [shape="box", fontname="Helvetica"];', ...boxes, ...arrows, "}\n"].join("\n");
}

/** Draws a resolved graph as a Mermaid flowchart. Prerequisites are dashed. */
export function pipelineToMermaid(graph: PipelineGraph, options: DrawingOptions = {}): string {
  checkOptions("pipelineToMermaid", options, { datasetTypes: true });
  const nodes = figureOf(graph, options);
  const escaped = (text: string): string =>
    text.replace(/[^\w .,/{}@-]/gu, (character) => `#${character.codePointAt(0)};`);
  const boxes = nodes.map((node, index) => {
    const caption = `"${captionOf(node).map(escaped).join("<br>")}"`;
    return node.isTask ? `n${index}[${caption}]:::task` : `n${index}(${caption}):::datasetType`;
  });
  const arrows = nodes.flatMap((node, index) =>
    [...node.parents].map(([parent, dashed]) => `n${parent} ${dashed ? "-.->" : "-->"} n${index}`),
  );
  const styles = ["classDef task fill:#cfe3f7,color:#000", "classDef datasetType fill:#f4f1e8,color:#000"];
  return `${["flowchart TD", ...styles, ...boxes, ...arrows].join("\n")}\n`;
}
