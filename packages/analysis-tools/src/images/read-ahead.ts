// A night's frames do not fit the system's cache, so a process that reads them one by one mostly waits for the disk.
import type { ByteSource } from "@skybutler/daf-butler";
import { Scratch } from "../loops/index.ts";

const MOST_AT_ONCE = 4;
const MOST_BYTES = 32 * 2 ** 20;

/** The same source, read by Node's own threads so that this one can compute meanwhile. */
export function inBackground(source: ByteSource): ByteSource {
  if (!source.readInto) return source;
  const { uri, size } = source;
  return {
    uri,
    size,
    read: (offset, length) => source.read(offset, length),
    readInto: (offset, target) => source.readInto!(offset, target, { inBackground: true }),
  };
}

/**
 * Calls `use` for each item in order, while the next ones are being read. What `read` puts in its scratch lasts until
 * `use` has returned. `bytesEach` is about how much that is, and limits how many are held at once.
 */
export async function readAhead<Item, Content>(
  items: readonly Item[],
  bytesEach: number,
  read: (item: Item, scratch: Scratch) => Promise<Content>,
  use: (content: Content, item: Item, index: number) => unknown,
): Promise<void> {
  const atOnce = Math.max(1, Math.min(MOST_AT_ONCE, Math.floor(MOST_BYTES / bytesEach)));
  const waiting: { scratch: Scratch; content: Promise<Content>; settled: Promise<unknown> }[] = [];
  try {
    for (const [index, item] of items.entries()) {
      for (const next of items.slice(index + waiting.length, index + atOnce)) {
        const scratch = new Scratch();
        const content = read(next, scratch);
        waiting.push({ scratch, content, settled: content.catch(() => {}) });
      }
      await use(await waiting[0]!.content, item, index);
      waiting.shift()!.scratch.clear();
    }
  } finally {
    // Memory that is still being read into must not be given to anyone else.
    for (const { scratch, settled } of waiting) await settled.then(() => scratch.clear());
  }
}
