import { type Alias, isAlias, isScalar, isSeq, type ParsedNode, type Scalar, type YAMLMap, type YAMLSeq } from "yaml";
import { fromBase64 } from "../support/bytes.ts";
import { messageOf } from "../support/errors.ts";
import { isPlainObject, setOwn } from "../support/objects.ts";
import { noSourceTypes, type SourceTypes, sourceTypes } from "../support/source-types.ts";
import { positionAt, YamlError } from "./errors.ts";
import { plainScalarType, readBool, readFloat, readInt, readTimestamp } from "./scalars.ts";
import { KEY_WITH_NO_BREAK_SPACE, MAX_DEPTH, NO_BREAK_SPACE, TOO_DEEP } from "./syntax.ts";
import { YamlFloat, YamlTagged } from "./values.ts";

export interface YamlOptions {
  /** The name to show in errors. */
  readonly file?: string;
  /**
   * Readers by tag, such as `!uuid`. One gets a scalar's text, or the finished list or mapping. `!!timestamp` also
   * receives dates that have no tag.
   */
  readonly tags?: Readonly<Record<string, (value: unknown) => unknown>>;
  /** Whether a tag without a reader is an error (the default) or becomes a `YamlTagged`. */
  readonly unknownTags?: "refuse" | "keep";
  /** Whether a repeated key replaces the earlier one (the default, as in PyYAML) or is an error. */
  readonly duplicateKeys?: "replace" | "refuse";
  /** Gives a `Map` for a mapping with a key that is not a string. By default such keys become strings. */
  readonly typedKeys?: boolean;
  /**
   * Notes which keys were not strings, which whole numbers were floats, and how dates were written. `stringifyYaml`
   * then writes the same lists and mappings with the types that Python saw.
   */
  readonly rememberTypes?: boolean;
}

/** For each list and mapping, the offset in the text of each item or key. */
export type Offsets = WeakMap<object, Map<string, number>>;

type Entry = readonly [key: unknown, value: unknown];

/** Aliases share their value, but whoever walks or writes the result pays for every copy. */
const ALIASED_VALUES_ALWAYS_ALLOWED = 1_000_000;
/** When aliases are measured, a long text counts as several values. */
const CHARACTERS_PER_VALUE = 64;
/** Stands for the key `<<`. */
const MERGE = Symbol("merge");

/** A node's tag, with the standard ones spelt `!!name`. */
const tagOf = (node: ParsedNode): string | undefined => node.tag?.replace(/^tag:yaml\.org,2002:/, "!!");

/** Turns the library's nodes into values, with the meanings that PyYAML's safe loader gives them. */
export class ValueBuilder {
  /** How many values have been built, counting each alias as all that it stands for. */
  private size = 0;
  private aliasedSize = 0;
  private depth = 0;
  /** The greatest depth within the value that is being built, counting what its aliases bring. */
  private deepest = 0;
  private readonly anchors = new Map<string, { value: unknown; size: number; height: number }>();

  constructor(
    private readonly text: string,
    private readonly options: YamlOptions,
    private readonly offsets?: Offsets,
  ) {}

  build(node: ParsedNode | null, isKey = false): unknown {
    if (node === null) return null;
    if (isAlias(node)) return this.alias(node);
    if (this.depth > MAX_DEPTH) this.fail(node, TOO_DEEP);
    const { size, deepest } = this;
    this.size++;
    this.deepest = this.depth;
    let value: unknown;
    if (isScalar(node)) value = this.scalar(node, isKey);
    else {
      this.depth++;
      value = isSeq(node) ? this.sequence(node) : this.mapping(node);
      this.depth--;
      if (node.tag) value = this.convert(node, tagOf(node)!, value);
    }
    if (node.anchor)
      this.anchors.set(node.anchor, { value, size: this.size - size, height: this.deepest - this.depth });
    if (deepest > this.deepest) this.deepest = deepest;
    return value;
  }

  private fail(node: ParsedNode, problem: string, cause?: unknown): never {
    throw new YamlError(problem, this.options.file, positionAt(this.text, node.range[0]), { cause });
  }

  private alias(node: Alias.Parsed): unknown {
    const name = node.source;
    const target = this.anchors.get(name);
    if (!target)
      this.fail(node, `No finished value above has the anchor &${name}. Put "*${name}" in quotes if it is text.`);
    this.size += target.size;
    this.aliasedSize += target.size;
    // An export names each tagged or certified dataset by an alias, so a long file may have more.
    const limit = Math.max(ALIASED_VALUES_ALWAYS_ALLOWED, this.text.length);
    if (this.aliasedSize > limit) this.fail(node, `Aliases expand to more than ${limit} values. Nest fewer of them.`);
    this.deepest = Math.max(this.deepest, this.depth + target.height);
    if (this.deepest > MAX_DEPTH) this.fail(node, `With this alias, values are nested more than ${MAX_DEPTH} deep.`);
    // `<<` merges only where it is written as a key.
    return target.value === MERGE ? "<<" : target.value;
  }

  private scalar(node: Scalar.Parsed, isKey: boolean): unknown {
    const [tag, text] = [tagOf(node), this.textOf(node)];
    this.size += Math.floor(text.length / CHARACTERS_PER_VALUE);
    if (isKey && tag === "!!merge") return MERGE;
    if (tag && tag !== "!") return this.convert(node, tag, text);
    // Against the standard, PyYAML guesses the type of whatever has a bare `!`, even in quotes.
    if (node.type !== "PLAIN" && !tag) return text;
    if (text.includes("\u00a0") && KEY_WITH_NO_BREAK_SPACE.test(text) && this.startsLine(node))
      this.fail(node, NO_BREAK_SPACE);
    const type = plainScalarType(text);
    if (type === "merge") return isKey ? MERGE : text;
    if (type === "str" || (type === "timestamp" && isKey)) return text;
    return this.convert(node, `!!${type}`, text);
  }

  /** Where a file stops in the last line of a `|` or `>` block, the library adds a line break and PyYAML does not. */
  private textOf({ source, type, range }: Scalar.Parsed): string {
    const isCutShort = range[1] >= this.text.length && type!.startsWith("BLOCK") && !/\n *$/.test(this.text);
    return isCutShort ? source.replace(/\n$/, "") : source;
  }

  private startsLine({ range: [start] }: ParsedNode): boolean {
    return /^ *$/.test(this.text.slice(this.text.lastIndexOf("\n", start - 1) + 1, start));
  }

  private convert(node: ParsedNode, tag: string, value: unknown): unknown {
    const { tags, unknownTags } = this.options;
    try {
      if (tags && Object.hasOwn(tags, tag)) return tags[tag]!(value);
      const standard = typeof value === "string" ? standardScalar(tag, value) : standardCollection(tag, value);
      if (standard !== undefined) return standard;
    } catch (error) {
      this.fail(node, messageOf(error).replace(/\.?$/, "."), error);
    }
    if (unknownTags === "keep") return new YamlTagged(tag, value);
    return this.fail(node, `The tag ${tag} is not supported here. Put the value in quotes if it is text.`);
  }

  private sequence({ items: nodes }: YAMLSeq.Parsed): unknown[] {
    const items = nodes.map((node) => this.build(node));
    this.offsets?.set(items, new Map(nodes.map((node, index) => [String(index), node.range[0]])));
    if (this.options.rememberTypes) {
      const types = noSourceTypes();
      for (const [index, node] of nodes.entries()) noteValue(types, index, items[index], node);
      remember(items, types);
    }
    return items;
  }

  private mapping(node: YAMLMap.Parsed): object {
    const entries: Entry[] = [];
    const offsets = this.offsets && new Map<string, number>();
    const seen = this.options.duplicateKeys === "refuse" ? new Set<unknown>() : undefined;
    const types = this.options.rememberTypes ? noSourceTypes() : undefined;
    const merged: Entry[] = [];
    for (const { key: keyNode, value: valueNode } of node.items) {
      const key = this.build(keyNode, true);
      const value = this.build(valueNode);
      if (key === MERGE) {
        // The last entry for a key wins, so merged entries go first, and the first of several sources after the others.
        for (const source of Array.isArray(value) ? value.toReversed() : [value])
          for (const entry of this.entriesOf(keyNode, source)) merged.push(entry);
        continue;
      }
      if (typeof key === "object" && key !== null && !(this.options.typedKeys && isHashable(key))) {
        this.fail(keyNode, "A key must be text or a number. Put it in quotes if it holds braces or brackets.");
      }
      if (seen?.has(key)) this.fail(keyNode, `The key "${key}" appears twice. Keep one.`);
      seen?.add(key);
      offsets?.set(String(key), keyNode.range[0]);
      if (types) {
        if (typeof key !== "string") types.keys.set(String(key), isWholeFloat(key, keyNode) ? new YamlFloat(key) : key);
        if (valueNode) noteValue(types, key, value, valueNode);
      }
      entries.push([key, value]);
    }
    const result = this.assemble(merged.concat(entries));
    if (offsets) this.offsets?.set(result, offsets);
    if (types) {
      // An object can hold only one of the keys 1 and "1".
      const clash =
        !(result instanceof Map) && entries.find(([key]) => typeof key === "string" && types.keys.has(key))?.[0];
      if (clash) this.fail(node, `The key ${clash} appears both with and without quotes. Keep one.`);
      remember(result, types);
    }
    return result;
  }

  private assemble(entries: readonly Entry[]): object {
    if (this.options.typedKeys && entries.some(([key]) => typeof key !== "string")) return new Map(entries);
    const result: Record<string, unknown> = {};
    for (const entry of entries) setOwn(result, String(entry[0]), entry[1]);
    return result;
  }

  private entriesOf(node: ParsedNode, source: unknown): Entry[] {
    if (source instanceof Map) return [...source];
    if (isPlainObject(source)) return Object.entries(source);
    return this.fail(node, '"<<" merges a mapping or a list of mappings.');
  }
}

function isWholeFloat(value: unknown, node: ParsedNode): value is number {
  if (!Number.isInteger(value) || !isScalar(node)) return false;
  return node.tag ? tagOf(node) === "!!float" : plainScalarType(node.source) === "float";
}

function noteValue(types: SourceTypes, place: unknown, value: unknown, node: ParsedNode): void {
  if (isWholeFloat(value, node)) types.floats.add(String(place));
  else if (value instanceof Date && isScalar(node) && !node.tag)
    types.dates.set(String(place), { text: node.source, time: value.getTime() });
}

function remember(collection: object, types: SourceTypes): void {
  if (types.keys.size + types.floats.size + types.dates.size > 0) sourceTypes.set(collection, types);
}

/** Whether Python could use a value as a key, which it cannot if the value holds a mapping. */
function isHashable(key: unknown): boolean {
  if (Array.isArray(key)) return key.every(isHashable);
  return key instanceof YamlTagged ? isHashable(key.value) : !isPlainObject(key) && !(key instanceof Map);
}

function standardScalar(tag: string, text: string): unknown {
  switch (tag) {
    case "!!int":
      return readInt(text.trim());
    case "!!float":
      return readFloat(text);
    case "!!null":
      return null;
    case "!!bool":
      return readBool(text);
    case "!!str":
      return text;
    case "!!timestamp":
      return readTimestamp(text);
    case "!!binary":
      if (/[^\sA-Za-z\d+/=]/.test(text)) throw new Error("A !!binary value must be base64");
      return new Uint8Array(fromBase64(text));
    default:
      return undefined;
  }
}

function standardCollection(tag: string, value: unknown): unknown {
  if (!Array.isArray(value)) {
    if (tag === "!!set") return new Set(value instanceof Map ? value.keys() : Object.keys(value as object));
    return tag === "!!map" || tag === "!" ? value : undefined;
  }
  if (tag === "!!omap" || tag === "!!pairs") {
    return value.flatMap((pair) => (pair instanceof Map ? [...pair] : Object.entries(pair)));
  }
  return tag === "!!seq" || tag === "!!python/tuple" || tag === "!" ? value : undefined;
}
