import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { delimiter, dirname, resolve } from "node:path";
import { parseYaml } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { importModule } from "@skybutler/pipe-base/internal";
import { CommandError } from "./errors.ts";
import { isMapping } from "./options-file.ts";

/** A plugin's `resources.yaml`. */
export interface Manifest {
  readonly file: string;
  readonly sections: Readonly<Record<string, unknown>>;
}

/** Reads the manifests in a path list. One that cannot be read is reported and left out. */
export async function readManifests(list: string, warn: (message: string) => void): Promise<Manifest[]> {
  const files = new Set(list.split(delimiter).flatMap((file) => (file ? [resolve(file)] : [])));
  const manifests: Manifest[] = [];
  for (const file of files) {
    try {
      const sections = parseYaml(await readFile(file), { file });
      if (!isMapping(sections)) throw new CommandError("it is not a YAML mapping.");
      manifests.push({ file, sections });
    } catch (error) {
      warn(`Ignoring the plugin manifest ${file}: ${messageOf(error)}`);
    }
  }
  return manifests;
}

/** Whether a manifest's `import` is meant for the Python Butler: a dotted name that is no package of Node's. */
export function isPythonModule(specifier: string, manifest: Manifest): boolean {
  if (!/^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/.test(specifier) || /\.[cm]?[jt]s$/.test(specifier)) return false;
  try {
    createRequire(manifest.file).resolve(specifier);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND";
  }
}

/** Imports a file or package that a manifest names, from the manifest's folder. */
export async function importFromManifest(specifier: string, manifest: Manifest): Promise<Record<string, unknown>> {
  try {
    return await importModule(specifier, dirname(manifest.file));
  } catch (cause) {
    throw new CommandError(`The plugin ${manifest.file} cannot load "${specifier}": ${messageOf(cause)}`, { cause });
  }
}
