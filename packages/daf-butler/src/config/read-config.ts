import { findSource, sizeOf } from "../storage/files.ts";
import { environmentVariable } from "../storage/local.ts";
import { folderOf, toLocation } from "../storage/locations.ts";
import { isPlainObject } from "../support/objects.ts";
import { decodeText } from "../support/text.ts";
import { parseYaml, YamlError } from "../yaml/index.ts";
import { ButlerConfigError } from "./errors.ts";

/** A configuration, or a section of one, as plain data. */
export type ConfigData = Record<string, unknown>;

/** Lays configurations over one another. Mappings merge at every depth; anything else is replaced. */
export function mergeConfigs(...layers: readonly unknown[]): ConfigData {
  const merged = new Map<string, unknown>();
  for (const [key, value] of layers.filter(isPlainObject).flatMap((layer) => Object.entries(layer))) {
    merged.set(key, isPlainObject(value) ? mergeConfigs(merged.get(key), value) : value);
  }
  return Object.fromEntries(merged);
}

const MAX_INCLUDE_DEPTH = 50;
/** A file counts each time that it is included. */
const MAX_INCLUDES = 2000;

/** The files whose includes led here, and a count that all files of one configuration share. */
interface Chain {
  readonly files: readonly string[];
  readonly total: { includes: number };
}

class Include {
  constructor(readonly path: unknown) {}
}

async function included(path: unknown, from: string, chain: Chain, alsoHere: boolean): Promise<unknown> {
  if (typeof path === "object") throw new ButlerConfigError(`${from} has an include that is not the name of a file.`);
  if (chain.files.length > MAX_INCLUDE_DEPTH || ++chain.total.includes > MAX_INCLUDES) {
    const limit = `${MAX_INCLUDES} files in all, nested ${MAX_INCLUDE_DEPTH} deep`;
    throw new ButlerConfigError(
      `The includes of ${chain.files[0]} pass the limit of ${limit}. Include each only once.`,
    );
  }
  const name = String(path).replace(/\$\{(\w+)\}|\$(\w+)/g, (text, a, b) => environmentVariable(a ?? b) ?? text);
  const candidates = [...(alsoHere ? [toLocation(name)] : []), toLocation(name, folderOf(from))];
  for (const location of candidates) {
    if (chain.files.includes(location)) throw new ButlerConfigError(`${location} includes itself, by way of ${from}.`);
    if ((await sizeOf(location)) !== undefined) return readDocument(location, chain);
  }
  throw new ButlerConfigError(`${from} includes "${name}", but there is no file at ${candidates.at(-1)}.`);
}

/** Replaces each `!include FILE` with the file, and lays each mapping over its `includeConfigs`. */
async function withIncludes(value: unknown, from: string, chain: Chain): Promise<unknown> {
  if (value instanceof Include) {
    const load = (path: unknown): Promise<unknown> => included(path, from, chain, false);
    if (Array.isArray(value.path)) return Promise.all(value.path.map(load));
    if (!isPlainObject(value.path)) return load(value.path);
    const entries = Object.entries(value.path).map(async ([key, path]) => [key, await load(path)]);
    return Object.fromEntries(await Promise.all(entries));
  }
  if (Array.isArray(value)) return Promise.all(value.map((item) => withIncludes(item, from, chain)));
  if (!isPlainObject(value)) return value;
  const { includeConfigs = [], ...rest } = value;
  const own = Object.entries(rest).map(async ([key, item]) => [key, await withIncludes(item, from, chain)]);
  const bases = [includeConfigs].flat().map((path) => included(path, from, chain, true));
  const [layers, entries] = await Promise.all([Promise.all(bases), Promise.all(own)]);
  return mergeConfigs(...layers, Object.fromEntries(entries));
}

function parseConfig(text: string, file: string): unknown {
  try {
    return parseYaml(text, { file, tags: { "!include": (path: unknown) => new Include(path) } });
  } catch (error) {
    // The parser takes a password that starts with "*" or "!" for an alias or a tag, and its error would quote that.
    const position = error instanceof YamlError ? error.position : undefined;
    if (!position || !/password\W*:/.test(text.split(/\r\n?|\n/)[position.line - 1] ?? "")) throw error;
    throw new YamlError("This line is not valid YAML. Put the password in single quotes.", file, position);
  }
}

async function readDocument(location: string, chain: Chain): Promise<unknown> {
  const source = await findSource(location);
  if (!source) throw new ButlerConfigError(`There is no configuration file at ${location}.`);
  const text = decodeText(await source.read(), location);
  const data = parseConfig(text, location);
  return text.includes("include")
    ? withIncludes(data, location, { ...chain, files: [...chain.files, location] })
    : data;
}

/** Reads a YAML or JSON configuration with its includes. */
export async function readConfig(path: string): Promise<ConfigData> {
  const location = toLocation(path);
  const data = (await readDocument(location, { files: [], total: { includes: 0 } })) ?? {};
  if (!isPlainObject(data)) throw new ButlerConfigError(`${location} must hold a mapping of keys to values.`);
  return data;
}
