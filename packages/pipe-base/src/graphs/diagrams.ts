import type { DataCoordinate } from "@skybutler/daf-butler";
import type { Diagram, DiagramBox } from "../support/diagram.ts";
import type { GraphContents } from "./contents/contents.ts";

export interface DiagramOptions {
  /** Whether datasets are drawn between the quanta. They are by default. */
  readonly datasets?: boolean;
}

function valueLines(dataId: DataCoordinate): string[] {
  return Object.entries(dataId.required).map(([name, value]) => `${name} = ${value}`);
}

export function quantumDiagram(contents: GraphContents, { datasets = true }: DiagramOptions): Diagram {
  const { store } = contents;
  const boxes: DiagramBox[] = [];
  const arrows: { from: string; to: string }[] = [];
  const drawn = new Set<number>();
  for (const [index, quantum] of contents.quanta.entries()) {
    const id = `q${index}`;
    const lines = [contents.labelOf(index), ...valueLines(store.quanta.dataId(quantum)), contents.idOf(index)];
    boxes.push({ id, isTask: true, lines });
    if (!datasets) contents.links().backward.forEach(index, (before) => arrows.push({ from: `q${before}`, to: id }));
    for (const side of datasets ? (["inputs", "outputs"] as const) : []) {
      for (const dataset of contents.datasetsOf(index, side)) {
        arrows.push(side === "inputs" ? { from: `d${dataset}`, to: id } : { from: id, to: `d${dataset}` });
        if (drawn.has(dataset)) continue;
        drawn.add(dataset);
        const values = valueLines(store.datasets.dataId(dataset));
        const text = [store.typeNameOf(dataset), ...values, `run: ${store.refs.run(dataset)}`];
        boxes.push({ id: `d${dataset}`, isTask: false, lines: text });
      }
    }
  }
  return { name: "QuantumGraph", boxes, arrows };
}
