// Parsing JSON loses what JavaScript cannot tell apart: `1.0` from `1`, the last digits of a long decimal, and `null`
// from a missing cell. So the text of a cell is remembered, and is written again unless the cell has been changed.

import { parseJson, stringifyJson } from "../../support/json.ts";

/** JSON as a file had it. */
export class JsonText {
  constructor(readonly text: string) {}

  /** This is used where the text ends up inside a larger JSON value. */
  toJSON(): unknown {
    return parseJson(this.text);
  }
}

interface Source {
  /** The cell with a `JsonText` in place of each JSON value. */
  readonly verbatim: unknown;
  /** What the cell looked like when it was read. */
  readonly parsed: string;
}

type Cells = ArrayLike<unknown>;

const sourcesOfRows = new WeakMap<Cells, readonly (Source | undefined)[]>();
/** A cell that is an object is also recognised in an array that a program has made. */
const sourcesOfObjects = new WeakMap<object, Source>();

/** Notes what each cell was parsed from. */
export function rememberJson(cells: Cells, verbatims: Cells): void {
  const sources = Array.from(cells, (cell, row) => {
    const [verbatim, parsed] = [verbatims[row], stringifyJson(cell)];
    if (verbatim === null || (cell !== null && verbatim instanceof JsonText && verbatim.text === parsed))
      return undefined;
    const source = { verbatim, parsed };
    if (typeof cell === "object" && cell !== null) sourcesOfObjects.set(cell, source);
    return source;
  });
  sourcesOfRows.set(cells, sources);
}

/** Passes the notes on to cells that are those of `parts` one after another, or only some `rows` of those. */
export function passOnJson(cells: Cells, parts: readonly Cells[], rows?: readonly number[]): void {
  if (!parts.some((part) => sourcesOfRows.has(part))) return;
  const sources = parts.flatMap((part) => sourcesOfRows.get(part) ?? Array.from(part, () => undefined));
  sourcesOfRows.set(cells, rows ? rows.map((row) => sources[row]) : sources);
}

/** The cells to write, in which those that are unchanged have their original text. */
export function withJsonAsRead(cells: Cells): unknown[] {
  const sources = sourcesOfRows.get(cells);
  return Array.from(cells, (cell, row) => {
    const source = sourcesOfObjects.get(cell as object) ?? sources?.[row];
    return source && source.parsed === stringifyJson(cell) ? source.verbatim : cell;
  });
}
