const BAR_WIDTH = 20;

/** Where progress is shown. */
export interface ProgressScreen {
  write(text: string): void;
  /** The width of a terminal; `undefined` for a file or a pipe, which gets plain lines. */
  columns(): number | undefined;
}

/** A bar and its figures, such as `█████░░░░░░░░░░░░░░░ 1/4`. */
export function formatProgress(done: number, total: number): string {
  const filled = Math.floor(BAR_WIDTH * Math.min(1, done / total));
  return `${"█".repeat(filled).padEnd(BAR_WIDTH, "░")} ${done}/${total}`;
}

/** The last rows of a terminal, which are drawn over and over to show progress. */
export class StatusArea {
  #rows: readonly string[] = [];

  constructor(private readonly screen: ProgressScreen) {}

  /** Replaces the rows that were drawn last, and returns those. An empty list clears the area. */
  draw(rows: readonly string[]): readonly string[] {
    const previous = this.#rows;
    if (previous.length + rows.length === 0) return previous;
    // A row that wrapped would throw off the count of rows to go back up.
    const width = (this.screen.columns() ?? 80) - 1;
    const up = previous.length > 0 ? `\x1b[${previous.length}F` : "";
    this.screen.write(`${up}${rows.map((row) => `${row.slice(0, width)}\x1b[K\n`).join("")}\x1b[J`);
    this.#rows = rows;
    return previous;
  }

  /** Leaves the rows on the screen for good, so that whatever is written next goes below them. */
  keep(): void {
    this.#rows = [];
  }
}
