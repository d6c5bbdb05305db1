import type { DimensionGroup } from "../../model/dimensions/group.ts";
import { type Column, columnsOf, keyColumn } from "../../query/terms.ts";
import type { BoundQuery } from "../../query/tree.ts";
import { batchesOf } from "../../support/lists.ts";
import type { RegistryTables } from "../registry/tables.ts";
import { identifier, join, NOTHING, rowKey, type Sql, sql } from "../sql/fragment.ts";
import { compileTerm } from "./compile.ts";
import { buildJoins, type Joins } from "./joins.ts";
import type { Plan } from "./plan.ts";
import { hasValidityRanges, type Search } from "./searches.ts";
import { datasetsAlias } from "./sources.ts";
import { resolveOverlaps } from "./spatial.ts";

/** What to read from the rows of a plan. */
export interface Projection {
  /** The dimensions that tell results apart. */
  readonly dimensions: DimensionGroup;
  readonly columns: readonly Column[];
  /** The search whose datasets are the results, if they are datasets. */
  readonly search?: Search;
  /** Keeps, for each data ID, the datasets of the first collection with any. Each row then ends with their number. */
  readonly findFirst?: boolean;
}

function mayRepeat(plan: Plan, { dimensions, search: own }: Projection): boolean {
  const repeats = (search: Search): boolean =>
    hasValidityRanges(search) ||
    (search.collections.length > 1 && (search !== own || search.collections.some(({ type }) => type !== "RUN")));
  return plan.dimensions !== dimensions || plan.searches.some(repeats);
}

const named = (prefix: string, position: number): Sql => identifier(`${prefix}${position}`);
const labelled = (prefix: string, parts: readonly Sql[]): Sql[] =>
  parts.map((part, position) => sql`${part} AS ${named(prefix, position)}`);

/** A collection's place in a search. CASE tries its branches in turn, so a long chain is split into stretches by id. */
function placeOf(id: Sql, { collections }: Search): Sql {
  const places = collections.map((collection, place) => [collection.id, place] as const).sort(([a], [b]) => a - b);
  const stretches = batchesOf(places, Math.ceil(Math.sqrt(places.length))).map((stretch) => {
    const branches = stretch.map(([key, place]) => sql`WHEN ${rowKey(key)} THEN ${rowKey(place)}`);
    return sql`WHEN ${id} <= ${rowKey(stretch.at(-1)![0])} THEN CASE ${id} ${join(branches, " ")} END`;
  });
  return sql`CASE ${join(stretches, " ")} END`;
}

/** Selects `outputs` and `sorts` under the names c0… and s0…, from the first collection that has each data ID. */
function selectFirst(
  joins: Joins,
  { dimensions, search }: Projection,
  outputs: readonly Sql[],
  sorts: readonly Sql[],
): Sql {
  const column = (name: string): Sql => identifier(datasetsAlias(search!), name);

  const keys = dimensions.required.map((name) => joins.locate(keyColumn(dimensions.universe.element(name)))[0]!);
  const list = [
    ...labelled("c", outputs),
    ...labelled("s", sorts),
    ...labelled("k", keys),
    sql`${placeOf(column("collection_id"), search!)} AS place`,
  ];
  const keyNames = keys.map((_, position) => named("k", position));
  const sameDataId = keys.length > 0 ? sql`PARTITION BY ${join(keyNames)}` : NOTHING;
  const ranked = (ranking: Sql): Sql =>
    sql`SELECT *, ${ranking} OVER (${sameDataId} ORDER BY place) AS standing FROM (${joins.select(join(list))}) found`;
  const results = outputs.map((_, position) => named("c", position));
  // Only calibrations can tie, and only sort keys need the grouping. Doing without saves sorting all rows twice more.
  if (!hasValidityRanges(search!) && sorts.length === 0)
    return sql`SELECT ${join(results)}, 1 AS ties FROM (${ranked(sql`row_number()`)}) ranked WHERE standing = 1`;

  return sql`
    SELECT ${join(results)}, count(*) OVER (${sameDataId}) AS ties FROM (${ranked(sql`rank()`)}) ranked
    WHERE standing = 1 GROUP BY ${join([...results, ...keyNames])}`;
}

/** Selects each distinct row of `outputs`, under the names c0…, so that it can be ordered by s0…. */
function selectDistinct(joins: Joins, outputs: readonly Sql[], sorts: readonly Sql[]): Sql {
  if (sorts.length === 0) return joins.select(sql`DISTINCT ${join(labelled("c", outputs))}`);
  const results = join(outputs.map((_, position) => named("c", position)));
  return sql`SELECT ${results} FROM (${joins.select(join([...labelled("c", outputs), ...labelled("s", sorts)]))}) found GROUP BY ${results}`;
}

/** Whether a find-first search has any choice to make. */
export const needsRanking = (search: Search): boolean => search.collections.length > 1 || hasValidityRanges(search);

/** The statement that gives a plan's results. */
export async function buildSelect(
  tables: RegistryTables,
  whole: Plan,
  projection: Projection,
  { orderBy: keys, limit }: Pick<BoundQuery, "orderBy" | "limit">,
): Promise<Sql> {
  const plan = await resolveOverlaps(tables, whole);
  const joins = await buildJoins(tables, plan, [...projection.columns, ...keys.flatMap(({ term }) => columnsOf(term))]);
  const outputs = projection.columns.length > 0 ? projection.columns.flatMap(joins.locate) : [sql`1`];
  const sorts = keys.map(({ term }) => compileTerm(term, joins.locate));
  const isGrouped = projection.findFirst || mayRepeat(plan, projection);
  let body = joins.select(join(labelled("c", outputs)));
  if (isGrouped)
    body = projection.findFirst
      ? selectFirst(joins, projection, outputs, sorts)
      : selectDistinct(joins, outputs, sorts);
  const order = keys.map(
    ({ isDescending }, position) =>
      sql`${isGrouped ? sql`min(${named("s", position)})` : sorts[position]!} ${isDescending ? sql`DESC` : NOTHING}`,
  );
  return sql`${body} ${order.length > 0 ? sql`ORDER BY ${join(order)}` : NOTHING} ${limit === undefined ? NOTHING : sql`LIMIT ${limit}`}`;
}

/** The names of the columns of `buildSelect`, if they all hold strings or integers. */
export function packableColumns({ columns, findFirst }: Projection): string[] | undefined {
  if (columns.length === 0 || !columns.every(({ type }) => ["int", "string", "uuid", "region"].includes(type)))
    return undefined;
  return [...columns.map((_, position) => `c${position}`), ...(findFirst ? ["ties"] : [])];
}

export async function hasRows(tables: RegistryTables, whole: Plan): Promise<boolean> {
  const joins = await buildJoins(tables, await resolveOverlaps(tables, whole), []);
  return (await tables.db.query(sql`${joins.select(sql`1`)} LIMIT 1`)).length > 0;
}
