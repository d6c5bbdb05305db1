import { existsSync, mkdirSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { didYouMean, messageOf } from "@skybutler/daf-butler/internal";
import { createJiti, type Jiti } from "jiti";
import { TaskLoadError } from "../../../model/errors/tasks.ts";
import { builtinModules } from "./builtin-modules.ts";

let jiti: Jiti | undefined;

/** Where compiled TypeScript is kept. The loader's own choice is a folder that every account can read and write. */
function privateCache(): string | false {
  try {
    const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "skybutler", "compiled");
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    return folder;
  } catch {
    // Without a home to write to, tasks are compiled each time.
    return false;
  }
}

function loader(): Jiti {
  // A proxy, so that a built-in module is imported only if some file asks for it.
  const virtualModules = new Proxy<Record<string, unknown>>(
    {},
    {
      has: (_, name) => builtinModules().has(String(name)),
      get: (_, name) => builtinModules().get(String(name))?.(),
    },
  );
  jiti ??= createJiti(import.meta.url, {
    virtualModules,
    fsCache: privateCache(),
    interopDefault: false,
    sourceMaps: true,
  });
  return jiti;
}

function locatePackage(specifier: string, parentURL: URL | string): string | undefined {
  const found = loader().esmResolve(specifier, { parentURL, try: true });
  return found?.startsWith("file:") ? fileURLToPath(found) : undefined;
}

/** The file that an import or a `require` in `importer` would load, if there is one. */
export function locateImport(specifier: string, importer: string, isRequire: boolean): string | undefined {
  const conditions = ["node", isRequire ? "require" : "import"];
  const found = loader().esmResolve(specifier, { parentURL: pathToFileURL(importer), conditions, try: true });
  if (found?.startsWith("file:")) return fileURLToPath(found);
  return specifier.startsWith(".") ? findSource(join(importer, "..", specifier)) : undefined;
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

export function findSource(path: string): string | undefined {
  const candidates = [path, path.replace(/\.([mc]?)js$/, ".$1ts"), `${path}.ts`, `${path}.js`];
  return [...candidates, join(path, "index.ts"), join(path, "index.js")].find(
    (file) => existsSync(file) && statSync(file).isFile(),
  );
}
