import { checkOptions, type OptionNames } from "../support/options.ts";
import { sourceTypes } from "../support/source-types.ts";
import { textOf } from "../support/text.ts";
import { type Offsets, ValueBuilder, type YamlOptions } from "./builder.ts";
import { positionAt, type TextPosition, YamlError } from "./errors.ts";
import { parseNodes } from "./syntax.ts";

/** Keys and list indexes, from the top of a document. */
export type YamlPath = readonly PropertyKey[];

/** A parsed file that remembers where its parts were written. */
export interface YamlDocument {
  readonly value: unknown;
  readonly file: string | undefined;
  /** Where a key or list item is, or else the nearest one above it that exists. */
  positionOf(path: YamlPath): TextPosition;
  /** `file:line`, to start a message with. */
  placeOf(path: YamlPath): string;
  /** Whether a value is a whole number that was written as a float, such as `2.0`. It needs `rememberTypes`. */
  isWholeFloat(path: YamlPath): boolean;
  /** An error about a part of the document, for the caller to throw. */
  errorAt(path: YamlPath, problem: string): YamlError;
}

const YAML_OPTIONS: OptionNames<YamlOptions> = {
  file: true,
  tags: true,
  unknownTags: true,
  duplicateKeys: true,
  typedKeys: true,
  rememberTypes: true,
};

/** To YAML every kind of line end is a line feed, even inside quotes. */
function withLineFeeds(input: string | Uint8Array, file: string | undefined): string {
  return textOf(input, file).replace(/\r\n?|\u0085/g, "\n");
}

/**
 * Reads one YAML document, with the types that PyYAML's safe loader gives. Integers beyond 2^53 become `bigint`, timestamps `Date`,
 * `!!binary` `Uint8Array` and `!!set` `Set`; an empty text is `null`.
 * @throws YamlError with the file and line.
 */
export function parseYaml(input: string | Uint8Array, options: YamlOptions = {}): unknown {
  checkOptions("parseYaml", options, YAML_OPTIONS);
  const text = withLineFeeds(input, options.file);
  return new ValueBuilder(text, options).build(parseNodes(text, options.file, Object.keys(options.tags ?? {})));
}

const childOf = (node: unknown, step: PropertyKey): unknown =>
  node instanceof Map ? node.get(step) : (node as Record<PropertyKey, unknown> | undefined)?.[step];

/** Like `parseYaml`, for callers that report the line of a value which they refuse. */
export function parseYamlDocument(input: string | Uint8Array, options: YamlOptions = {}): YamlDocument {
  checkOptions("parseYamlDocument", options, YAML_OPTIONS);
  const { file } = options;
  const text = withLineFeeds(input, file);
  const offsets: Offsets = new WeakMap();
  const value = new ValueBuilder(text, options, offsets).build(parseNodes(text, file, Object.keys(options.tags ?? {})));
  const positionOf = (path: YamlPath): TextPosition => {
    let node = value;
    let offset = 0;
    for (const step of path) {
      if (typeof node !== "object" || node === null) break;
      offset = offsets.get(node)?.get(String(step)) ?? offset;
      node = childOf(node, step);
    }
    return positionAt(text, offset);
  };
  return {
    value,
    file,
    positionOf,
    placeOf: (path) => `${file ?? "YAML"}:${positionOf(path).line}`,
    isWholeFloat: (path) =>
      sourceTypes.get(path.slice(0, -1).reduce(childOf, value) as object)?.floats.has(String(path.at(-1))) ?? false,
    errorAt: (path, problem) => new YamlError(problem, file, positionOf(path)),
  };
}
