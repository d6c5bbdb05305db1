import { PythonError } from "../errors/configs.ts";
import { MAX_TEXT_LENGTH } from "./limits.ts";
import { type Node, parsePython, pathOf } from "./parser.ts";
import { type Token, tokenize } from "./tokens.ts";

type Meaning =
  | { readonly kind: "assign"; readonly path: string[]; readonly value: Node }
  | { readonly kind: "retarget"; readonly path: string[]; readonly target: Node }
  /** An import, with the full dotted name of each name that it binds. */
  | { readonly kind: "import"; readonly names: ReadonlyMap<string, string> }
  | { readonly kind: "assert"; readonly configClass: string }
  /** `problem` is set if it could not be parsed at all. */
  | { readonly kind: "other"; readonly problem?: string };

/** One statement of a config file. */
export type Statement = Meaning & { readonly line: number; readonly text: string };

function readImport(words: string): Meaning {
  const [, module, list = ""] = /^(?:from ([\w.]+) )?import \(?(.*?)\)?$/.exec(words.replace(/ ?\. ?/g, ".")) ?? [];
  const names = new Map<string, string>();
  for (const entry of list.split(",")) {
    const [name, alias] = entry.trim().split(" as ");
    if (name && (module || alias)) names.set(alias ?? name, module ? `${module}.${name}` : name);
  }
  return { kind: "import", names };
}

function configPath(node: Node): string[] | undefined {
  const [root, ...path] = pathOf(node) ?? [];
  return root === "config" && path.length > 0 ? path : undefined;
}

function readMeaning(tokens: Token[]): Meaning {
  const words = tokens.map(({ text }) => text);
  if (words[0] === "import" || words[0] === "from") return readImport(words.join(" "));
  if (words[0] === "assert") {
    const configClass = /^asserttype\(config\)(?:is|==)([\w.]+)/.exec(words.join(""))?.[1];
    return configClass ? { kind: "assert", configClass } : { kind: "other" };
  }
  const equals = words.indexOf("=");
  if (equals > 0 && !words.slice(0, equals).includes("(")) {
    const path = configPath(parsePython(tokens.slice(0, equals)));
    return path ? { kind: "assign", path, value: parsePython(tokens.slice(equals + 1)) } : { kind: "other" };
  }
  const node = parsePython(tokens);
  // A lone string is a docstring.
  if (node.kind === "constant") return { kind: "import", names: new Map() };
  if (node.kind !== "call") return { kind: "other" };
  const path = configPath(node.target);
  const target = node.keywords.get("target") ?? node.args[0];
  return path?.pop() === "retarget" && target ? { kind: "retarget", path, target } : { kind: "other" };
}

/** Splits config text into statements. It never fails: what is beyond the subset has the kind "other". */
export function readStatements(original: string): Statement[] {
  if (original.length > MAX_TEXT_LENGTH) {
    const problem = `the text is longer than the limit of ${MAX_TEXT_LENGTH} characters`;
    return [{ kind: "other", problem, line: 1, text: original }];
  }
  const text = original.replace(/\r\n?/g, "\n");
  const groups: Token[][] = [[]];
  for (const token of tokenize(text)) {
    if (token.kind === "newline") groups.push([]);
    else groups.at(-1)!.push(token);
  }
  let [line, counted] = [1, 0];
  return groups.flatMap((tokens) => {
    const [first, last] = [tokens[0], tokens.at(-1)];
    if (!first || !last) return [];
    for (; counted < first.start; counted++) if (text[counted] === "\n") line++;
    const place = { line, text: text.slice(first.start, last.start + last.text.length) };
    // An indented statement belongs to an `if` or a loop, so it may not hold.
    if (/[ \t]/.test(text[first.start - 1] ?? "")) return { kind: "other", ...place };
    try {
      return { ...readMeaning(tokens), ...place };
    } catch (error) {
      if (error instanceof PythonError) return { kind: "other", problem: error.message, ...place };
      throw error;
    }
  });
}
