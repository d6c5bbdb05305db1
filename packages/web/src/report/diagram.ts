import { Graph, layout } from "@dagrejs/dagre";
import { formatCount } from "../shared/format.ts";
import { type Html, html } from "../shared/html.ts";
import { OUTCOME_NAMES, OUTCOMES } from "../shared/page-data.ts";
import { countOutcomes, type Model, type TaskRows } from "./model.ts";

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

/** Node cannot measure text, so these are generous estimates of a character's width in each font size. */
const [TITLE_WIDTH, SMALL_WIDTH, LINE_HEIGHT] = [9.4, 6.8, 14];

const tenth = (value: number): number => Math.round(value * 10) / 10;

function captionOf({ rows }: TaskRows): string {
  const { succeeded, idle, caveat, failed, blocked } = countOutcomes(rows);
  const trouble = failed ? `, ${formatCount(failed)} failed` : blocked ? `, ${formatCount(blocked)} blocked` : "";
  return `${formatCount(succeeded + idle + caveat)} of ${formatCount(rows.length)} done${trouble}`;
}

function taskShape(task: TaskRows, { x, y, width, height }: Box): Html {
  const counts = countOutcomes(task.rows);
  const present = OUTCOMES.filter((outcome) => counts[outcome] > 0);
  const worst = (["failed", "unknown", "blocked", "caveat"] as const).find((outcome) => counts[outcome]) ?? "succeeded";
  // Each outcome keeps a visible sliver, however rare it is.
  const [sliver, inner] = [4, width - 20];
  let left = 10;
  const segments = present.map((outcome) => {
    const length = sliver + ((inner - sliver * present.length) * counts[outcome]) / task.rows.length;
    left += length;
    return html`<rect class="${outcome}" x="${tenth(left - length)}" y="${height - 12}" width="${tenth(length)}" height="5"/>`;
  });
  const summary = present.map((outcome) => `${OUTCOME_NAMES[outcome]}: ${counts[outcome]}`).join(", ");
  return html`<a href="#quanta" data-task="${task.node.label}" class="task ${worst}"><g transform="translate(${tenth(x - width / 2)} ${tenth(y - height / 2)})">
<title>${task.node.label}. ${summary}</title><rect class="box" width="${width}" height="${height}" rx="8"/>
<text class="name" x="10" y="19">${task.node.label}</text><text x="10" y="35">${captionOf(task)}</text>${segments}</g></a>`;
}

function typeShape(name: string, { x, y, width, height }: Box): Html {
  return html`<g class="type" transform="translate(${tenth(x)} ${tenth(y)})"><rect x="${-width / 2}" y="${-height / 2}" width="${width}" height="${height}" rx="${height / 2}"/><text y="4">${name}</text></g>`;
}

/** Rounds each corner of a line. */
function curve(points: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${tenth(x)} ${tenth(y)}`;
  const bends = points.slice(1, -1).map((point, position) => {
    const next = points[position + 2]!;
    const isLast = position === points.length - 3;
    return `Q${at(point)} ${at(isLast ? next : { x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return `M${at(points[0]!)}${bends.join("") || `L${at(points.at(-1)!)}`}`;
}

/**
 * Draws the pipeline. Tasks are boxes, intermediate dataset types label the arrows, and overall inputs and outputs are
 * pills.
 */
export function diagram({ tasks }: Model): Html {
  const graph = new Graph().setGraph({ ranksep: 24, nodesep: 18, edgesep: 14, marginx: 6, marginy: 6 });
  const shapes = new Map<string, (box: Box) => Html>();
  const arrows = new Map<string, { from: string; to: string; names: Set<string> }>();
  const connect = (from: string, to: string, name?: string): void => {
    const arrow = arrows.get(`${from} ${to}`) ?? { from, to, names: new Set<string>() };
    arrows.set(`${from} ${to}`, arrow);
    if (name) arrow.names.add(name);
  };
  const pill = (name: string): string => {
    graph.setNode(`type:${name}`, { width: Math.ceil(name.length * SMALL_WIDTH + 20), height: 22 });
    shapes.set(`type:${name}`, (box) => typeShape(name, box));
    return `type:${name}`;
  };
  const producers = new Map(
    tasks.flatMap(({ node }) => node.allOutputs.map((edge) => [edge.parentDatasetTypeName, node.label])),
  );
  const read = new Set(tasks.flatMap(({ node }) => node.allInputs.map((edge) => edge.parentDatasetTypeName)));
  for (const task of tasks) {
    const { label, allInputs, outputs } = task.node;
    const width = Math.ceil(Math.max(130, label.length * TITLE_WIDTH, captionOf(task).length * SMALL_WIDTH) + 20);
    graph.setNode(`task:${label}`, { width, height: 54 });
    shapes.set(`task:${label}`, (box) => taskShape(task, box));
    for (const { parentDatasetTypeName: name } of allInputs) {
      if (producers.has(name)) connect(`task:${producers.get(name)}`, `task:${label}`, name);
      else connect(pill(name), `task:${label}`);
    }
    for (const { parentDatasetTypeName: name } of outputs.values())
      if (!read.has(name)) connect(`task:${label}`, pill(name));
  }
  for (const { from, to, names } of arrows.values()) {
    const width = Math.max(0, ...Array.from(names, (name) => name.length * SMALL_WIDTH));
    graph.setEdge(from, to, { width, height: names.size * LINE_HEIGHT, labelpos: "c" });
  }
  layout(graph);
  const laid = Array.from(arrows.values(), ({ from, to, names }) => ({
    names,
    ...(graph.edge(from, to) as Point & { points: Point[] }),
  }));
  const lines = laid.map(({ points }) => html`<path class="arrow" d="${curve(points)}" marker-end="url(#head)"/>`);
  const labels = laid.flatMap(({ names, x, y }) =>
    Array.from(
      names,
      (name, line) =>
        html`<text class="label" x="${tenth(x)}" y="${tenth(y + (line - names.size / 2) * LINE_HEIGHT + 9)}">${name}</text>`,
    ),
  );
  const { width, height } = graph.graph() as Box;
  return html`<div class="scroll diagram" style="flex-basis:${Math.ceil(0.65 * width)}px"><svg viewBox="0 0 ${Math.ceil(width)} ${Math.ceil(height)}" style="max-width:${Math.ceil(width)}px;min-width:${Math.ceil(0.65 * width)}px" role="group" aria-label="The pipeline">
<marker id="head" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
${lines}${labels}${Array.from(shapes, ([key, shape]) => shape(graph.node(key) as Box))}</svg></div>`;
}
