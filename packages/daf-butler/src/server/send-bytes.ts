import type { ByteSource } from "../storage/byte-source.ts";
import type { RequestContext } from "./listen.ts";

const CHUNK = 1 << 20;

/** The byte range that a Range header asks for. Any other header gets the whole file, as HTTP allows. */
function rangeOf(header: string | undefined, size: number): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if (!first) return last ? [Math.max(0, size - Number(last)), size] : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return [Number(first), last ? Math.min(size, Number(last) + 1) : size];
}

/**
 * Answers with a file, or the range of it that is asked for, in constant memory. If reading fails on the way, the
 * connection is cut, so that the client cannot take a part for the whole.
 */
export function sendBytes(
  c: RequestContext,
  source: ByteSource,
  own: Readonly<Record<string, string>>,
  onFailure: (error: unknown) => void = () => {},
): Response {
  const range = rangeOf(c.req.header("range"), source.size);
  const [start, end] = range ?? [0, source.size];
  if (range && start >= end) return c.text("No such range.\n", 416, { "content-range": `bytes */${source.size}` });
  const headers = {
    ...own,
    "content-length": String(end - start),
    "accept-ranges": "bytes",
    ...(range && { "content-range": `bytes ${start}-${end - 1}/${source.size}` }),
  };
  let offset = start;
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        if (offset >= end) return controller.close();
        try {
          const chunk = await source.read(offset, Math.min(CHUNK, end - offset));
          if (chunk.length === 0) throw new Error(`${source.uri} became shorter while it was being sent.`);
          offset += chunk.length;
          controller.enqueue(chunk);
        } catch (error) {
          onFailure(error);
          c.env.outgoing.destroy();
          controller.close();
        }
      },
    },
    // Nothing is read until it is wanted, which for a HEAD request is never.
    { highWaterMark: 0 },
  );
  return new Response(body, { status: range ? 206 : 200, headers });
}
