// Writes boxes and arrows in GraphViz's DOT language or as a Mermaid flowchart, for pipelines and quantum graphs alike.

export interface DiagramBox {
  /** Any text that no other box has. */
  readonly id: string;
  /** Tasks and quanta are square and blue. Datasets and their types are rounded and pale. */
  readonly isTask: boolean;
  readonly lines: readonly string[];
}

export interface Diagram {
  readonly name: string;
  readonly boxes: readonly DiagramBox[];
  /** Between the ids of boxes. */
  readonly arrows: readonly { readonly from: string; readonly to: string; readonly isDashed?: boolean }[];
}

const [TASK_COLOUR, DATA_COLOUR] = ["#cfe3f7", "#f4f1e8"];

export function writeDot({ name, boxes, arrows }: Diagram): string {
  const escaped = (text: string): string => text.replace(/["\\]/g, "\\$&").replace(/\r?\n/g, " ");
  const nameOf = (id: string): string => (/^[a-z]\d+$/.test(id) ? id : `"${escaped(id)}"`);
  const boxLines = boxes.map(({ id, isTask, lines }) => {
    const [style, colour] = isTask ? ["filled", TASK_COLOUR] : ["rounded,filled", DATA_COLOUR];
    const label = lines.map((line) => escaped(line).replaceAll("&", "&amp;")).join("\\n");
    return `${nameOf(id)} [style="${style}", fillcolor="${colour}", label="${label}"];`;
  });
  const arrowLines = arrows.map(
    ({ from, to, isDashed }) => `${nameOf(from)} -> ${nameOf(to)}${isDashed ? ' [style="dashed"]' : ""};`,
  );
  const head = [`digraph ${name} {`, 'node [shape="box", fontname="Helvetica"];'];
  return [...head, ...boxLines, ...arrowLines, "}\n"].join("\n");
}

export function writeMermaid({ boxes, arrows }: Diagram): string {
  // Mermaid reads HTML and Markdown in labels. Numeric entities keep any text as text.
  const escaped = (text: string): string =>
    text.replace(/[^\p{L}\p{N} =.,:/{}@_-]|__/gu, (found) =>
      Array.from(found, (c) => `#${c.codePointAt(0)};`).join(""),
    );
  const names = new Map(boxes.map(({ id }, index) => [id, /^[dq]\d+$/.test(id) ? id : `n${index}`]));
  const boxLines = boxes.map(({ id, isTask, lines }) => {
    const label = `"${lines.map(escaped).join("<br>")}"`;
    return names.get(id) + (isTask ? `[${label}]:::task` : `(${label}):::datasetType`);
  });
  const arrowLines = arrows.map(
    ({ from, to, isDashed }) => `${names.get(from)} ${isDashed ? "-.->" : "-->"} ${names.get(to)}`,
  );
  const styles = [
    `classDef task fill:${TASK_COLOUR},color:#000`,
    `classDef datasetType fill:${DATA_COLOUR},color:#000`,
  ];
  return ["flowchart TD", ...styles, ...boxLines, ...arrowLines, ""].join("\n");
}
