import type { ByteSource } from "@skybutler/daf-butler";
import { concatenate, messageOf } from "@skybutler/daf-butler/internal";
import { FitsError } from "./errors.ts";
import { checkGrowth } from "./limits.ts";

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

/** Unpacks a gzipped file. `inspect` sees the first bytes, and throws to spare unpacking the wrong kind of file. */
export async function gunzip(source: ByteSource, inspect: (start: Uint8Array) => void): Promise<Uint8Array> {
  let offset = 0;
  const packed = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const length = Math.min(2 ** 18, source.size - offset);
      if (length === 0) return controller.close();
      controller.enqueue(await source.read(offset, length));
      offset += length;
    },
  });
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of packed.pipeThrough<Uint8Array>(new DecompressionStream("gzip"))) {
      if (size === 0) inspect(chunk);
      size += chunk.length;
      checkGrowth(source.size, size, "It unpacks to", "Unpack it with gunzip first.");
      chunks.push(chunk);
    }
  } catch (cause) {
    if (cause instanceof FitsError) throw cause;
    throw new FitsError(`Its gzip data is truncated or damaged (${messageOf(cause)}).`, { cause });
  }
  return concatenate(chunks);
}
