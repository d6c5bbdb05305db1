import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { delimiter, dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { decodeText, openSource } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { PipelineError } from "../../model/errors/pipelines.ts";
import type { Origin } from "./definition.ts";

const REMOTE = /^(https?|s3):\/\//;

export const isRemote = (location: string): boolean => REMOTE.test(location);

function variable(name: string, written: string, { location }: Origin): string {
  const value = process.env[name];
  if (value !== undefined) return value;
  throw new PipelineError(`"${written}" needs the environment variable ${name}, which is not set.`, location);
}

function pathOfUri(uri: string, { location }: Origin): string {
  try {
    return fileURLToPath(uri);
  } catch (cause) {
    throw new PipelineError(`"${uri}" is not the URI of a local file. Write its plain path.`, location, { cause });
  }
}

/**
 * The file or URL behind a location. It may hold `$VARIABLES`, or be a URI: `eups://name/...` starts from `$NAME_DIR`
 * and `resource://a.b/...` from `a/b` in `$PYTHONPATH`. A relative path is tried from its own file, then from here.
 */
export function locate(written: string, origin: Origin): string {
  const text = written.replace(/\$(?:(\w+)|\{(\w+)\})/g, (_, bare, braced) =>
    variable(bare ?? braced, written, origin),
  );
  if (REMOTE.test(text)) return text;
  if (text.startsWith("file://")) return pathOfUri(text, origin);
  const [, scheme, name = "", rest = ""] = /^(eups|resource):\/\/([^/]+)\/(.*)$/.exec(text) ?? [];
  if (scheme === "eups") return resolve(variable(`${name.toUpperCase()}_DIR`, written, origin), rest);
  const roots = scheme ? variable("PYTHONPATH", written, origin).split(delimiter) : [origin.folder, "."];
  const path = scheme ? join(...name.split("."), rest) : text.replace(/^~(?=\/)/, () => homedir());
  const candidates = roots.map((root) => resolve(root, path));
  return candidates.find((file) => existsSync(file)) ?? candidates[0]!;
}

/** Like `locate`, for a location that may end in `#labels`. A file that has the `#` in its own name comes first. */
export function locateWithFragment(written: string, origin: Origin): { file: string; fragment: string | undefined } {
  const [, start = "", fragment] = /^(.*?)(?:#([^#/]*))?$/s.exec(written) ?? [];
  const whole = fragment === undefined || /^\w+:\/\//.test(written) ? undefined : locate(written, origin);
  const isWhole = whole !== undefined && (existsSync(whole) || /\.ya?ml$/i.test(written));
  return isWhole ? { file: whole, fragment: undefined } : { file: locate(start, origin), fragment };
}

/** The folder that a file's relative paths start from. Code is never fetched, so for a URL it is the current one. */
export function folderOf(file: string): string {
  return REMOTE.test(file) ? resolve() : dirname(file);
}

/** A file's name for messages: relative, if it is below the current folder. */
export function shortName(file: string): string {
  const here = resolve() + sep;
  return file.startsWith(here) ? file.slice(here.length) : file;
}

export async function readLocated(file: string, kind: string, { location }: Origin): Promise<string> {
  try {
    return decodeText(REMOTE.test(file) ? await (await openSource(file)).read() : await readFile(file), file);
  } catch (error) {
    const reasons: Record<string, string> = { ENOENT: "there is no such file", EISDIR: "it is a folder" };
    const reason = reasons[String((error as { code?: string }).code)] ?? messageOf(error).replace(/\.$/, "");
    throw new PipelineError(`Cannot read the ${kind} ${file}: ${reason}.`, location, { cause: error });
  }
}
