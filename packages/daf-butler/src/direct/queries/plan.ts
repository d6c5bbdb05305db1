import type { DimensionGroup } from "../../model/dimensions/group.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { type Condition, elementsOf, fixedValues } from "../../query/terms.ts";
import type { QueryTree } from "../../query/tree.ts";
import type { RegistryTables } from "../registry/tables.ts";
import { type Sql, selectRows } from "../sql/fragment.ts";
import { automaticJoins } from "./automatic-joins.ts";
import { narrowSearch, resolveSearch, type Search } from "./searches.ts";

/** Rows that come from outside the registry's tables, with a column for each of `names`. No two are equal. */
export interface Upload {
  readonly names: readonly string[];
  readonly select: Sql;
}

/** A query as SQL can answer it: the combinations of `dimensions` that satisfy all of its other parts. */
export interface Plan {
  readonly dimensions: DimensionGroup;
  readonly conditions: readonly Condition[];
  readonly searches: readonly Search[];
  readonly uploads: readonly Upload[];
  /** Elements whose stored overlaps supply the common sky pixel. */
  readonly pixelated?: readonly string[];
}

/** The plan that has just these parts, and the dimensions that they and `names` need. */
export function planOf(universe: DimensionUniverse, names: Iterable<string>, parts: Omit<Plan, "dimensions">): Plan {
  const dimensions = universe.conform([
    ...names,
    ...parts.conditions.flatMap(({ predicate }) => elementsOf(predicate)),
    ...parts.searches.flatMap(({ type }) => type.datasetType.dimensions.names),
    ...parts.uploads.flatMap((upload) => upload.names),
  ]);
  return { ...parts, dimensions };
}

/** Adds to a tree what only the database can tell: which collections to look in, and so which joins are implied. */
export async function makePlan(tables: RegistryTables, tree: QueryTree): Promise<Plan> {
  const { dimensions, conditions } = tree;
  const uploads = tree.dataIds.map(({ names, rows }) => ({ names, select: selectRows(names, rows) }));
  const searches: Search[] = [];
  for (const search of tree.searches)
    searches.push(await narrowSearch(tables, await resolveSearch(tables, search), fixedValues(conditions)));
  const given = [
    ...searches.map(({ type }) => type.datasetType.dimensions),
    ...uploads.map(({ names }) => tables.universe.conform(names)),
  ];
  return {
    dimensions,
    conditions: [...conditions, ...automaticJoins(dimensions, conditions, searches, given)],
    searches,
    uploads,
  };
}
