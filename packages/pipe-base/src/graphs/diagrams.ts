import type { DataCoordinate } from "@skybutler/daf-butler";
import type { GraphContents } from "./contents.ts";

export interface DiagramOptions {
  /** Whether datasets are drawn between the quanta. They are by default. */
  readonly datasets?: boolean;
}

interface Notation {
  readonly head: readonly string[];
  readonly tail: readonly string[];
  node(id: string, kind: "quantum" | "dataset", lines: readonly string[]): string;
  edge(from: string, to: string): string;
}

const escapeDot = (text: string): string =>
  text.replace(/["\\]/g, "\\$&").replace(/&/g, "&amp;").replace(/\r?\n/g, " ");
// Mermaid reads HTML and Markdown in labels; numeric entities keep any text as text.
const escapeMermaid = (text: string): string =>
  text.replace(/[^\p{L}\p{N} =.:/_-]|__/gu, (found) => Array.from(found, (c) => `#${c.codePointAt(0)};`).join(""));

export const DOT: Notation = {
  head: ["digraph QuantumGraph {", '  node [shape=box, fontname="Helvetica", style=filled];'],
  tail: ["}"],
  node: (id, kind, lines) =>
    `  ${id} [label="${lines.map(escapeDot).join("\\n")}", ${kind === "quantum" ? 'fillcolor="#cfe3ff"' : 'fillcolor="#f3f3f3", style="rounded,filled"'}];`,
  edge: (from, to) => `  ${from} -> ${to};`,
};

export const MERMAID: Notation = {
  head: ["flowchart TD"],
  tail: [],
  node(id, kind, lines): string {
    const label = `"${lines.map(escapeMermaid).join("<br>")}"`;
    return kind === "quantum" ? `  ${id}[${label}]` : `  ${id}(${label})`;
  },
  edge: (from, to) => `  ${from} --> ${to}`,
};

function spell(dataId: DataCoordinate): string[] {
  return Object.entries(dataId.required).map(([name, value]) => `${name} = ${value}`);
}

export function draw(contents: GraphContents, notation: Notation, { datasets = true }: DiagramOptions): string {
  const { store } = contents;
  const lines = [...notation.head];
  const drawn = new Set<number>();
  for (const [index, quantum] of contents.quanta.entries()) {
    const id = `q${index}`;
    lines.push(
      notation.node(id, "quantum", [
        contents.labelOf(index),
        ...spell(store.quanta.dataId(quantum)),
        contents.idOf(index),
      ]),
    );
    if (!datasets) contents.links().backward.forEach(index, (before) => lines.push(notation.edge(`q${before}`, id)));
    for (const side of datasets ? (["inputs", "outputs"] as const) : []) {
      for (const dataset of contents.datasetsOf(index, side)) {
        if (!drawn.has(dataset)) {
          const text = [
            store.typeNameOf(dataset),
            ...spell(store.datasets.dataId(dataset)),
            `run: ${store.refs.run(dataset)}`,
          ];
          lines.push(notation.node(`d${dataset}`, "dataset", text));
          drawn.add(dataset);
        }
        lines.push(side === "inputs" ? notation.edge(`d${dataset}`, id) : notation.edge(id, `d${dataset}`));
      }
    }
  }
  return [...lines, ...notation.tail, ""].join("\n");
}
