import type { Terminal } from "./terminal.ts";

/** A progress bar on standard error. One that is not shown ignores every call. */
export interface ProgressBar {
  /** Says how many items are done, and optionally how many there are and what is going on. */
  update(done: number, details?: { readonly total?: number; readonly note?: string }): void;
  /** Removes the bar. The program does this itself when the command ends. */
  finish(): void;
}

const BAR_WIDTH = 24;
const ERASE_LINE = "\r\x1b[K";

/** Keeps a progress bar on the last line of the screen, below whatever else is written. */
export class StatusLine {
  #text = "";
  /** The terminal to write through, so that text and the bar never share a line. */
  readonly terminal: Terminal;

  constructor(private readonly screen: Terminal) {
    const above = (write: (text: string) => void) => (text: string) => {
      if (this.#text) screen.err(ERASE_LINE);
      write(text);
      if (this.#text && text.endsWith("\n")) screen.err(this.#text);
    };
    this.terminal = { ...screen, out: above(screen.out), err: above(screen.err) };
  }

  clear(): void {
    if (this.#text) this.screen.err(ERASE_LINE);
    this.#text = "";
  }

  bar(label: string, expected: number | undefined): ProgressBar {
    const columns = this.screen.columns();
    // A file or a pipe cannot be redrawn, so it gets a line now and then.
    const interval = columns ? 100 : 5000;
    let total = expected;
    let drawnAt = 0;
    let finished = false;
    const update: ProgressBar["update"] = (done, details = {}) => {
      total = details.total ?? total;
      if (finished || (Date.now() - drawnAt < interval && done !== total)) return;
      drawnAt = Date.now();
      const filled = total ? Math.round(BAR_WIDTH * Math.min(1, done / total)) : 0;
      const amount = total ? `[${"#".repeat(filled).padEnd(BAR_WIDTH, "-")}] ${done}/${total}` : String(done);
      const text = `${label} ${amount} ${details.note ?? ""}`.trimEnd();
      if (columns) this.#text = text.slice(0, columns - 1);
      this.screen.err(columns ? ERASE_LINE + this.#text : `${text}\n`);
    };
    update(0);
    return {
      update,
      finish: () => {
        if (!finished) this.clear();
        finished = true;
      },
    };
  }
}
