import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, extname, join, resolve, sep } from "node:path";
import { InvalidArgumentError, openSource } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { sendBytes, serveLocally } from "@skybutler/daf-butler/server/internal";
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

const headersFor = (name: string): Record<string, string> => ({
  "content-type": TYPES[extname(name)] ?? "text/plain; charset=utf-8",
  "content-security-policy": POLICY,
  "cache-control": "no-cache",
});

/**
 * Serves the HiPS in a folder in Aladin Lite, on this machine and only to whoever has the address. Nothing else in the
 * folder is served.
 */
export async function serveHips(folder: string, options: ViewerOptions = {}): Promise<HipsViewer> {
  checkOptions("serveHips", options, { port: true });
  const surveys = findSurveys(folder);
  const aladin = findAladin();
  const site = await serveLocally("butler view", options.port ?? 0, (app, prefix) => {
    app.get("/viewer.js", (c) => c.body(SCRIPT, 200, headersFor("viewer.js")));
    app.get("/surveys.json", (c) =>
      c.body(JSON.stringify([...surveys].map(describe)), 200, headersFor("surveys.json")),
    );
    app.get("/*", async (c) => {
      const path = new URL(c.req.url).pathname.slice(prefix.length);
      if (path === "/") return c.body(PAGE, 200, headersFor("index.html"));
      const file = path === "/aladin.js" ? aladin : fileFor(path, surveys);
      return file === undefined ? c.notFound() : sendBytes(c, await openSource(file), headersFor(file));
    });
  });
  return { ...site, surveys: [...surveys.keys()] };
}
