// Parquet stores each leaf of a nested field by itself. Two levels beside every entry say where it belongs: how many of
// the optional and repeated fields above it are there, and at which depth of lists it starts a new item.

import { isPlainObject, setOwn } from "../../support/objects.ts";
import type { Raw } from "../tables/packed.ts";
import type { LeafType } from "./leaf-types.ts";
import type { SchemaNode } from "./schema.ts";

export interface Leaf {
  readonly node: SchemaNode;
  readonly path: readonly string[];
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

/** The entries of a leaf. `data` has a place for each, which is unused where there is no value. */
export interface LeafData {
  readonly data: Raw;
  /** Absent if every entry has a value. */
  readonly definitions?: Uint8Array | undefined;
  readonly repetitions?: Uint8Array | undefined;
  /** The dictionary, in its order and with any entries that no cell has. */
  readonly categories?: readonly string[] | undefined;
  /** The same for a categorical of numbers, as the words that store them. */
  readonly numericCategories?: Int32Array | undefined;
}

interface Place {
  readonly node: SchemaNode;
  /** The positions of its leaves among those of its column. */
  readonly first: number;
  readonly end: number;
  /** The definition level from which it is not missing. */
  readonly level: number;
  readonly isNullable: boolean;
}

/** A field as its cells show it, without the layers that Parquet puts inside a list or a map. */
export type Part = Place &
  (
    | { readonly kind: "leaf" }
    | { readonly kind: "struct"; readonly fields: readonly Part[] }
    | { readonly kind: "list" | "map"; readonly item: Part; readonly depth: number }
  );

export interface Nesting {
  readonly root: Part;
  readonly leaves: readonly Leaf[];
}

export const countLeaves = (node: SchemaNode): number =>
  node.physical ? 1 : node.children.reduce((sum, child) => sum + countLeaves(child), 0);

export function nestingOf(column: SchemaNode): Nesting {
  const leaves: Leaf[] = [];

  /** A field whose own repetition has been accounted for. */
  function content(node: SchemaNode, path: string[], level: number, depth: number, isNullable: boolean): Part {
    const first = leaves.length;
    const common = (): Place => ({ node, first, end: leaves.length, level, isNullable });
    if (node.physical) {
      leaves.push({ node, path, maxDefinition: level, maxRepetition: depth });
      return { ...common(), kind: "leaf" };
    }
    const [only] = node.children;
    const kind = node.meaning?.kind;
    if ((kind === "list" || kind === "map") && node.children.length === 1 && only!.repetition === "repeated") {
      const inner = [...path, only!.name];
      // In older files the repeated field is the item itself, and not a layer around it.
      const isItem =
        kind === "map" || only!.children.length !== 1 || ["array", `${node.name}_tuple`].includes(only!.name);
      const item = isItem
        ? content(only!, inner, level + 1, depth + 1, false)
        : field(only!.children[0]!, inner, level + 1, depth + 1);
      const isMap = kind === "map" && item.kind === "struct" && item.fields.length === 2;
      return { ...common(), kind: isMap ? "map" : "list", item, depth: depth + 1 };
    }
    const fields = node.children.map((child) => field(child, path, level, depth));
    return { ...common(), kind: "struct", fields };
  }

  function field(node: SchemaNode, above: string[], level: number, depth: number): Part {
    const path = [...above, node.name];
    const isNullable = node.repetition === "optional";
    if (node.repetition !== "repeated") return content(node, path, level + Number(isNullable), depth, isNullable);
    const item = content(node, path, level + 1, depth + 1, false);
    return { node, first: item.first, end: item.end, level, isNullable, kind: "list", item, depth: depth + 1 };
  }

  return { root: field(column, [], 0, 0), leaves };
}

/** An object has only strings for keys, and sorts those that are numbers. These are a map's keys as they were. */
const keysOfMaps = new WeakMap<object, readonly unknown[]>();

/** An object, unless two keys would become one: then the list of pairs. */
function mapOf(pairs: readonly (readonly [unknown, unknown])[]): unknown {
  const map: Record<string, unknown> = {};
  for (const [key, value] of pairs) setOwn(map, String(key), value);
  if (Object.keys(map).length < pairs.length) return pairs;
  keysOfMaps.set(
    map,
    pairs.map(([key]) => key),
  );
  return map;
}

function pairsOf(cell: unknown): readonly unknown[] | undefined {
  if (!isPlainObject(cell)) return Array.isArray(cell) ? cell : undefined;
  const keys = new Map((keysOfMaps.get(cell) ?? []).map((key) => [String(key), key]));
  for (const name of Object.keys(cell)) if (!keys.has(name)) keys.set(name, name);
  return [...keys].flatMap(([name, key]) => (Object.hasOwn(cell, name) ? [[key, cell[name]]] : []));
}

/** Puts the cells of a nested column together from its leaves. */
export function assemble(
  { root, leaves }: Nesting,
  entries: readonly LeafData[],
  types: readonly Pick<LeafType, "toCell">[],
  rows: number,
): unknown[] {
  const next = entries.map(() => 0);
  const disagree = (): Error => new Error(`the parts of "${root.node.name}" do not fit together`);

  function levelAt(leaf: number): number {
    const { data, definitions } = entries[leaf]!;
    if (next[leaf]! >= data.length) throw disagree();
    return definitions ? definitions[next[leaf]!]! : leaves[leaf]!.maxDefinition;
  }

  function read(part: Part): unknown {
    const { first, end } = part;
    const level = levelAt(first);
    const isMissing = level < part.level;
    if (isMissing && !part.isNullable) throw disagree();
    if (isMissing || ("item" in part && level === part.level)) {
      for (let leaf = first; leaf < end; leaf++) next[leaf]!++;
      return isMissing ? null : part.kind === "map" ? {} : [];
    }
    if (part.kind === "leaf") return types[first]!.toCell(entries[first]!.data[next[first]!++] as never);
    if (part.kind === "struct") {
      const cell: Record<string, unknown> = {};
      for (const field of part.fields) setOwn(cell, field.node.name, read(field));
      return cell;
    }
    const { item } = part;
    const items: unknown[] = [];
    do items.push(part.kind === "map" && item.kind === "struct" ? item.fields.map(read) : read(item));
    while (entries[first]!.repetitions![next[first]!] === part.depth);
    return part.kind === "map" ? mapOf(items as [unknown, unknown][]) : items;
  }

  const cells = Array.from({ length: rows }, () => read(root));
  if (entries.some(({ data }, leaf) => data.length !== next[leaf])) throw disagree();
  return cells;
}

/** The entries of a leaf while they are being gathered. */
export interface Shreds {
  readonly data: unknown[];
  readonly definitions: number[];
  readonly repetitions: number[];
}

/** Takes cells apart into their leaves. It gives nothing if a cell is not of the field's form. */
export function shred({ root }: Nesting, cells: Iterable<unknown>, types: readonly LeafType[]): Shreds[] | undefined {
  const leaves = types.map((): Shreds => ({ data: [], definitions: [], repetitions: [] }));

  function add({ first, end }: Part, raw: unknown, level: number, depth: number): true {
    for (let leaf = first; leaf < end; leaf++) {
      leaves[leaf]!.data.push(raw);
      leaves[leaf]!.definitions.push(level);
      leaves[leaf]!.repetitions.push(depth);
    }
    return true;
  }

  function write(part: Part, cell: unknown, depth: number): boolean {
    if (cell === null || cell === undefined) return part.isNullable && add(part, undefined, part.level - 1, depth);
    if (part.kind === "leaf") {
      const raw = types[part.first]!.toRaw(cell);
      return raw !== undefined && add(part, raw, part.level, depth);
    }
    if (part.kind === "struct") {
      if (!isPlainObject(cell)) return false;
      const names = part.fields.map(({ node }) => node.name);
      const own = (name: string): unknown => (Object.hasOwn(cell, name) ? cell[name] : null);
      return (
        Object.keys(cell).every((name) => names.includes(name)) &&
        part.fields.every((field, at) => write(field, own(names[at]!), depth))
      );
    }
    const { item } = part;
    const items = part.kind === "map" ? pairsOf(cell) : cell;
    if (!Array.isArray(items) && !ArrayBuffer.isView(items)) return false;
    const { length } = items as unknown[];
    for (let at = 0; at < length; at++) {
      const [value, from] = [(items as unknown[])[at], at === 0 ? depth : part.depth];
      const fits =
        part.kind === "map" && item.kind === "struct"
          ? Array.isArray(value) && value.length === 2 && item.fields.every((half, n) => write(half, value[n], from))
          : write(item, value, from);
      if (!fits) return false;
    }
    return length > 0 || add(part, undefined, part.level, depth);
  }

  for (const cell of cells) if (!write(root, cell, 0)) return undefined;
  return leaves;
}
