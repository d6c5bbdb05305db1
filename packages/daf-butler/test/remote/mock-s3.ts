// A small S3 on loopback, with made-up credentials, whose answers a test can replace.
import { createServer, type IncomingHttpHeaders, type RequestListener, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { scratch } from "../butler/fixture.ts";

type Operation = "GET" | "HEAD" | "PUT" | "DELETE" | "COPY" | "BATCH" | "LIST" | "START" | "PART" | "COMPLETE";

export interface Seen {
  readonly operation: Operation;
  /** With its bucket. */
  readonly key: string;
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface Answer {
  readonly status?: number;
  readonly headers?: Record<string, string | number>;
  readonly body?: string | Buffer;
}

export const PREAMBLE = '<?xml version="1.0" encoding="UTF-8"?>\n';
export const errorDocument = (code: string) => `${PREAMBLE}<Error><Code>${code}</Code><Message>No.</Message></Error>`;
export const refusal = (status: number, code: string): Answer => ({ status, body: errorDocument(code) });

/** Starts a web server that lasts until the end of the test, and gives its URL. */
export async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener);
  await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export function send(response: ServerResponse, { status = 200, headers, body = "" }: Answer): void {
  response.writeHead(status, { "content-length": Buffer.byteLength(body), ...headers }).end(body);
}

/** The part of `content` that a request asks for. */
export function rangeOf(content: Buffer, { range }: IncomingHttpHeaders, etag = '"tag"'): Answer {
  if (range === undefined) return { headers: { etag }, body: content };
  const [first, last] = range.match(/\d+/g)!.map(Number) as [number, number];
  if (first >= content.length) return refusal(416, "InvalidRange");
  const body = content.subarray(first, last + 1);
  const covered = `bytes ${first}-${first + body.length - 1}/${content.length}`;
  return { status: 206, headers: { etag, "content-range": covered }, body };
}

function operationOf(method: string, query: URLSearchParams, headers: IncomingHttpHeaders): Operation {
  if (headers["x-amz-copy-source"]) return "COPY";
  if (query.has("delete")) return "BATCH";
  if (query.has("prefix")) return "LIST";
  if (query.has("uploads")) return "START";
  if (query.has("partNumber")) return "PART";
  return method === "POST" ? "COMPLETE" : (method as Operation);
}

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

function answer(objects: Map<string, Buffer>, { operation, key, query, headers, body }: Seen): Answer {
  const stored = (root: string): Answer => ({ body: `${PREAMBLE}<${root}><ETag>"tag"</ETag></${root}>\n` });
  const bucket = key.split("/")[0]!;
  switch (operation) {
    case "PUT":
      objects.set(key, body);
      return { headers: { etag: '"tag"' } };
    case "COPY": {
      const source = objects.get(decodeURIComponent(String(headers["x-amz-copy-source"])));
      if (source) objects.set(key, source);
      return source ? stored("CopyObjectResult") : refusal(404, "NoSuchKey");
    }
    case "START":
      return { body: "<InitiateMultipartUploadResult><UploadId>1</UploadId></InitiateMultipartUploadResult>" };
    case "PART":
      return { headers: { etag: '"part"' } };
    case "COMPLETE":
      return stored("CompleteMultipartUploadResult");
    case "DELETE":
      if (!query.has("uploadId")) objects.delete(key);
      return { status: 204 };
    case "BATCH":
      // Like some real services, it trims the keys.
      for (const [, name] of String(body).matchAll(/<Key>\s*(.*?)\s*<\/Key>/g))
        objects.delete(`${bucket}/${name!.replace(/&(\w+);/g, (_, entity) => ENTITIES[entity]!)}`);
      return { body: "<DeleteResult/>" };
    case "LIST": {
      const keys = [...objects.keys()].filter((name) => name.startsWith(`${bucket}/${query.get("prefix")}`));
      const escaped = keys.map((name) => encodeURIComponent(name.slice(bucket.length + 1)));
      return listing(escaped, "<EncodingType>url</EncodingType><IsTruncated>false</IsTruncated>");
    }
    default:
      return objects.has(key) ? rangeOf(objects.get(key)!, headers) : refusal(404, "NoSuchKey");
  }
}

export const listing = (keys: readonly string[], more: string): Answer => ({
  body: `<ListBucketResult>${more}${keys.map((key) => `<Contents><Key>${key}</Key></Contents>`).join("")}</ListBucketResult>`,
});

/** Starts a service, and points the environment at it, and at nothing else, until the end of the test. */
export async function mockS3() {
  const state = {
    objects: new Map<string, Buffer>(),
    seen: [] as Seen[],
    /** Gives an answer in the service's place, or nothing to let it answer. */
    fault: (_seen: Seen): Answer | undefined | Promise<Answer | undefined> => undefined,
    count: (operation: Operation) => state.seen.filter((seen) => seen.operation === operation).length,
    configFile: join(scratch(), "config"),
  };
  const origin = await serve(async (request, response) => {
    const [path, search] = request.url!.split("?");
    const [query, { headers }] = [new URLSearchParams(search), request];
    const key = decodeURIComponent(path!.split("/").slice(2).join("/"));
    const body = Buffer.concat(await request.toArray());
    const seen = { operation: operationOf(request.method!, query, headers), key, query, headers, body };
    state.seen.push(seen);
    send(response, (await state.fault(seen)) ?? answer(state.objects, seen));
  });
  // A client is kept for each endpoint, and a later test may get the same port.
  const url = `${origin}/${crypto.randomUUID()}`;
  for (const name of Object.keys(process.env)) if (/^(AWS_|S3_|LSST_)/.test(name)) vi.stubEnv(name, undefined);
  const settings = {
    S3_ENDPOINT_URL: url,
    AWS_ACCESS_KEY_ID: "made",
    AWS_SECRET_ACCESS_KEY: "up",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_CONFIG_FILE: state.configFile,
    AWS_SHARED_CREDENTIALS_FILE: `${state.configFile}.absent`,
    SKYBUTLER_CACHE_MB: "0",
  };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  return Object.assign(state, { url });
}
