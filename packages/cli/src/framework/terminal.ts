import { fstatSync, readSync, writeSync } from "node:fs";

/** A program's surroundings. Tests and embedding programs pass their own to `runProgram`. */
export interface Terminal {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Writes to standard output. */
  out(text: string): void;
  /** Writes to standard error. */
  err(text: string): void;
  /** The next line of input, or undefined at its end. */
  readLine(): Promise<string | undefined>;
  /** The width of the screen that shows standard error, or undefined if it goes to a file or a pipe. */
  columns(): number | undefined;
}

/** Repeats a read or write while a non-blocking descriptor is not ready. */
function retryUntilReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
}

// Writing to the descriptor saves loading Node's streams, and leaves nothing unflushed at exit.
function writer(descriptor: number): (text: string) => void {
  let closed = false;
  return (text) => {
    if (closed) return;
    const bytes = Buffer.from(text);
    try {
      for (let sent = 0; sent < bytes.length; ) sent += retryUntilReady(() => writeSync(descriptor, bytes, sent));
    } catch (error) {
      // A reader that leaves, as `head` does, or a terminal that hangs up, must not stop a command half way through
      // changing a repository.
      if (!["EPIPE", "ECONNRESET", "EIO"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      closed = true;
    }
  };
}

async function readLine(): Promise<string | undefined> {
  const bytes: number[] = [];
  const byte = Buffer.alloc(1);
  while (retryUntilReady(() => readSync(0, byte)) > 0) {
    if (byte[0] === 0x0a) return Buffer.from(bytes).toString();
    bytes.push(byte[0]!);
  }
  return bytes.length ? Buffer.from(bytes).toString() : undefined;
}

export function processTerminal(): Terminal {
  return {
    env: process.env,
    out: writer(1),
    err: writer(2),
    readLine,
    // The stat avoids loading Node's streams for a file or a pipe. It asks for bigints because, after an ordinary stat
    // of a pipe, Node's next `require` fails to follow symbolic links, which pnpm installs packages with.
    columns: () =>
      fstatSync(2, { bigint: true }).isCharacterDevice() && process.stderr.isTTY
        ? process.stderr.columns || 80
        : undefined,
  };
}

/** Joins words into a line that a POSIX shell splits into the same words. */
export function quoteCommandLine(words: readonly string[]): string {
  const quote = (word: string): string => {
    if (/^[\w@%+=:,./-]+$/.test(word)) return word;
    return word.includes("'") && !/["$`\\!]/.test(word) ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
  };
  return words.map(quote).join(" ");
}
