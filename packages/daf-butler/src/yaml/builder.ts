import { fromBase64 } from "../support/bytes.ts";
import { messageOf } from "../support/errors.ts";
import { isPlainObject, setOwn } from "../support/objects.ts";
import { positionAt, YamlError } from "./errors.ts";
import { END, MAX_DEPTH, type YamlEvent } from "./events.ts";
import { plainScalarType, readBool, readFloat, readInt, readTimestamp } from "./scalars.ts";
import { noSourceTypes, type SourceTypes, sourceTypes } from "./source-types.ts";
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

/** Aliases share their value, but whoever walks or writes the result pays for every copy. */
const ALIASED_ALWAYS_ALLOWED = 1_000_000;
/** An export names each tagged or certified dataset by an alias, so a long file may have more. */
const ALIASED_PER_EVENT = 10;
/** Long text counts as several values. */
const CHARACTERS_PER_VALUE = 64;
const MERGE = Symbol("merge");

/** Turns the parser's events into values, with the meanings that PyYAML's safe loader gives them. */
export class ValueBuilder {
  private next = 0;
  private nodes = 0;
  private aliasedNodes = 0;
  private depth = 0;
  /** The greatest depth within the value that is being built, counting what its aliases bring. */
  private deepest = 0;
  private readonly anchors = new Map<string, { value: unknown; nodes: number; height: number }>();

  constructor(
    private readonly text: string,
    private readonly events: readonly YamlEvent[],
    private readonly options: YamlOptions,
    private readonly offsets?: Offsets,
  ) {}

  document(): unknown {
    return this.node();
  }

  private atEnd(): boolean {
    return this.events[this.next] === END;
  }

  private fail(event: YamlEvent, problem: string, cause?: unknown): never {
    throw new YamlError(problem, this.options.file, positionAt(this.text, event.offset), { cause });
  }

  private node(isKey = false): unknown {
    const event = this.events[this.next++]!;
    const { kind, tag, anchor } = event;
    if (kind === "alias") return this.alias(event, event.text);
    const { nodes, deepest } = this;
    this.nodes += 1 + Math.floor(event.text.length / CHARACTERS_PER_VALUE);
    this.deepest = this.depth;
    let value: unknown;
    if (kind === "plain" || kind === "quoted") value = this.scalar(event, isKey);
    else {
      this.depth++;
      value = kind === "list" ? this.sequence() : this.mapping();
      this.depth--;
      if (tag) value = this.convert(event, tag, value);
    }
    if (anchor !== undefined) {
      this.anchors.set(anchor, { value, nodes: this.nodes - nodes, height: this.deepest - this.depth });
    }
    if (deepest > this.deepest) this.deepest = deepest;
    return value;
  }

  private alias(event: YamlEvent, name: string): unknown {
    const target = this.anchors.get(name);
    if (!target)
      this.fail(event, `No finished value above has the anchor &${name}. Put "*${name}" in quotes if it is text.`);
    this.nodes += target.nodes;
    this.aliasedNodes += target.nodes;
    const limit = Math.max(ALIASED_ALWAYS_ALLOWED, ALIASED_PER_EVENT * this.events.length);
    if (this.aliasedNodes > limit) this.fail(event, `Aliases expand to more than ${limit} values. Nest fewer of them.`);
    this.deepest = Math.max(this.deepest, this.depth + target.height);
    if (this.deepest > MAX_DEPTH) this.fail(event, `With this alias, values are nested more than ${MAX_DEPTH} deep.`);
    // `<<` merges only where it is written as a key.
    return target.value === MERGE ? "<<" : target.value;
  }

  private scalar(event: YamlEvent, isKey: boolean): unknown {
    const { kind, tag, text } = event;
    if (isKey && tag === "!!merge") return MERGE;
    if (tag && tag !== "!") return this.convert(event, tag, text);
    // Against the standard, PyYAML guesses the type of whatever has a bare `!`, even in quotes.
    const type = kind === "plain" || tag ? plainScalarType(text) : "str";
    if (type === "merge") return isKey ? MERGE : text;
    if (type === "str" || (type === "timestamp" && isKey)) return text;
    return this.convert(event, `!!${type}`, text);
  }

  private convert(event: YamlEvent, tag: string, value: unknown): unknown {
    const { tags, unknownTags } = this.options;
    try {
      if (tags && Object.hasOwn(tags, tag)) return tags[tag]!(value);
      const standard = typeof value === "string" ? standardScalar(tag, value) : standardCollection(tag, value);
      if (standard !== undefined) return standard;
    } catch (error) {
      this.fail(event, messageOf(error).replace(/\.?$/, "."), error);
    }
    if (unknownTags === "keep") return new YamlTagged(tag, value);
    return this.fail(event, `The tag ${tag} is not supported here. Put the value in quotes if it is text.`);
  }

  private sequence(): unknown[] {
    const items: unknown[] = [];
    const offsets = this.offsets && new Map<string, number>();
    const types = this.options.rememberTypes ? noSourceTypes() : undefined;
    while (!this.atEnd()) {
      const event = this.events[this.next]!;
      offsets?.set(String(items.length), event.offset);
      items.push(this.node());
      if (types) noteValue(types, items.length - 1, items.at(-1), event);
    }
    if (types) remember(items, types);
    this.next++;
    if (offsets) this.offsets?.set(items, offsets);
    return items;
  }

  private mapping(): object {
    const start = this.next;
    const keys: unknown[] = [];
    const values: unknown[] = [];
    const offsets = this.offsets && new Map<string, number>();
    const seen = this.options.duplicateKeys === "refuse" ? new Set<unknown>() : undefined;
    const types = this.options.rememberTypes ? noSourceTypes() : undefined;
    let inherited: [unknown, unknown][] | undefined;
    while (!this.atEnd()) {
      const event = this.events[this.next]!;
      const key = this.node(true);
      const valueEvent = this.events[this.next]!;
      const value = this.node();
      if (key === MERGE) {
        // Later entries win below, so what is merged goes first, and the first of several sources last.
        const entries = (Array.isArray(value) ? value.toReversed() : [value]).flatMap((s) => this.entriesOf(event, s));
        inherited ??= [];
        for (const entry of entries) inherited.push(entry);
        continue;
      }
      if (typeof key === "object" && key !== null && !(this.options.typedKeys && isHashable(key))) {
        this.fail(event, "A key must be text or a number. Put it in quotes if it holds braces or brackets.");
      }
      if (seen?.has(key)) this.fail(event, `The key "${key}" appears twice. Keep one.`);
      seen?.add(key);
      offsets?.set(String(key), event.offset);
      if (types) {
        if (typeof key !== "string") types.keys.set(String(key), isWholeFloat(key, event) ? new YamlFloat(key) : key);
        noteValue(types, key, value, valueEvent);
      }
      keys.push(key);
      values.push(value);
    }
    this.next++;
    const result = inherited
      ? this.assemble([...inherited.map(([key]) => key), ...keys], [...inherited.map(([, item]) => item), ...values])
      : this.assemble(keys, values);
    if (offsets) this.offsets?.set(result, offsets);
    if (types) {
      // An object holds only one of 1 and "1".
      const clash = !(result instanceof Map) && keys.find((key) => typeof key === "string" && types.keys.has(key));
      if (clash) this.fail(this.events[start]!, `The key ${clash} appears both with and without quotes. Keep one.`);
      remember(result, types);
    }
    return result;
  }

  private assemble(keys: unknown[], values: unknown[]): object {
    if (this.options.typedKeys && keys.some((key) => typeof key !== "string")) {
      return new Map(keys.map((key, at) => [key, values[at]]));
    }
    const result: Record<string, unknown> = {};
    for (let at = 0; at < keys.length; at++) setOwn(result, String(keys[at]), values[at]);
    return result;
  }

  private entriesOf(event: YamlEvent, source: unknown): [unknown, unknown][] {
    if (source instanceof Map) return [...source];
    if (isPlainObject(source)) return Object.entries(source);
    return this.fail(event, '"<<" merges a mapping or a list of mappings.');
  }
}

function isWholeFloat(value: unknown, { kind, tag, text }: YamlEvent): value is number {
  return Number.isInteger(value) && (tag ? tag === "!!float" : kind === "plain" && plainScalarType(text) === "float");
}

function noteValue(types: SourceTypes, place: unknown, value: unknown, event: YamlEvent): void {
  if (isWholeFloat(value, event)) types.floats.add(String(place));
  else if (value instanceof Date && event.kind === "plain" && !event.tag)
    types.dates.set(String(place), { text: event.text, time: value.getTime() });
}

function remember(collection: object, types: SourceTypes): void {
  if (types.keys.size + types.floats.size + types.dates.size > 0) sourceTypes.set(collection, types);
}

/** Python has no mappings in keys. */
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
