import { checkOptions } from "@skybutler/daf-butler/internal";
import type { PipelineGraph } from "../graph/pipeline-graph.ts";
import { type DrawingOptions, figureOf } from "./figure.ts";

/** Indexed by bits: 1 up, 2 down, 4 left, 8 right. */
const JOINTS = " │││─╯╮┤─╰╭├─┴┬┼";

/** Draws a resolved graph for a terminal: one line for each node, whose lane runs down to its last reader. */
export function pipelineToText(graph: PipelineGraph, options: DrawingOptions = {}): string {
  checkOptions("pipelineToText", options, { datasetTypes: true });
  const nodes = figureOf(graph, options);
  const lastChild = new Map(nodes.flatMap((node, index) => [...node.parents.keys()].map((parent) => [parent, index])));
  let lanes: (number | undefined)[] = [];
  const rows: [picture: string, caption: string][] = [];
  for (const [index, node] of nodes.entries()) {
    const sources = [...node.parents.keys()].map((parent) => lanes.indexOf(parent));
    const next = lanes.map((owner) => (owner !== undefined && lastChild.get(owner) === index ? undefined : owner));
    const freed = sources.filter((lane) => next[lane] === undefined);
    const column = freed.length > 0 ? Math.min(...freed) : [...next, undefined].indexOf(undefined);
    next[column] = index;
    const [left, right] = [Math.min(column, ...sources), Math.max(column, ...sources)];
    const joints = next.map((owner, lane) => {
      const vertical =
        (lanes[lane] === undefined ? 0 : 1) + (owner === undefined || (lane === column && !sources.length) ? 0 : 2);
      const horizontal = (lane > left && lane <= right ? 4 : 0) + (lane >= left && lane < right ? 8 : 0);
      const passes = vertical > 0 && lane !== column && !sources.includes(lane);
      return JOINTS[passes ? vertical : vertical + horizontal] + (horizontal & 8 ? "─" : " ");
    });
    if (index > 0) rows.push([joints.join(""), ""]);
    const marks = next.map((owner, lane) =>
      lane === column ? (node.isTask ? "■" : "○") : owner === undefined ? " " : "│",
    );
    rows.push([marks.join(" "), `${node.name}: ${node.dimensions}${node.isTask ? "" : ` ${node.className}`}`]);
    lanes = lastChild.has(index) ? next : next.with(column, undefined);
  }
  return rows.map(([picture, caption]) => `${`${picture.padEnd(2 * lanes.length)} ${caption}`.trimEnd()}\n`).join("");
}
