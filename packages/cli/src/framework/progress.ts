import { formatProgress, StatusArea } from "@skybutler/daf-butler/internal";
import type { Terminal } from "./terminal.ts";

/** A progress bar on standard error. One that is not shown ignores every call. */
export interface ProgressBar {
  /** Says how many items are done, and optionally how many there are and what is going on. */
  update(done: number, details?: { readonly total?: number; readonly note?: string }): void;
  /** Removes the bar. The program does this itself when the command ends. */
  finish(): void;
}

/** Keeps a progress bar at the bottom of the screen, below whatever else is written. */
export class StatusLine {
  readonly #area: StatusArea;
  /** The terminal to write through, so that text and the bar never share a line. */
  readonly terminal: Terminal;

  constructor(private readonly screen: Terminal) {
    this.#area = new StatusArea({ write: screen.err, columns: screen.columns });
    const above = (write: (text: string) => void) => (text: string) => {
      const rows = this.#area.draw([]);
      write(text);
      if (text.endsWith("\n")) this.#area.draw(rows);
    };
    this.terminal = { ...screen, out: above(screen.out), err: above(screen.err) };
  }

  clear(): void {
    this.#area.draw([]);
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
      const text = `${label} ${total ? formatProgress(done, total) : done} ${details.note ?? ""}`.trimEnd();
      if (columns) this.#area.draw([text]);
      else this.screen.err(`${text}\n`);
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
