import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { didYouMean, messageOf } from "@skybutler/daf-butler";
import { createJiti, type Jiti } from "jiti";
import { TaskLoadError } from "../errors.ts";
import { builtinModules } from "./builtin-modules.ts";

let jiti: Jiti | undefined;

function loader(): Jiti {
  // A proxy, so that a built-in module is imported only if some file asks for it.
  const virtualModules = new Proxy<Record<string, unknown>>(
    {},
    {
      has: (_, name) => builtinModules().has(String(name)),
      get: (_, name) => builtinModules().get(String(name))?.(),
    },
  );
  jiti ??= createJiti(import.meta.url, { virtualModules, interopDefault: false, sourceMaps: true });
  return jiti;
}

function locatePackage(specifier: string, parentURL: URL | string): string | undefined {
  const found = loader().esmResolve(specifier, { parentURL, try: true });
  return found?.startsWith("file:") ? fileURLToPath(found) : undefined;
}

export const locateInstalled = (specifier: string): string | undefined => locatePackage(specifier, import.meta.url);

/** The file behind a path or a package name. A package is sought from `folder`, then from our own installation. */
export function locateModule(specifier: string, folder: string): string {
  if (specifier.startsWith(".") || isAbsolute(specifier)) {
    const file = findSource(resolve(folder, specifier));
    if (file) return file;
    throw new TaskLoadError(
      `There is no file ${resolve(folder, specifier)}. If the tasks have moved, pass --task-path.`,
    );
  }
  const found = locatePackage(specifier, pathToFileURL(join(folder, "_"))) ?? locateInstalled(specifier);
  if (found !== undefined) return found;
  const hint =
    didYouMean(specifier, builtinModules().keys()) || ` Install it there, or write ./${specifier} for a file.`;
  throw new TaskLoadError(`The package "${specifier}" cannot be found from ${folder}.${hint}`);
}

export async function importFile(file: string): Promise<Record<string, unknown>> {
  try {
    return await loader().import(file);
  } catch (error) {
    throw new TaskLoadError(`Cannot import ${file}: ${messageOf(error)}`, { cause: error });
  }
}

function findSource(path: string): string | undefined {
  const candidates = [path, path.replace(/\.([mc]?)js$/, ".$1ts"), `${path}.ts`, `${path}.js`];
  return [...candidates, join(path, "index.ts"), join(path, "index.js")].find(
    (file) => existsSync(file) && statSync(file).isFile(),
  );
}

/** The text of a file and of all that it imports by relative path: a change to a helper is a change to the task. */
export function sourceOf(file: string, seen: Set<string> = new Set()): string {
  if (seen.has(file)) return "";
  seen.add(file);
  const text = readFileSync(file, "utf8");
  const helpers = [...text.matchAll(/\b(?:from|import|require)\s*\(?\s*["'](\.\.?\/[^"']*)["']/g)].flatMap(
    ([, specifier]) => findSource(resolve(dirname(file), specifier!)) ?? [],
  );
  return [text, ...helpers.map((helper) => sourceOf(helper, seen))].join("\n");
}
