// Finds what a source file may load, by patterns rather than by parsing, so that TypeScript, both kinds of module and
// minified code are all read in the same way. A match inside a comment or a string only counts one file too many.

/** Something that a file loads. An `asset` is read or started in some other way than by importing it. */
export interface Reference {
  readonly specifier: string;
  readonly kind: "import" | "dynamic import" | "require" | "asset";
}

export interface References {
  readonly references: readonly Reference[];
  /** The file also loads something whose name is known only when it runs. */
  readonly hasComputedImports: boolean;
}

const GAP = String.raw`(?:\s|/\*[^*]*\*+(?:[^/*][^*]*\*+)*/|//[^\n]*\n)*`;
const LITERAL = "[\"'`]((?:[^\"'`$\\n]|\\$(?!\\{)){1,1000})[\"'`]";
const BESIDE_THIS_FILE = [
  String.raw`new URL\(\s*${LITERAL}\s*,\s*import\.meta\.url`,
  String.raw`(?:\w+\.)?(?:join|resolve)\(\s*(?:__dirname|import\.meta\.dirname)\s*,\s*${LITERAL}\s*\)`,
].join("|");

const TYPE_IMPORT = /^\s*(?:import|export) type\s+(?:\{[^{}]*\}|\w+|\*[\w ]*)\s*from\s*["'][^"'\n]*["']/gm;
const STATIC_IMPORT = new RegExp(String.raw`\b(?:from|import)${GAP}${LITERAL}`, "g");
const CALL = new RegExp(String.raw`\b(import|require)\s*\((?:${GAP}${LITERAL}${GAP}[,)])?`, "g");
const NEIGHBOUR = new RegExp(String.raw`(readFile(?:Sync)?\(\s*)?(?:${BESIDE_THIS_FILE})`, "g");
const PROGRAM = /\.(?:[cm]?[jt]s|wasm|node|py|sh)$/;

export function findReferences(source: string): References {
  const text = source.replace(TYPE_IMPORT, "");
  const references: Reference[] = [];
  let hasComputedImports = text.includes("createRequire");
  for (const [, specifier] of text.matchAll(STATIC_IMPORT)) references.push({ specifier: specifier!, kind: "import" });
  for (const [, call, specifier] of text.matchAll(CALL)) {
    if (specifier === undefined) hasComputedImports = true;
    else references.push({ specifier, kind: call === "import" ? "dynamic import" : "require" });
  }
  for (const [, isRead, inUrl, inPath] of text.matchAll(NEIGHBOUR)) {
    const specifier = (inUrl ?? inPath)!;
    // Any other file beside a task may be one that the task writes.
    if (isRead || PROGRAM.test(specifier)) references.push({ specifier, kind: "asset" });
  }
  return { references, hasComputedImports };
}
