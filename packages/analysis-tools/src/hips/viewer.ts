import { randomBytes, timingSafeEqual } from "node:crypto";
import { createReadStream, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createRequire } from "node:module";
import type { AddressInfo } from "node:net";
import { basename, extname, join, resolve, sep } from "node:path";
import { pipeline } from "node:stream/promises";
import { InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { readProperties } from "./folder.ts";
import { cellScale } from "./level.ts";
import { PAGE, SCRIPT } from "./viewer-page.ts";

export interface ViewerOptions {
  /** By default, any free one. */
  readonly port?: number | undefined;
}

export interface HipsViewer {
  /** It holds a random token, without which nothing is served. */
  readonly url: string;
  readonly surveys: readonly string[];
  close(): Promise<void>;
}

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".fits": "application/fits",
};
/** The browser holds the page to this server, whatever Aladin Lite may try. */
const POLICY =
  "default-src 'self' data: blob:; script-src 'self' 'wasm-unsafe-eval' blob:; style-src 'self' 'unsafe-inline'";
const HIPS_FILE = /^(properties|Moc\.fits|Norder\d+\/(Allsky|Dir\d+\/Npix\d+)\.(png|jpg|fits))$/;

/** It is under the GPL, so it is a package of its own that is served as it is. Its exports hide it from `resolve`. */
function findAladin(): string {
  const starts = [import.meta.url, resolve("package.json")];
  const folders = starts.flatMap((start) => createRequire(start).resolve.paths("aladin-lite") ?? []);
  const file = folders.map((folder) => join(folder, "aladin-lite", "dist", "aladin.js")).find(existsSync);
  if (file) return file;
  throw new InvalidArgumentError('The viewer needs the optional package aladin-lite. Run "npm install aladin-lite".');
}

/** The HiPS folders in an export folder, in a folder of them, or the one given. Colour comes first. */
function findSurveys(folder: string): Map<string, string> {
  const within = (parent: string): string[] =>
    existsSync(parent) && statSync(parent).isDirectory()
      ? readdirSync(parent)
          .filter((name) => !name.startsWith("."))
          .sort()
          .map((name) => join(parent, name))
      : [];
  const found = [[folder], within(join(folder, "hips")), within(folder)]
    .map((paths) => paths.filter((path) => readProperties(path)?.has("hips_order")))
    .find(({ length }) => length > 0);
  if (!found)
    throw new InvalidArgumentError(`There is no HiPS in ${folder}. Give the --export folder of "pipetask mosaic".`);
  const isColor = (path: string): number => Number(readProperties(path)!.get("dataproduct_subtype") === "color");
  return new Map(found.sort((a, b) => isColor(b) - isColor(a)).map((path) => [basename(resolve(path)), path]));
}

function describe([name, path]: [string, string]): object {
  const properties = readProperties(path);
  const number = (key: string, fallback: number): number => Number(properties?.get(key) ?? fallback);
  return {
    title: properties?.get("obs_title") ?? name,
    url: `hips/${encodeURIComponent(name)}`,
    ra: number("hips_initial_ra", 0),
    dec: number("hips_initial_dec", 0),
    fov: number("hips_initial_fov", 360),
    order: number("hips_order", 0),
    arcseconds: cellScale({ hipsOrder: number("hips_order", 0), tileWidth: number("hips_tile_width", 512) }),
  };
}

/** The file of a HiPS that a path names. Links that lead out of the HiPS are not followed. */
function fileFor(path: string, surveys: ReadonlyMap<string, string>): string | undefined {
  for (const [name, folder] of surveys) {
    const start = `/hips/${encodeURIComponent(name)}/`;
    const file = join(folder, path.slice(start.length));
    if (!path.startsWith(start) || !HIPS_FILE.test(path.slice(start.length)) || !existsSync(file)) continue;
    if (realpathSync(file).startsWith(realpathSync(folder) + sep) && statSync(file).isFile()) return file;
  }
  return undefined;
}

/** What follows the token in a request's path, if it starts with that. The time taken says nothing about a guess. */
function pathAfter(token: string, { url = "/" }: IncomingMessage): string | undefined {
  const [, first = "", path] = /^\/([^/?]*)([^?]*)/.exec(url) ?? [];
  const [given, wanted] = [Buffer.from(first), Buffer.from(token)];
  return given.length === wanted.length && timingSafeEqual(given, wanted) ? path : undefined;
}

/**
 * Serves the HiPS in a folder in Aladin Lite, on this machine and only to whoever has the address. Nothing else in the
 * folder is served.
 */
export async function serveHips(folder: string, options: ViewerOptions = {}): Promise<HipsViewer> {
  checkOptions("serveHips", options, { port: true });
  const { port = 0 } = options;
  // Every account on this machine can reach the port. The token is in the path, since a cookie goes to every port.
  const token = randomBytes(16).toString("hex");
  const surveys = findSurveys(folder);
  const aladin = findAladin();
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const path = pathAfter(token, request);
    const begin = (status: number, name: string): ServerResponse =>
      response.writeHead(status, {
        "content-type": TYPES[extname(name)] ?? "text/plain; charset=utf-8",
        "content-security-policy": POLICY,
        "x-content-type-options": "nosniff",
        "cache-control": "no-cache",
        // Aladin Lite links to its makers' site, which must not be told the token.
        "referrer-policy": "no-referrer",
        "cross-origin-resource-policy": "same-origin",
      });
    const file = path === "/aladin.js" ? aladin : fileFor(path ?? "", surveys);
    // A site that points its own name at this machine must not get to read the data.
    if (!/^(localhost|127\.0\.0\.1)(:\d+)?$/.test(request.headers.host ?? "")) begin(403, "").end("Use localhost.\n");
    else if (request.method !== "GET" && request.method !== "HEAD") begin(405, "").end("Only GET is served.\n");
    else if (path === undefined) begin(403, "").end('Open the whole address that "butler view" printed.\n');
    else if (path === "") response.writeHead(307, { location: `/${token}/` }).end();
    else if (path === "/") begin(200, "index.html").end(PAGE);
    else if (path === "/viewer.js") begin(200, path).end(SCRIPT);
    else if (path === "/surveys.json") begin(200, path).end(JSON.stringify([...surveys].map(describe)));
    else if (file) await pipeline(createReadStream(file), begin(200, file));
    else begin(404, "").end("Not found.\n");
  };
  const server = createServer((request, response) => void answer(request, response).catch(() => response.destroy()));
  await new Promise<void>((listening, fail) => {
    server.once("error", (cause: NodeJS.ErrnoException) => {
      const reason = cause.code === "EADDRINUSE" ? "it is in use" : cause.message;
      fail(new InvalidArgumentError(`Cannot serve on port ${port}: ${reason}. Choose another.`, { cause }));
    });
    server.listen(port, "127.0.0.1", listening);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`,
    surveys: [...surveys.keys()],
    close: () => new Promise((closed) => server.close(() => closed()).closeAllConnections()),
  };
}
