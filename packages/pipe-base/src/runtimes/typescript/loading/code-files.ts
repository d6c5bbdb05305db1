// Reads the files that make up a task's code, as they are on disk now.
import { hash } from "node:crypto";
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { builtinModules } from "./builtin-modules.ts";
import { findReferences, type Reference } from "./find-references.ts";
import { locateImport } from "./import-file.ts";

/** One file's use of another. */
interface Link {
  readonly path: string;
  readonly kind: Reference["kind"];
  /** It was named as a package, rather than by a path. */
  readonly isPackage: boolean;
}

export interface CodeFile {
  /** With symbolic links followed. */
  readonly path: string;
  /** Of its content, and of the versions of the packages that it imports. It does not depend on where the file is. */
  readonly digest: string;
  /** When the file was last changed in any way, in milliseconds since 1970. */
  readonly changedAt: number;
  readonly links: readonly Link[];
  readonly hasComputedImports: boolean;
}

const SCRIPT = /\.[cm]?[jt]sx?$|[\\/][^.\\/]+$/;
const TYPESCRIPT = /\.[cm]?tsx?$/;

const known = new Map<string, CodeFile>();

export const isTypeScript = (path: string): boolean => TYPESCRIPT.test(path);

/** Zero if there is no such file. The time of the last change of status is one that no tool can set back. */
export function changeTimeOf(path: string): number {
  try {
    const status = statSync(path);
    return status.isFile() ? status.ctimeMs : 0;
  } catch {
    return 0;
  }
}

/** The nearest package that holds a file and has a name. */
export function packageOf(path: string): { folder: string; name: string; version: string } | undefined {
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder)) {
    const file = join(folder, "package.json");
    if (!existsSync(file)) continue;
    try {
      const { name, version = "" } = JSON.parse(readFileSync(file, "utf8"));
      if (name) return { folder, name, version };
    } catch {
      // Importing the file reports a damaged manifest.
    }
  }
  return undefined;
}

function locate({ specifier, kind }: Reference, importer: string): string | undefined {
  const isPath = kind === "asset" || specifier.startsWith(".");
  const exact = resolve(dirname(importer), specifier);
  // Most imports give the whole name of a file, and the resolver is far slower than this test.
  if (isPath && changeTimeOf(exact)) return realpathSync.native(exact);
  const found = kind === "asset" ? undefined : locateImport(specifier, importer, kind === "require");
  return found && changeTimeOf(found) ? realpathSync.native(found) : undefined;
}

function read(path: string, changedAt: number): CodeFile {
  const bytes = changedAt ? readFileSync(path) : Buffer.alloc(0);
  const { references, hasComputedImports } = findReferences(SCRIPT.test(path) ? bytes.toString() : "");
  const links: Link[] = [];
  const versions = new Set<string>();
  for (const reference of new Map(references.map((each) => [`${each.kind} ${each.specifier}`, each])).values()) {
    const { specifier, kind } = reference;
    // A TypeScript file gets these from the running program, whose own version is counted elsewhere.
    const isOurs = builtinModules().has(specifier);
    const target = isBuiltin(specifier) || (isOurs && isTypeScript(path)) ? undefined : locate(reference, path);
    if (target === undefined) continue;
    const isPackage = kind !== "asset" && !/^(?:[./#]|file:)/.test(specifier);
    const owner = isPackage ? packageOf(target) : undefined;
    if (owner) versions.add(`${owner.name}@${owner.version}`);
    if (!isOurs) links.push({ path: target, kind, isPackage });
  }
  const digest = hash("sha256", [hash("sha256", bytes), ...versions].join(" "));
  return { path, digest, changedAt, links, hasComputedImports };
}

/** A file is read again only when it has changed. One that is gone counts as empty. */
export function readCodeFile(path: string): CodeFile {
  const changedAt = changeTimeOf(path);
  if (known.get(path)?.changedAt !== changedAt) known.set(path, read(path, changedAt));
  return known.get(path)!;
}

/** Some files and all that they lead to by the links that `follows` accepts, in an order that depends on their text alone. */
export function reachableCode(starts: Iterable<string>, follows: (link: Link) => boolean = () => true): CodeFile[] {
  const paths = new Set(starts);
  const files: CodeFile[] = [];
  for (const path of paths) {
    const file = readCodeFile(path);
    files.push(file);
    for (const link of file.links) if (follows(link)) paths.add(link.path);
  }
  return files;
}

/** The empty string for no files. */
export function digestOfCode(files: readonly CodeFile[]): string {
  return files.length === 0 ? "" : hash("sha256", files.map(({ digest }) => digest).join()).slice(0, 24);
}
