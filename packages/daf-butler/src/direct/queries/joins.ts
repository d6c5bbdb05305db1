import { type Column, columnsOf, type DatasetField, fixedValues } from "../../query/terms.ts";
import { ingestDateAsTai } from "../registry/ingest-date.ts";
import type { RegistryTables } from "../registry/tables.ts";
import { allOf, identifier, join, NOTHING, type Sql, sql } from "../sql/fragment.ts";
import { selectField } from "../sql/record-rows.ts";
import { indexesOf } from "../sql/tables.ts";
import { type ColumnLocator, compileLiteral, compilePredicate } from "./compile.ts";
import { chooseIndex, orderSources } from "./join-order.ts";
import type { Plan } from "./plan.ts";
import type { Search } from "./searches.ts";
import { datasetsAlias, recordsAlias, type Source, sourcesOf, validityOf } from "./sources.ts";

/** A plan as SQL, lacking only the list of what to select. */
export interface Joins {
  readonly locate: ColumnLocator;
  /** The whole statement, given what follows the word SELECT. */
  select(list: Sql): Sql;
}

function locateDatasetField(tables: RegistryTables, search: Search, field: DatasetField): Sql[] {
  const column = (name: string): Sql => identifier(datasetsAlias(search), name);
  const ofDataset = (name: Sql): Sql => sql`(SELECT ${name} FROM dataset WHERE dataset.id = ${column("dataset_id")})`;
  const nameOf = (id: Sql): Sql => sql`(SELECT collection.name FROM collection WHERE collection.collection_id = ${id})`;
  switch (field) {
    case "dataset_id":
      return [column("dataset_id")];
    case "collection":
      return [nameOf(column("collection_id"))];
    case "run":
      return [
        nameOf(
          search.collections.every(({ type }) => type === "RUN") ? column("collection_id") : ofDataset(sql`run_id`),
        ),
      ];
    case "ingest_date":
      return [ofDataset(ingestDateAsTai(tables, sql`ingest_date`))];
    case "timespan":
      return validityOf(search);
  }
}

async function fromItem(
  { db, universe }: RegistryTables,
  source: Source,
  known: ReadonlySet<string>,
  isInner: boolean,
): Promise<Sql> {
  const alias = identifier(source.alias);
  if (typeof source.from !== "string") {
    return sql`(${isInner && source.kind === "upload" ? db.dialect.computedOnce(source.from) : source.from}) ${alias}`;
  }
  const isInDoubt =
    [...source.columns.keys()].some((name) => known.has(name)) &&
    (source.kind !== "records" || !source.keys.every((name) => known.has(name)));
  const index = isInDoubt ? chooseIndex(universe, source, known, await indexesOf(db, source.from)) : undefined;
  return sql`${identifier(source.from)} ${alias}${index ? sql` INDEXED BY ${identifier(index.name)}` : NOTHING}`;
}

/** Joins what a plan needs, and the tables behind `wanted`. The plan must have no overlaps on the sky left. */
export async function buildJoins(tables: RegistryTables, plan: Plan, wanted: readonly Column[]): Promise<Joins> {
  const predicates = plan.conditions.map(({ predicate }) => predicate);
  const sources = orderSources(plan, sourcesOf(plan, [...wanted, ...predicates.flatMap(columnsOf)]));
  const fixed = fixedValues(plan.conditions);
  const keys = new Map<string, Sql>();
  const items: Sql[] = [];
  const conditions: Sql[] = [];
  for (const source of sources) {
    items.push(await fromItem(tables, source, new Set([...fixed.keys(), ...keys.keys()]), items.length > 0));
    for (const [column, test] of source.filters ?? [])
      conditions.push(sql`${identifier(source.alias, column)} ${test}`);
    for (const [dimension, name] of source.columns) {
      const column = identifier(source.alias, name);
      const value = fixed.has(dimension) ? compileLiteral(fixed.get(dimension)!) : keys.get(dimension);
      if (value) conditions.push(sql`${column} = ${value}`);
      if (!keys.has(dimension)) keys.set(dimension, column);
    }
  }
  const locate: ColumnLocator = (column) => {
    if (column.kind === "key") return [keys.get(column.element.name)!];
    if (column.kind === "datasetField") {
      return locateDatasetField(tables, plan.searches.find(({ name }) => name === column.datasetType)!, column.field);
    }
    return selectField(recordsAlias(column.element.name), column.field, column.type);
  };
  const where = allOf([...conditions, ...predicates.map((predicate) => compilePredicate(predicate, locate))]);
  // CROSS JOIN is how SQLite is told to keep the order; PostgreSQL makes up its own mind.
  const from = items.length > 0 ? sql`FROM ${join(items, " CROSS JOIN ")}` : NOTHING;
  return { locate, select: (list) => sql`SELECT ${list} ${from} WHERE ${where}` };
}
