import { type DataCoordinate, toMapping } from "../dimensions/data-coordinate.ts";
import type { DimensionGroup } from "../dimensions/group.ts";
import type { DimensionUniverse } from "../dimensions/universe.ts";
import { type DataIdValue, spellValue } from "../dimensions/values.ts";
import type { RegistryTables } from "../registry/tables.ts";
import { type Sql, selectRows } from "../sql/fragment.ts";
import { automaticJoins } from "./automatic-joins.ts";
import { bindExpression } from "./bind.ts";
import { InvalidQueryError } from "./errors.ts";
import { type NameScope, resolveIdentifier } from "./identifiers.ts";
import { literalOf } from "./literals.ts";
import { narrowSearch, resolveSearches, type Search } from "./searches.ts";
import type { QuerySpec, Subject } from "./spec.ts";
import { type Column, type Condition, columnsOf, elementsOf, fixedValue } from "./terms.ts";
import { comparison } from "./type-rules.ts";

/** Rows that come from outside the registry's tables, with a column for each of `names`. No two are equal. */
export interface Upload {
  readonly names: readonly string[];
  readonly select: Sql;
}

/** A query with every name resolved: the combinations of `dimensions` that satisfy all of its other parts. */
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

function uploadOf(dataIds: readonly DataCoordinate[]): Upload {
  const names = dataIds[0]?.dimensions.required ?? [];
  const distinct = new Map(dataIds.map((dataId) => [dataId.key, dataId.requiredValues]));
  return { names, select: selectRows(names, [...distinct.values()]) };
}

function equality(scope: NameScope, name: string, value: unknown): Condition {
  const term = resolveIdentifier(scope, name);
  const text = `${name} = ${spellValue(value)}`;
  try {
    return { predicate: comparison("=", term, literalOf(value, term.type)), text };
  } catch (cause) {
    throw new InvalidQueryError(`The data ID has ${text}, and ${(cause as Error).message}`, { cause });
  }
}

function isUniqueWithinGovernor(column: Column): column is Exclude<Column, { kind: "datasetField" }> {
  return (
    column.kind === "key" ||
    (column.kind === "field" && column.element.alternateKeys.some(({ name }) => name === column.field))
  );
}

/** `visit = 5` means nothing without an instrument. It may come from the defaults; otherwise it must be mentioned. */
function governorConditions(spec: QuerySpec, scope: NameScope, conditions: readonly Condition[]): Condition[] {
  const keys = conditions.flatMap(({ predicate }) => columnsOf(predicate)).filter(isUniqueWithinGovernor);
  return scope.dimensions.governors.flatMap((governor) => {
    if (keys.some(({ element }) => element.name === governor)) return [];
    const fallback = spec.defaults.dataId?.[governor];
    if (fallback !== undefined) return [equality(scope, governor, fallback)];
    const dependent = keys.find(({ element }) => element.governor === governor);
    if (!dependent || spec.allowsAnyGovernor) return [];
    throw new InvalidQueryError(
      `A ${dependent.element.name} is only identified within one ${governor}. Add "AND ${governor} = '…'" to the query.`,
    );
  });
}

function subjectScope(whole: NameScope, subject: Subject, searches: readonly Search[]): NameScope {
  const search = searches.find(({ name }) => name === subject.datasetType);
  const dimensions = search?.type.datasetType.dimensions ?? subject.dimensions ?? whole.dimensions;
  return search
    ? { dimensions, datasetTypes: [search.name], otherTypes: whole.datasetTypes }
    : { ...whole, dimensions };
}

/** The dimensions that the conditions pin to one value. */
function fixedValues(conditions: readonly Condition[]): Map<string, DataIdValue> {
  const pairs = conditions.map(({ predicate }) => fixedValue(predicate)).filter((pair) => pair !== undefined);
  return new Map(pairs.map(([element, { value }]) => [element.name, value as DataIdValue]));
}

export async function makePlan(tables: RegistryTables, spec: QuerySpec): Promise<Plan> {
  const { universe } = tables;
  const found = await resolveSearches(tables, spec);
  const uploads = spec.uploads.map(uploadOf);
  const conditions: Condition[] = [];
  const scope = (): NameScope => ({
    dimensions: planOf(universe, spec.dimensions, { conditions, searches: found, uploads }).dimensions,
    datasetTypes: found.map(({ name }) => name),
  });
  for (const { where, bind, subject } of spec.wheres) {
    const names = subject ? subjectScope(scope(), subject, found) : scope();
    if (typeof where === "string") conditions.push(...bindExpression(where, names, bind));
    else for (const [name, value] of Object.entries(toMapping(where))) conditions.push(equality(names, name, value));
  }
  conditions.push(...governorConditions(spec, scope(), conditions));
  const searches: Search[] = [];
  for (const search of found) searches.push(await narrowSearch(tables, search, fixedValues(conditions)));
  const { dimensions } = scope();
  const given = [
    ...searches.map(({ type }) => type.datasetType.dimensions),
    ...uploads.map(({ names }) => universe.conform(names)),
  ];
  return {
    dimensions,
    conditions: [...conditions, ...automaticJoins(dimensions, conditions, searches, given)],
    searches,
    uploads,
  };
}
