import type { DimensionElement } from "../../model/dimensions/element.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import { InvalidQueryError } from "../../query/errors.ts";
import type { Column } from "../../query/terms.ts";
import { Timespan } from "../../time/index.ts";
import { overlapTable } from "../registry/dimension-schema.ts";
import { identifier, identifiers, integer, join, rowKey, type Sql, sql, timespanOf } from "../sql/fragment.ts";
import type { Plan, Upload } from "./plan.ts";
import { hasValidityRanges, type Search } from "./searches.ts";

/** One table or subquery in a FROM clause. Sources are joined on the dimensions that they share. */
export interface Source {
  readonly kind: "upload" | "datasets" | "records" | "pixels";
  readonly alias: string;
  /** A table's name, or a SELECT. */
  readonly from: string | Sql;
  /** The column that holds each dimension. */
  readonly columns: ReadonlyMap<string, string>;
  /** The dimensions that identify a row. */
  readonly keys: readonly string[];
  /** Conditions on its other columns, by column. */
  readonly filters?: ReadonlyMap<string, Sql>;
}

export const recordsAlias = (element: string): string => `records:${element}`;
export const datasetsAlias = ({ type }: Search): string => `datasets:${type.id}`;

const spansBothTables = (search: Search): boolean =>
  hasValidityRanges(search) && search.collections.some(({ type }) => type !== "CALIBRATION");
const always = (): Sql[] => new Timespan(null, null).nsec.map(integer);

/** The begin and the end of the validity of a search's datasets, which outside calibration collections is unbounded. */
export function validityOf(search: Search): Sql[] {
  const alias = datasetsAlias(search);
  if (spansBothTables(search)) return [identifier(alias, "valid_from"), identifier(alias, "valid_until")];
  return hasValidityRanges(search) ? timespanOf(alias) : always();
}

const sameNames = (names: readonly string[]): Map<string, string> => new Map(names.map((name) => [name, name]));

function recordsSource(universe: DimensionUniverse, element: DimensionElement): Source {
  const { name, required: keys, viewOf } = element;
  if (element.skypix) {
    throw new InvalidQueryError(
      `Sky pixels such as ${name} have no table to list them from. Query them with datasets that have them, or ${universe.commonSkyPix.name} with visits or patches.`,
    );
  }
  const alias = recordsAlias(name);
  if (viewOf)
    return {
      kind: "records",
      alias,
      keys,
      columns: sameNames(keys),
      from: sql`SELECT DISTINCT ${identifiers(keys)} FROM ${identifier(viewOf)}`,
    };
  const columns = new Map(
    element.fields.flatMap((field) => (field.dimension ? [[field.dimension, field.name] as const] : [])),
  );
  return { kind: "records", alias, keys, columns, from: name };
}

function datasetsSource(search: Search): Source {
  const { id, datasetType, tagsTable, calibsTable } = search.type;
  const keys = datasetType.dimensions.required;
  const common = { kind: "datasets", alias: datasetsAlias(search), keys, columns: sameNames(keys) } as const;
  const idsOf = (calibration: boolean): Sql[] =>
    search.collections
      .filter(({ type }) => (type === "CALIBRATION") === calibration)
      .map((collection) => rowKey(collection.id));
  const [tagged, certified] = [idsOf(false), idsOf(true)];
  if (!spansBothTables(search)) {
    const filters = new Map([
      ["dataset_type_id", sql`= ${rowKey(id)}`],
      ["collection_id", sql`IN (${search.collections.length > 0 ? join([...tagged, ...certified]) : sql`NULL`})`],
    ]);
    return { ...common, from: hasValidityRanges(search) ? calibsTable! : tagsTable, filters };
  }
  const part = (table: string, ids: readonly Sql[], [begin, end]: readonly Sql[]): Sql => sql`
    SELECT ${identifiers([...keys, "dataset_id", "collection_id"])}, ${begin!} AS valid_from, ${end!} AS valid_until
    FROM ${identifier(table)} t
    WHERE dataset_type_id = ${rowKey(id)} AND collection_id IN (${join(ids)})`;

  return {
    ...common,
    from: sql`${part(calibsTable!, certified, timespanOf("t"))} UNION ALL ${part(tagsTable, tagged, always())}`,
  };
}

function pixelsSource(universe: DimensionUniverse, element: string): Source {
  const { name, skypix } = universe.commonSkyPix;
  const { required } = universe.element(element);
  return {
    kind: "pixels",
    alias: `pixels:${element}`,
    from: overlapTable(element),
    keys: [...required, name],
    columns: sameNames(required).set(name, "skypix_index"),
    filters: new Map([
      ["skypix_system", sql`= ${skypix!.system}`],
      ["skypix_level", sql`= ${skypix!.level}`],
    ]),
  };
}

function uploadSource(universe: DimensionUniverse, { names, select }: Upload, position: number): Source {
  // Typed columns let SQLite index the rows when this is not the outermost loop.
  const typed = names.map((name) => {
    const type = universe.element(name).primaryKey!.type === "int" ? sql`BIGINT` : sql`TEXT`;
    return sql`CAST(${identifier(name)} AS ${type}) AS ${identifier(name)}`;
  });
  const from = names.length > 0 ? sql`SELECT ${join(typed)} FROM (${select}) given` : select;
  return { kind: "upload", alias: `upload:${position}`, from, keys: names, columns: sameNames(names) };
}

/** The sources that supply every dimension of a plan, the relations among them, and the fields in `columns`. */
export function sourcesOf(plan: Plan, columns: readonly Column[]): Source[] {
  const { universe, lookupOrder, names } = plan.dimensions;
  const withFields = new Set(columns.map((column) => column.kind === "field" && column.element));
  const sources = [
    ...plan.uploads.map((upload, position) => uploadSource(universe, upload, position)),
    ...plan.searches.map(datasetsSource),
    ...(plan.pixelated ?? []).map((element) => pixelsSource(universe, element)),
    ...lookupOrder
      .filter((element) => element.definesRelationships || withFields.has(element))
      .map((element) => recordsSource(universe, element)),
  ];
  // Later dimensions bring along those that they depend on, so going backwards joins the fewest tables.
  for (const name of names.toReversed()) {
    if (!sources.some((source) => source.columns.has(name)))
      sources.push(recordsSource(universe, universe.element(name)));
  }
  return sources;
}
