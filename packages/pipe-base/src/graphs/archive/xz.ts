import { concatenate } from "@skybutler/daf-butler/internal";
import xz from "xz-decompress";
import { checkDocumentSize } from "./limits.ts";

/** The text in an xz stream. Its own statement of its size may be false, so this stops once it passes the limit. */
export async function unpackXz(packed: Uint8Array): Promise<string> {
  const reader = new xz.XzReadableStream(new Blob([packed.slice()]).stream()).getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    try {
      checkDocumentSize(size, packed.length);
    } catch (error) {
      // The library unpacks one stream at a time.
      await reader.cancel();
      throw error;
    }
    chunks.push(next.value);
  }
  return new TextDecoder().decode(concatenate(chunks));
}
