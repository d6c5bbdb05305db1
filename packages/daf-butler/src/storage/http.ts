import type { IncomingMessage } from "node:http";
import { concatenate } from "../support/bytes.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import type { ByteSource } from "./byte-source.ts";
import { StorageError } from "./errors.ts";
import { EMPTY, openRanged, parseRange, type RangeResponse, rangeHeader } from "./ranged-source.ts";
import { type Diagnosis, diagnoseNetworkError, IDLE_TIMEOUT_MS, isBusyStatus, Server } from "./retry.ts";
import type { Storage } from "./storage.ts";

class Refusal extends Error {
  constructor(readonly response: Response) {
    super(`${response.status} ${response.statusText}`.trim());
  }
}

function diagnose(error: unknown): Diagnosis {
  if (!(error instanceof Refusal)) return diagnoseNetworkError(error);
  if (isBusyStatus(error.response.status))
    return { kind: "busy", reason: error.message, waitMs: requestedWait(error.response) };
  return { kind: "final", reason: `the server answers ${error.message}` };
}

/** Without its query and password, either of which may be a secret. */
const shown = (url: URL): string => url.origin + url.pathname;

function parse(location: string): URL {
  if (URL.canParse(location)) return new URL(location);
  throw new InvalidArgumentError(`"${location.replace(/\/\/.*@/, "//")}" is not a valid URL.`);
}

/** `Retry-After` holds seconds or a date. */
export function requestedWait({ headers }: Response): number | undefined {
  const text = headers.get("retry-after") ?? "";
  return (/^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now()) || undefined;
}

function basicAuthorization({ username, password }: URL): string {
  // A URL spells the bytes of its UTF-8 as escapes, and `btoa` wants a character for each byte.
  const asByte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return `Basic ${btoa(`${username}:${password}`.replace(/%([0-9a-f]{2})/gi, asByte))}`;
}

/** Some servers label a `.gz` file as if they had compressed it for the transfer, and `fetch` then unpacks it. */
const wasUnpacked = ({ pathname }: URL, bytes: Uint8Array): boolean =>
  /\.t?gz$/i.test(pathname) && !(bytes[0] === 0x1f && bytes[1] === 0x8b);

/** A whole file, as the server sends it. A browser cannot turn off decompression, so there this gives nothing. */
async function getAsSent(url: string, headers: Headers): Promise<Uint8Array | undefined> {
  const client = globalThis.process?.getBuiltinModule?.(url.startsWith("https:") ? "node:https" : "node:http");
  if (!client) return undefined;
  headers.delete("range");
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const options = { headers: Object.fromEntries(headers), timeout: IDLE_TIMEOUT_MS };
    const request = client.get(url, options, resolve).on("error", reject);
    request.on("timeout", () => request.destroy(new DOMException("timed out", "TimeoutError")));
  });
  const chunks: Uint8Array[] = [];
  for await (const chunk of response) chunks.push(chunk);
  if (response.statusCode !== 200) throw new Refusal(new Response(null, { status: response.statusCode }));
  return concatenate(chunks);
}

/** Gets a range, or without a length the whole file. With a length of 0, only the size and version are wanted. */
async function get(given: URL, offset: number, length?: number): Promise<RangeResponse | undefined> {
  const url = new URL(given);
  // Sizes and ranges must be those of the file itself, not of a compressed form.
  const headers = new Headers({ "accept-encoding": "identity" });
  if (length !== undefined) headers.set("range", rangeHeader(offset, Math.max(1, length)));
  // `fetch` follows redirects, and drops this header on one to another origin.
  if (url.username || url.password) headers.set("authorization", basicAuthorization(url));
  url.username = url.password = "";
  const silence = new AbortController();
  const giveUp = (): void => silence.abort(new DOMException("timed out", "TimeoutError"));
  let timer = setTimeout(giveUp, IDLE_TIMEOUT_MS);
  try {
    // A browser's cache would give a registry that has since been replaced, or ranges of two versions.
    const fresh = "location" in globalThis && { cache: "no-store" as const };
    const response = await fetch(url, { headers, signal: silence.signal, ...fresh });
    const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
    const discard = (): Promise<void> | undefined => response.body?.cancel().catch(() => {});
    const version = header("etag") ?? (header("last-modified") && `W/${header("last-modified")}`);
    // Other statuses of success bring no file: an archive answers 202 while it fetches one from tape.
    if (![200, 203, 206].includes(response.status)) {
      await discard();
      if (response.status === 404 || response.status === 410) return undefined;
      // An empty file has no range at all.
      if (response.status === 416) return EMPTY;
      throw new Refusal(response);
    }
    const isPart = response.status === 206;
    const range = isPart ? parseRange(header("content-range")) : undefined;
    const isEncoded = (header("content-encoding") ?? "identity") !== "identity";
    // A part of a compressed form cannot be unpacked, and a browser may hide the size from a page of another origin.
    if (isPart && (isEncoded || !range)) {
      await discard();
      if (length === undefined) throw new Error("the server sends only a part of the file");
      return await get(given, 0);
    }
    if (length === 0 && !isPart && !isEncoded && header("content-length")) {
      await discard();
      return { ...EMPTY, size: Number(header("content-length")), version };
    }
    const chunks: Uint8Array[] = [];
    // Not every browser can iterate over a stream.
    const reader = response.body?.getReader();
    for (let next = await reader?.read(); next && !next.done; next = await reader!.read()) {
      chunks.push(next.value);
      clearTimeout(timer);
      timer = setTimeout(giveUp, IDLE_TIMEOUT_MS);
    }
    let bytes = concatenate(chunks);
    if (isEncoded && wasUnpacked(url, bytes)) {
      // The password goes only to the server that it was given for.
      if (new URL(response.url).origin !== url.origin) headers.delete("authorization");
      bytes = (await getAsSent(response.url, headers)) ?? bytes;
    }
    return { bytes, start: 0, size: bytes.length, ...range, version };
  } finally {
    clearTimeout(timer);
  }
}

/** The status with which a server refused a request for a file, if that is why it failed. */
export function refusedStatus(error: unknown): number | undefined {
  return error instanceof StorageError && error.cause instanceof Refusal ? error.cause.response.status : undefined;
}

/** Makes a function that gets a range of a file. It limits the requests to each server, and repeats failed ones. */
export function rangeFetcher(): (url: URL, offset: number, length: number) => Promise<RangeResponse | undefined> {
  const servers = new Map<string, Server>();
  return (url, offset, length) => {
    const server = servers.get(url.origin) ?? new Server(url.origin, diagnose);
    servers.set(url.origin, server);
    return server.request(`read ${shown(url)}`, () => get(url, offset, length));
  };
}

/** Files on a web server, for reading. It sends only GET, which a presigned URL allows too. */
export function httpStorage(): Required<Storage> {
  const fetchRange = rangeFetcher();
  const open = async (location: string): Promise<ByteSource | undefined> => {
    const url = parse(location);
    return openRanged({ uri: location, shown: shown(url) }, (offset, length) => fetchRange(url, offset, length));
  };
  const refuse = async (location: string): Promise<never> => {
    throw new StorageError(`Cannot change ${shown(parse(location))}: HTTP is read-only. Use a local path or s3://.`);
  };
  return {
    open,
    size: async (location) => (await fetchRange(parse(location), 0, 0))?.size,
    async read(location, offset, length): Promise<Uint8Array> {
      const source = await open(location);
      if (!source) throw new StorageError(`There is no file at ${shown(parse(location))}.`);
      return source.read(offset, length);
    },
    write: refuse,
    remove: refuse,
    rename: (_from, to) => refuse(to),
    copy: (_from, to) => refuse(to),
    // HTTP has no listing, so no file is known to be there.
    async *list(): AsyncGenerator<string> {},
  };
}
