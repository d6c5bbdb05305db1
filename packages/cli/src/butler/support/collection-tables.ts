import type { CollectionInfo } from "@skybutler/daf-butler";
import { type ResultTable, textColumns } from "./results.ts";

/** The repository's collections, as far as a listing needs them. */
export interface CollectionGraph {
  get(name: string): CollectionInfo;
  /** A collection's children in search order or, in an inverse listing, its parents by name. */
  relatives(name: string): readonly string[];
  /** The names of the dataset types to show for a collection; absent if there is no such column. */
  readonly typesOf: ((name: string) => readonly string[]) | undefined;
}

export function byName(a: CollectionInfo, b: CollectionInfo): number {
  return a.name < b.name ? -1 : 1;
}

/** Puts `cells` to the left of the first of `rows`, and blanks to the left of the others. */
function beside(cells: readonly string[], rows: readonly string[][]): string[][] {
  return rows.map((row, index) => [...(index ? cells.map(() => "") : cells), ...row]);
}

function typeRows({ typesOf }: CollectionGraph, name?: string): string[][] {
  if (!typesOf) return [[]];
  const types = name === undefined ? [] : typesOf(name);
  return (types.length ? types : [""]).map((type) => [type]);
}

function tableOf(graph: CollectionGraph, headings: string[], rows: string[][]): ResultTable {
  const columns = textColumns("Name", "Type", ...headings, ...(graph.typesOf ? ["Dataset Types"] : []));
  return { columns, rows, align: "left" };
}

export function collectionList(graph: CollectionGraph, found: readonly CollectionInfo[]): ResultTable {
  const rows = found.flatMap(({ name, type }) => beside([name, type], typeRows(graph, name)));
  return tableOf(graph, [], rows);
}

export function collectionTree(graph: CollectionGraph, found: readonly CollectionInfo[]): ResultTable {
  const branch = ({ name, type }: CollectionInfo, indent: string): string[][] => [
    ...beside([indent + name, type], typeRows(graph, type === "CHAINED" ? undefined : name)),
    ...graph.relatives(name).flatMap((relative) => branch(graph.get(relative), `${indent}  `)),
  ];
  const rows = found.flatMap((collection) => branch(collection, ""));
  return tableOf(graph, [], rows);
}

export function relativesTable(
  graph: CollectionGraph,
  found: readonly CollectionInfo[],
  inverse: boolean,
): ResultTable {
  const needed = found.some(({ name, type }) => (inverse ? graph.relatives(name).length > 0 : type === "CHAINED"));
  if (!needed) return collectionList(graph, found);
  const rows = found.flatMap(({ name, type }) => {
    const related = graph.relatives(name).flatMap((relative) => beside([relative], typeRows(graph, relative)));
    return beside([name, type], related.length ? related : beside([""], typeRows(graph, name)));
  });
  return tableOf(graph, [inverse ? "Parents" : "Children"], rows);
}

/** One row for each collection, with lists where the other layouts indent or leave blanks. */
export function collectionRecords(
  graph: CollectionGraph,
  found: readonly CollectionInfo[],
  inverse: boolean,
): ResultTable {
  const { typesOf } = graph;
  const lists = [inverse ? "parents" : "children", ...(typesOf ? ["dataset_types"] : [])];
  return {
    columns: [...textColumns("name", "type", "doc"), ...lists.map((name) => ({ name, list: true }))],
    rows: found.map(({ name, type, doc }) => [
      name,
      type,
      doc,
      graph.relatives(name),
      ...(typesOf ? [typesOf(name)] : []),
    ]),
  };
}

/** Returns a function that names the chains, among `all`, that contain a collection. */
export function parentLister(all: readonly CollectionInfo[]): CollectionGraph["relatives"] {
  const parents = new Map<string, string[]>(all.flatMap(({ children }) => children.map((child) => [child, []])));
  for (const { name, children } of all.toSorted(byName)) for (const child of children) parents.get(child)?.push(name);
  return (name) => parents.get(name) ?? [];
}
