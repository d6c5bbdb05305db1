import { randomBytes, timingSafeEqual } from "node:crypto";
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import { type Butler, type ByteSource, InvalidArgumentError, snapshotRepository } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { chunksOf } from "./chunks.ts";
import { POLICY, pageFiles, REPOSITORY } from "./page.ts";

export interface ServeOptions {
  /** By default, the name of the repository's folder. */
  readonly title?: string | undefined;
  /** By default, any free one. */
  readonly port?: number | undefined;
  /** Gets the reason for each request that fails, which the page is not told. */
  readonly warn: (message: string) => void;
}

export interface SiteServer {
  readonly url: string;
  close(): Promise<void>;
}

/** Loading the page takes a new snapshot, unless the last is younger than this. */
const FRESH_MS = 2000;
const LOCAL_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;
const TYPES: Readonly<Record<string, string>> = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const ALWAYS = {
  "x-content-type-options": "nosniff",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "cache-control": "no-store",
};

function refuse(response: ServerResponse, status: number, text: string, headers: OutgoingHttpHeaders = {}): void {
  response.writeHead(status, { ...ALWAYS, "content-type": "text/plain; charset=utf-8", ...headers }).end(`${text}\n`);
}

/** Compares in constant time, so that timing does not reveal how much of a guess is right. */
function isToken(given: string, token: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(token)];
  return a.length === b.length && timingSafeEqual(a, b);
}

function pathOf(parts: readonly string[]): string | undefined {
  try {
    return decodeURIComponent(parts.join("/")) || "index.html";
  } catch {
    return undefined;
  }
}

/** The byte range that a Range header asks for. Any other header gets the whole file, as HTTP allows. */
function rangeOf(header: string | undefined, size: number): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? "") ?? [];
  if (!first) return last ? [Math.max(0, size - Number(last)), size] : undefined;
  if (last && Number(last) < Number(first)) return undefined;
  return [Number(first), last ? Math.min(size, Number(last) + 1) : size];
}

async function sendData(
  request: IncomingMessage,
  response: ServerResponse,
  source: ByteSource,
  version?: string,
): Promise<void> {
  const range = rangeOf(request.headers.range, source.size);
  const [start, end] = range ?? [0, source.size];
  if (range && start >= end)
    return refuse(response, 416, "No such range.", { "content-range": `bytes */${source.size}` });
  response.writeHead(range ? 206 : 200, {
    ...ALWAYS,
    // A dataset that is a web page must not run as part of ours.
    "content-type": "application/octet-stream",
    "content-security-policy": "sandbox; default-src 'none'",
    "content-length": end - start,
    "accept-ranges": "bytes",
    ...(version && { etag: `"${version}"` }),
    ...(range && { "content-range": `bytes ${start}-${end - 1}/${source.size}` }),
  });
  if (request.method === "HEAD") response.end();
  else await pipeline(chunksOf(source, start, end), response);
}

/**
 * Serves the page and a snapshot to whoever has the address. A request's path is only ever a key, never a path on the disk.
 *
 * Every account on this machine can reach the port, so every path starts with a random token. A cookie would not do:
 * browsers send it to all the ports of a host, and so to the servers of those other accounts too.
 */
export async function serveSite(butler: Butler, { title, port = 0, warn }: ServeOptions): Promise<SiteServer> {
  const page = pageFiles(butler.root, title);
  const token = randomBytes(16).toString("hex");
  let snapshot = await snapshotRepository(butler);
  let takenAt = Date.now();
  let refreshing: Promise<void> | undefined;

  async function refresh(): Promise<void> {
    try {
      snapshot = await snapshotRepository(butler);
      takenAt = Date.now();
    } catch (error) {
      warn(`Showing the repository as it was earlier. ${messageOf(error)}`);
    }
    refreshing = undefined;
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    // Checking the host stops DNS rebinding, where another site points its own name at this machine to read the data.
    if (!LOCAL_HOST.test(request.headers.host ?? "")) return refuse(response, 403, "Use localhost.");
    if (request.method !== "GET" && request.method !== "HEAD")
      return refuse(response, 405, "Only GET is served.", { allow: "GET, HEAD" });
    const [, given = "", ...parts] = (request.url ?? "/").split("?")[0]!.split("/");
    if (!isToken(given, token)) return refuse(response, 403, 'Open the whole address that "butler browse" printed.');
    // The page's addresses are relative, so they keep the token only if a slash follows it.
    if (parts.length === 0) return refuse(response, 307, "Add a slash.", { location: `/${token}/` });
    const path = pathOf(parts) ?? "";
    if (page.has(path)) {
      if (path === "index.html" && Date.now() - takenAt > FRESH_MS) refreshing ??= refresh();
      const policy = `${POLICY}; frame-ancestors 'none'`;
      const type = `${TYPES[extname(path)] ?? "text/plain"}; charset=utf-8`;
      response
        .writeHead(200, { ...ALWAYS, "content-type": type, "content-security-policy": policy })
        .end(page.get(path));
      return;
    }
    await refreshing;
    const version = path === `${REPOSITORY}/gen3.sqlite3` ? String(takenAt) : undefined;
    const source = path.startsWith(`${REPOSITORY}/`) && (await snapshot.open(path.slice(REPOSITORY.length + 1)));
    return source ? sendData(request, response, source, version) : refuse(response, 404, "Not found.");
  }

  const server = createServer((request, response) => {
    answer(request, response).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== "ERR_STREAM_PREMATURE_CLOSE") warn(messageOf(error));
      // The error may name a private path, so only the terminal shows it. The status is not 5xx, which the page would
      // retry.
      if (response.headersSent) response.destroy();
      else refuse(response, 424, "The file cannot be read. The terminal says why.");
    });
  });
  await new Promise<void>((listening, fail) => {
    server.once("error", (cause: NodeJS.ErrnoException) => {
      const reason = cause.code === "EADDRINUSE" ? "it is in use" : cause.message;
      fail(new InvalidArgumentError(`Cannot serve on port ${port}: ${reason}. Choose another.`));
    });
    server.listen(port, "127.0.0.1", listening);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`,
    close: () => new Promise((closed) => server.close(() => closed()).closeAllConnections()),
  };
}
