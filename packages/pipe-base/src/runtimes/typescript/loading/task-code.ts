// Imports a task's file, and keeps account of exactly which code that brought in.
import { readFileSync, realpathSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { TaskCodeChangedError, TaskLoadError } from "../../../model/errors/tasks.ts";
import {
  type CodeFile,
  changeTimeOf,
  digestOfCode,
  isTypeScript,
  packageOf,
  reachableCode,
  readCodeFile,
} from "./code-files.ts";
import { findSource, importFile } from "./import-file.ts";
import { followNativeImports, loadedFiles, requireCache } from "./loaded-modules.ts";

/** The files of every task that this process has imported, as they were then. */
const imported = new Map<string, CodeFile>();
/** Modules that Node keeps for as long as the process lives, and that hold code which has since been changed. */
const outdated = new Set<string>();

const isInstalled = (path: string): boolean => path.includes(`${sep}node_modules${sep}`);

/** Skybutler's own modules and its loader come and go with what is cached, and are no part of a task. */
function isOurs(path: string): boolean {
  const { name = "", folder = "" } = packageOf(path) ?? {};
  if (name === "jiti" || name === "zod") return true;
  const inside = relative(folder, path).split(sep);
  return /^(@skybutler\/|skybutler$)/.test(name) && (inside.includes("dist") || inside.includes("bin"));
}

/** In a process that lives through an edit, has the next import read the edited files again, where Node allows that. */
function forgetChanged(files: readonly CodeFile[]): void {
  const isChanged = ({ path, digest }: CodeFile): boolean => (imported.get(path)?.digest ?? digest) !== digest;
  const stale = new Set(files.filter(isChanged).map(({ path }) => path));
  for (const path of stale) {
    for (const user of imported.values()) if (user.links.some((link) => link.path === path)) stale.add(user.path);
    if (isTypeScript(path) || path.endsWith(".json")) delete requireCache()[path];
    else outdated.add(path);
    imported.delete(path);
  }
  const stuck = files.find(({ path }) => outdated.has(path));
  if (!stuck) return;
  throw new TaskLoadError(
    `${stuck.path}, or a file that it imports, has changed since this process loaded it. Node cannot load ` +
      "JavaScript a second time, so start the program again.",
  );
}

/** The text by which release 0.1 knew a task's code: its file, and those that it imports by relative path. */
function relativeSource(file: string, seen: Set<string> = new Set()): string {
  if (seen.has(file)) return "";
  seen.add(file);
  const text = readFileSync(file, "utf8");
  const helpers = [...text.matchAll(/\b(?:from|import|require)\s*\(?\s*["'](\.\.?\/[^"']*)["']/g)].flatMap(
    ([, specifier]) => findSource(resolve(dirname(file), specifier!)) ?? [],
  );
  return [text, ...helpers.map((helper) => relativeSource(helper, seen))].join("\n");
}

/** The code that importing a task's file brought in. */
export class TaskCode {
  /** Of every file that the task's file names, however indirectly, and of the versions of the packages among them. */
  readonly digest: string;
  /** Of the packages alone. It is empty if there are none. */
  readonly packageDigest: string;
  readonly hasComputedImports: boolean;
  readonly files: readonly CodeFile[];
  /** Those that are reached by paths alone, without entering another package. */
  readonly #own: ReadonlySet<string>;
  /** The files that may still be loaded while a quantum runs. */
  readonly #unloaded: Set<CodeFile>;
  /** The files that are accounted for, by `digest` or by an entry of `#late`. */
  readonly #counted: Set<string>;
  readonly #late: string[] = [];

  constructor(private readonly entry: string) {
    this.files = reachableCode([entry]);
    const own = reachableCode([entry], ({ isPackage }) => !isPackage);
    const packages = own.flatMap(({ links }) => links.filter(({ isPackage }) => isPackage).map(({ path }) => path));
    const eager = new Set(reachableCode([entry], ({ kind }) => kind === "import"));
    const versions = [isInstalled(entry) ? [entry] : [], packages].flat().map((path) => packageOf(path)?.version);
    this.digest = [digestOfCode(this.files), ...versions].join(" ");
    this.packageDigest = [digestOfCode(reachableCode(packages)), ...versions].join(" ");
    this.hasComputedImports = this.files.some((file) => file.hasComputedImports);
    this.#own = new Set(own.map(({ path }) => path));
    this.#unloaded = new Set(this.files.filter((file) => !eager.has(file)));
    this.#counted = new Set(this.files.map(({ path }) => path));
  }

  /** The text that the hashes of release 0.1 were made from, to check a run which that release began. */
  relativeSource(): string {
    return relativeSource(this.entry);
  }

  /**
   * With `isVersioned`, only packages are checked.
   * @throws TaskCodeChangedError if a file that is loaded on demand is no longer the one that `digest` counts.
   */
  checkUnchanged(isVersioned: boolean): void {
    const cache = this.#unloaded.size > 0 ? requireCache() : {};
    for (const file of this.#unloaded) {
      if (isVersioned && this.#own.has(file.path)) continue;
      if (changeTimeOf(file.path) !== file.changedAt && readCodeFile(file.path).digest !== file.digest)
        throw new TaskCodeChangedError(file.path);
      if (file.path in cache) this.#unloaded.delete(file);
    }
  }

  /** What has been loaded so far under computed names, which `digest` cannot know of. Each is a digest and a path. */
  lateImports(): readonly string[] {
    if (!this.hasComputedImports) return [];
    const loaded = loadedFiles();
    // Many packages compute a name to find their own parts. That is no reason to count the files of the other tasks.
    const isComputedHere = this.files.some((file) => file.hasComputedImports && !isInstalled(file.path));
    for (const path of loaded.keys()) {
      if (this.#counted.has(path)) continue;
      this.#counted.add(path);
      if (isOurs(path) || (!isComputedHere && imported.has(path) && !isInstalled(path))) continue;
      const files = reachableCode([path]);
      // What was loaded may not be what is on disk now, and then no later run can match it.
      const isDoubtful = files.some((file) => file.changedAt >= (loaded.get(file.path) ?? Number.POSITIVE_INFINITY));
      this.#late.push(`${isDoubtful ? "unknown" : digestOfCode(files)} ${relative(dirname(this.entry), path)}`);
      for (const file of files) if (loaded.has(file.path)) this.#counted.add(file.path);
    }
    return this.#late;
  }

  isLateImportUnchanged(entry: string): boolean {
    const space = entry.indexOf(" ");
    const path = join(dirname(this.entry), entry.slice(space + 1));
    return digestOfCode(reachableCode([path])) === entry.slice(0, space);
  }
}

/** Imports a file. The code is read before and after, so that what is returned describes what was really loaded. */
export async function importTaskFile(file: string): Promise<{ exports: object; code: TaskCode }> {
  const code = new TaskCode(realpathSync.native(file));
  forgetChanged(code.files);
  for (const each of code.files) imported.set(each.path, each);
  if (code.hasComputedImports) followNativeImports();
  const exports = await importFile(file);
  const changed = code.files.find(({ path, digest }) => readCodeFile(path).digest !== digest);
  if (changed) throw new TaskLoadError(`${changed.path} changed while it was being loaded. Try again.`);
  return { exports, code };
}
