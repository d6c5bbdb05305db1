import type { ByteSource } from "@skybutler/daf-butler";

const CHUNK = 1 << 22;

/** Reads a range of a file in chunks, so that a file of any size needs little memory. */
export async function* chunksOf(source: ByteSource, start = 0, end: number = source.size): AsyncGenerator<Uint8Array> {
  for (let offset = start; offset < end; offset += CHUNK)
    yield await source.read(offset, Math.min(CHUNK, end - offset));
}
