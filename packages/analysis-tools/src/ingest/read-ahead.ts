import { open } from "node:fs/promises";
import { resolve } from "node:path";
import { type ByteSource, openSource, sourceOfBytes } from "@skybutler/daf-butler";
import { Scratch } from "../loops/index.ts";

/** A larger file is read in strips as it is used. */
const MOST_BYTES = 64 * 2 ** 20;

async function readInto(memory: Scratch, file: string): Promise<ByteSource> {
  const handle = await open(file);
  try {
    const { size } = await handle.stat();
    if (size > MOST_BYTES) return await openSource(resolve(file));
    const bytes = memory.bytes(size);
    const { bytesRead } = await handle.read(bytes, 0, size, 0);
    return bytesRead === size ? sourceOfBytes(bytes, file) : await openSource(resolve(file));
  } finally {
    await handle.close();
  }
}

/**
 * Gives the content of each file in turn, which lasts until the next is asked for. Meanwhile Node's own threads read the
 * following ones, on another core. A file that cannot be read gives a promise that rejects.
 */
export async function* readAhead(files: readonly string[]): AsyncGenerator<{ source: Promise<ByteSource> }> {
  const waiting: { memory: Scratch; source: Promise<ByteSource>; settled: Promise<unknown> }[] = [];
  try {
    for (let next = 0; next < files.length || waiting.length > 0; ) {
      for (; next < files.length && waiting.length < 3; next++) {
        const memory = new Scratch();
        const source = readInto(memory, files[next]!);
        waiting.push({ memory, source, settled: source.catch(() => {}) });
      }
      await waiting[0]!.settled;
      yield waiting[0]!;
      waiting.shift()!.memory.clear();
    }
  } finally {
    // Memory that is still being read into must not be given to anyone else.
    for (const { memory, settled } of waiting) await settled.then(() => memory.clear());
  }
}
