import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { columnsOf, fixedValues } from "../../query/terms.ts";
import type { TableIndex } from "../sql/driver.ts";
import type { Plan } from "./plan.ts";
import { recordsAlias, type Source } from "./sources.ts";

// A registry has no statistics, and without them SQLite takes `instrument = ?` to select ten rows. It then picks
// loops that cost the square of the data. So we choose the order of the joins, and the index where it is in doubt.

/** Whether knowing this dimension narrows anything much: most repositories have one instrument and one skymap. */
const isSelective = (universe: DimensionUniverse, name: string): boolean => universe.element(name).governor !== name;

/** The sources in the order that they should be joined in. */
export function orderSources(plan: Plan, sources: readonly Source[]): Source[] {
  const { universe } = plan.dimensions;
  const known = new Set(fixedValues(plan.conditions).keys());
  const tested = plan.conditions
    .map(({ predicate }) => columnsOf(predicate))
    .filter((columns) => new Set(columns.map((column) => column.kind !== "datasetField" && column.element)).size === 1)
    .flat();
  const isTested = ({ alias, columns }: Source): boolean =>
    tested.some((column) => {
      if (column.kind === "datasetField" || !isSelective(universe, column.element.name)) return false;
      return alias === recordsAlias(column.element.name) || (column.kind === "key" && columns.has(column.element.name));
    });
  const cost = (source: Source): number => {
    const unknown = source.keys.filter((name) => !known.has(name) && isSelective(universe, name)).length;
    if (source.kind === "upload") return 0;
    if (source.keys.every((name) => known.has(name))) return 1;
    const links = [...source.columns.keys()].filter((name) => known.has(name) && isSelective(universe, name));
    // A dimension that depends on many others, such as a visit, picks out fewer rows than a detector or a band.
    if (links.length > 0) return 50 + unknown - 2 * Math.max(...links.map((name) => universe.conform([name]).size));
    if (isTested(source)) return 100 + unknown;
    return (source.kind === "datasets" ? 1000 : 2000) - unknown;
  };
  const waiting = new Set(sources);
  return sources.map(() => {
    const next = [...waiting].reduce((best, source) => (cost(source) < cost(best) ? source : best));
    waiting.delete(next);
    for (const name of next.columns.keys()) known.add(name);
    return next;
  });
}

/** The index that makes the most of the known dimensions, for a source whose row they do not pin down. */
export function chooseIndex(
  universe: DimensionUniverse,
  source: Source,
  known: ReadonlySet<string>,
  indexes: readonly TableIndex[],
): TableIndex | undefined {
  const weights = new Map([...(source.filters?.keys() ?? [])].map((column) => [column, 1]));
  for (const [dimension, column] of source.columns) {
    if (known.has(dimension)) weights.set(column, isSelective(universe, dimension) ? 10 : 1);
  }
  const score = ({ columns }: TableIndex): number => {
    const end = columns.findIndex((column) => !weights.has(column));
    return columns.slice(0, end < 0 ? undefined : end).reduce((sum, column) => sum + weights.get(column)!, 0);
  };
  const [best] = indexes.toSorted((a, b) => score(b) - score(a) || b.columns.length - a.columns.length);
  return best && score(best) >= 10 ? best : undefined;
}
