/** A cell of a text table. Null prints as `None`, and booleans as `True` and `False`, as in Python. */
export type Cell = string | number | bigint | boolean | null | undefined | readonly string[];

/** How `formatTable` lays out its cells. */
export interface TextTableLayout {
  /** The alignment of every column, or of each in turn; right by default. Headings are always centred. */
  readonly align?: "left" | "right" | readonly ("left" | "right")[];
}

const LINES_PER_WRITE = 2000;

function textOf(cell: Cell): string {
  if (typeof cell === "string") return cell;
  if (typeof cell === "boolean") return cell ? "True" : "False";
  if (Array.isArray(cell)) return cell.join(", ");
  return cell === null || cell === undefined ? "None" : String(cell);
}

// Control characters from a repository would break the rows, or be obeyed by the terminal.
const CONTROL = /\p{Cc}/u;

function visible(text: string): string {
  const escapeOf = (character: string): string =>
    ({ "\t": "\\t", "\n": "\\n" })[character] ?? `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return text.replace(/\p{Cc}/gu, escapeOf);
}

function centre(text: string, width: number): string {
  const margin = width - text.length;
  return (" ".repeat((margin >> 1) + (margin & width & 1)) + text).padEnd(width);
}

/**
 * Finds each column's width, and whether it is free of control characters. Sorted rows are scattered in memory, so all
 * the columns are measured in one pass over them.
 */
function measureColumns(
  columns: readonly string[],
  rows: readonly (readonly Cell[])[],
): { width: number; plain: boolean }[] {
  const measures = columns.map((name) => ({ width: Math.max(3, name.length), plain: true }));
  let previous: readonly Cell[] = columns.map(() => "");
  for (const row of rows) {
    for (let column = 0; column < measures.length; column++) {
      const cell = row[column];
      if (cell === previous[column]) continue;
      const measure = measures[column]!;
      const risky = typeof cell === "string" && CONTROL.test(cell);
      if (risky) measure.plain = false;
      measure.width = Math.max(measure.width, (risky ? visible(cell) : textOf(cell)).length);
    }
    previous = row;
  }
  return measures;
}

/** Hands a table to `write` a few thousand lines at a time, so that a big one is never a single string. */
export function writeTable(
  write: (text: string) => void,
  columns: readonly string[],
  rows: readonly (readonly Cell[])[],
  { align = "right" }: TextTableLayout = {},
): void {
  // Sorted tables repeat most cells from one row to the next, so each column keeps its last one ready.
  const layouts = measureColumns(columns, rows).map(({ width, plain }, column) => ({
    width,
    plain,
    isLeft: (typeof align === "string" ? align : align[column]) === "left",
    cell: "" as Cell,
    padded: `${column ? " " : ""}${" ".repeat(width)}`,
  }));
  let lines = [
    columns.map((name, column) => centre(name, layouts[column]!.width)).join(" "),
    layouts.map(({ width }) => "-".repeat(width)).join(" "),
  ];
  for (const row of rows) {
    if (lines.length >= LINES_PER_WRITE) {
      write(`${lines.join("\n")}\n`);
      lines = [];
    }
    let line = "";
    for (let column = 0; column < layouts.length; column++) {
      const layout = layouts[column]!;
      if (row[column] !== layout.cell) {
        layout.cell = row[column];
        const text = layout.plain ? textOf(layout.cell) : visible(textOf(layout.cell));
        layout.padded = (column ? " " : "") + (layout.isLeft ? text.padEnd(layout.width) : text.padStart(layout.width));
      }
      line += layout.padded;
    }
    lines.push(align === "left" ? line.trimEnd() : line);
  }
  write(`${lines.join("\n")}\n`);
}

/** Lays out a table as astropy prints one: centred headings, a rule of dashes, then the rows. No final newline. */
export function formatTable(
  columns: readonly string[],
  rows: readonly (readonly Cell[])[],
  layout?: TextTableLayout,
): string {
  const parts: string[] = [];
  writeTable((text) => parts.push(text), columns, rows, layout);
  return parts.join("").slice(0, -1);
}
