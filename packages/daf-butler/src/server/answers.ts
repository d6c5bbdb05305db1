// Reading a request's body, and the three forms of an answer: a value, a stream of lines, and a failure.

import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { END_HEADER, END_LINE, KEEP_ALIVE_LINE } from "../remote/protocol/values.ts";
import { type Failure, failureOf, Refusal } from "./failures.ts";
import type { RequestContext } from "./listen.ts";
import type { ProtocolSettings } from "./settings.ts";

type Warn = (message: string) => void;

// The last header keeps nginx from holding pages back.
const STREAM_HEADERS = { [END_HEADER]: "1", "x-accel-buffering": "no" };

/** The body as text. One that is too large is refused by its stated length, or else as soon as it passes the limit. */
export function readBody(c: RequestContext, mostBytes: number): Promise<string> {
  const { incoming } = c.env;
  return new Promise((resolve, reject) => {
    const refuse = (): void =>
      reject(Refusal.of(413, `The request is over ${mostBytes} bytes, which is this server's limit. Split it.`));
    if (Number(incoming.headers["content-length"]) > mostBytes) return refuse();
    const chunks: Buffer[] = [];
    let size = 0;
    incoming.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > mostBytes) refuse();
      else chunks.push(chunk);
    });
    incoming.on("end", () => resolve(Buffer.concat(chunks).toString()));
    incoming.on("error", () => reject(Refusal.of(400, "The request was cut short.")));
  });
}

/** It goes straight to Node's response: making a `Response` and reading it back would take longer than most look-ups. */
export function answerJson(c: RequestContext, json: string | Uint8Array): Response {
  const headers = { "content-type": "application/json", "content-length": Buffer.byteLength(json) };
  c.env.outgoing.writeHead(200, headers).end(json);
  return RESPONSE_ALREADY_SENT;
}

/** What the client may know of an error. The rest goes to the log. */
function disclose(error: unknown, warn: Warn): Failure {
  const { cause, ...failure } = failureOf(error);
  if (cause !== undefined) warn(cause);
  return failure;
}

export function answerFailure(c: RequestContext, error: unknown, warn: Warn): Response {
  const { status, error_type, detail, retryAfter } = disclose(error, warn);
  return c.json({ error_type, detail }, status as ContentfulStatusCode, {
    ...(retryAfter !== undefined && { "retry-after": String(retryAfter) }),
    ...(status === 401 && { "www-authenticate": "Bearer" }),
  });
}

/** The outcome of a promise, or `undefined` if it has none after some seconds. */
async function within<T>(seconds: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), seconds * 1000);
  });
  try {
    return await Promise.race([promise, silence]);
  } finally {
    clearTimeout(timer);
  }
}

/** All the pieces as one. It comes only when the query has ended, and so no longer counts against its token. */
async function* joined(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const all: Uint8Array[] = [];
  for await (const piece of pieces) all.push(piece);
  yield Buffer.concat(all);
}

/**
 * Answers with what a query gives. A stream takes a piece from the query only when the client has room for it. A
 * failure has its own status if it comes before anything is sent, and is the last line otherwise. A single value that is
 * slow to come has blank lines before it, which keep the connection open.
 *
 * @param start Starts the query. Its signal says that the client has left.
 */
export async function answerQuery(
  c: RequestContext,
  start: (left: AbortSignal) => AsyncGenerator<Uint8Array>,
  isStream: boolean,
  { limits: { keepAliveSeconds }, warn }: ProtocolSettings,
): Promise<Response> {
  const left = new AbortController();
  const { outgoing } = c.env;
  if (outgoing.destroyed) throw Refusal.of(499, "The client has left.");
  outgoing.once("close", () => left.abort());
  const pieces = isStream ? start(left.signal) : joined(start(left.signal));
  const [keepAlive, end] = isStream ? [KEEP_ALIVE_LINE, END_LINE] : ["\n", "\n"];
  let pending: ReturnType<typeof pieces.next> | undefined;
  /** The next piece, or `undefined` if it is time for a keep-alive. */
  const next = async (): Promise<IteratorResult<Uint8Array> | undefined> => {
    pending ??= pieces.next();
    const result = await within(keepAliveSeconds, pending);
    if (result) pending = undefined;
    return result;
  };
  const first = [await next()];
  if (!isStream && first[0]) return answerJson(c, first[0].value);
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        let [text, isLast] = [keepAlive, false];
        try {
          const result = first.length > 0 ? first.pop() : await next();
          if (result && !result.done) return controller.enqueue(result.value);
          if (result) [text, isLast] = [end, true];
        } catch (error) {
          if (left.signal.aborted) return;
          const { error_type, detail } = disclose(error, warn);
          [text, isLast] = [`${JSON.stringify({ type: "error", error: { error_type, detail } })}\n`, true];
        }
        controller.enqueue(Buffer.from(text));
        if (isLast) controller.close();
      },
    },
    { highWaterMark: 0 },
  );
  return c.body(body, 200, { ...STREAM_HEADERS, "content-type": `application/${isStream ? "jsonlines" : "json"}` });
}
