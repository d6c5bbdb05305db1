import { toBase64 } from "../support/bytes.ts";
import { isPlainObject } from "../support/objects.ts";
import { checkOptions } from "../support/options.ts";
import { sourceTypes } from "../support/source-types.ts";
import { YamlError } from "./errors.ts";
import { plainScalarType, writeFloat } from "./scalars.ts";
import { YamlFloat, YamlTagged } from "./values.ts";

export interface StringifyYamlOptions {
  /** Sorts the keys of mappings, which PyYAML does by default. */
  readonly sortKeys?: boolean;
  /** Writes text of several lines as a `|` block. True unless given; without, it is one line in quotes. */
  readonly blocks?: boolean;
}

/** What YAML 1.1 allows unescaped on one line. */
const PRINTABLE = /^[ -~\u00a1-\u2027\u202a-\ud7ff\ue000-\ufefe\uff00-\ufffd\u{10000}-\u{10ffff}]*$/u;
const HAS_SYNTAX = /^[ #,[\]{}&*!|>'"%@`]|^[-?:](?: |$)|^(?:---|\.\.\.)|: | #|[: ]$|^=$/;
const MAX_SIMPLE_KEY = 1000;
const MAX_DEPTH = 190;

function writeString(text: string): string {
  if (PRINTABLE.test(text)) {
    return HAS_SYNTAX.test(text) || plainScalarType(text) !== "str" ? singleQuoted(text) : text;
  }
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[\u007f-\u00a0\u2028\u2029\ufeff\ufffe\uffff]/g, escaped);
}

function singleQuoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Text of several lines as a `|` block, where that holds it exactly. */
function writeBlock(text: string, indent: string): string | undefined {
  if (!/^[^ \n]/.test(text) || /\n\n$| \n| $/.test(text)) return undefined;
  const lines = text.replace(/\n$/, "").split("\n");
  if (!lines.every((line) => PRINTABLE.test(line))) return undefined;
  return `|${text.endsWith("\n") ? "" : "-"}\n${lines.map((line) => line && indent + line).join("\n")}`;
}

/** The one-line form of a value, unless it is a collection. */
function writeScalar(value: unknown): string | undefined {
  if (typeof value === "string") return writeString(value);
  if (typeof value === "number")
    return Number.isSafeInteger(value) && !Object.is(value, -0) ? `${value}` : writeFloat(value);
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  if (value === null || value === undefined) return "null";
  if (value instanceof YamlFloat) return writeFloat(value.value);
  if (value instanceof Date)
    return value
      .toISOString()
      .replace("T", " ")
      .replace(/(\.000)?Z$/, "+00:00");
  if (value instanceof Uint8Array) return `!!binary ${toBase64(value) || "''"}`;
  return undefined;
}

type Place = "key" | "dash" | "start";

class Writer {
  constructor(private readonly options: StringifyYamlOptions) {}

  /**
   * The text that follows `key:` or `-`, with its leading space or line break. `indent` is that of the parent's line.
   */
  node(value: unknown, indent: string, after: Place, depth: number): string {
    if (depth > MAX_DEPTH) throw new YamlError("The value refers to itself or is nested too deeply to write as YAML.");
    const inner = after === "start" ? "" : `${indent}  `;
    const isBlock = typeof value === "string" && value.includes("\n") && this.options.blocks !== false;
    const block = isBlock ? writeBlock(value, inner || "  ") : undefined;
    const scalar = block ?? writeScalar(value);
    if (scalar !== undefined) return ` ${scalar}`;
    if (value instanceof Set) {
      return this.node(new YamlTagged("!!set", new Map([...value].map((item) => [item, null]))), indent, after, depth);
    }
    if (value instanceof YamlTagged) {
      const tag = value.tag.startsWith("!") ? value.tag : `!<${value.tag}>`;
      if (typeof value.value === "string" && PRINTABLE.test(value.value)) return ` ${tag} ${singleQuoted(value.value)}`;
      return ` ${tag}${this.node(value.value, after === "dash" && Array.isArray(value.value) ? inner : indent, "key", depth + 1)}`;
    }
    const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
    if (!isList && !(value instanceof Map) && !isPlainObject(value))
      return this.node(toData(value), indent, after, depth + 1);
    const tag = sourceTypes.get(value as object)?.tag;
    if (tag) return ` ${tag}${this.collection(value as object, true, after === "dash" ? inner : indent, "key", depth)}`;
    return this.collection(value as object, isList, indent, after, depth);
  }

  private collection(value: object, isList: boolean, indent: string, after: Place, depth: number): string {
    const inner = after === "start" ? "" : `${indent}  `;
    // Like PyYAML, we do not indent a list below its key.
    const own = isList && after === "key" ? indent : inner;
    const types = sourceTypes.get(value);
    const write = (item: unknown, place: unknown): string => {
      const date = types?.dates.get(String(place));
      if (date && item instanceof Date && item.getTime() === date.time) return ` ${date.text}`;
      const wasFloat = typeof item === "number" && types?.floats.has(String(place));
      return this.node(wasFloat ? new YamlFloat(item) : item, own, isList ? "dash" : "key", depth + 1);
    };
    const typed = (key: unknown): unknown => (types?.keys.has(key as string) ? types.keys.get(key as string) : key);
    const lines = isList
      ? Array.from(value as ArrayLike<unknown>, (item, index) => `-${write(item, index)}`)
      : this.entries(value).map(([key, item]) => this.key(typed(key), own) + write(item, key));
    if (lines.length === 0) return isList ? " []" : " {}";
    return (after === "key" ? `\n${own}` : " ") + lines.join(`\n${own}`);
  }

  private key(key: unknown, indent: string): string {
    const text = writeScalar(key);
    if (text === undefined) throw new YamlError("Only text, numbers and other scalars can be written as YAML keys.");
    return text.length > MAX_SIMPLE_KEY ? `? ${text}\n${indent}:` : `${text}:`;
  }

  private entries(value: object): [unknown, unknown][] {
    const all: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
    const entries = all.filter(([, item]) => item !== undefined);
    return this.options.sortKeys ? entries.sort(([a], [b]) => ((a as string) < (b as string) ? -1 : 1)) : entries;
  }
}

function toData(value: unknown): unknown {
  const { toJSON, constructor: type } = value as { toJSON?: () => unknown; constructor?: { name: string } };
  if (typeof toJSON === "function") return toJSON.call(value);
  throw new YamlError(`A ${type?.name ?? typeof value} cannot be written as YAML. Convert it to plain data first.`);
}

/**
 * Writes block-style YAML that both `parseYaml` and PyYAML read back as the same value. Properties that are
 * `undefined` are left out.
 * @throws YamlError for a function, a cycle, or an instance of a class that has no `toJSON`.
 */
export function stringifyYaml(value: unknown, options: StringifyYamlOptions = {}): string {
  checkOptions("stringifyYaml", options, { sortKeys: true, blocks: true });
  return `${new Writer(options).node(value, "", "start", 0).slice(1)}\n`;
}
