// Turns a query as it was written into its tree.

import type { DatasetType } from "../model/datasets/dataset-type.ts";
import { type DataCoordinate, toMapping } from "../model/dimensions/data-coordinate.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { quoteValue } from "../model/dimensions/values.ts";
import { isGlob } from "../support/globs.ts";
import { bindExpression } from "./bind.ts";
import { InvalidQueryError } from "./errors.ts";
import type { NameScope } from "./identifiers.ts";
import { resolveIdentifier } from "./identifiers.ts";
import { literalOf, TYPE_NAMES } from "./literals.ts";
import type { QuerySpec, Subject } from "./spec.ts";
import type { Column, Condition } from "./terms.ts";
import { columnsOf, elementsOf } from "./terms.ts";
import type { DataIdList, DatasetSearch, QueryTree, SortKey } from "./tree.ts";
import { comparison, isOrdered } from "./type-rules.ts";

/** Mentions of one type are merged. `types` has the registered type of each of the spec's searches. */
function bindSearches(spec: QuerySpec, types: readonly DatasetType[]): DatasetSearch[] {
  const searches = new Map<string, DatasetSearch>();
  for (const [at, { collections: named, findFirst }] of spec.searches.entries()) {
    const type = types[at]!;
    const earlier = searches.get(type.name)?.collections;
    const collections = named ?? earlier ?? spec.defaults.collections;
    if (!collections)
      throw new InvalidQueryError(
        `No collections were given to search for ${type.name}, and there are no defaults. Name at least one.`,
      );
    if (earlier && earlier.join("\n") !== collections.join("\n")) {
      throw new InvalidQueryError(
        `This query already searches for ${type.name} in ${earlier.join(", ")}. One query has one search for each type.`,
      );
    }
    const pattern = collections.find(isGlob);
    if (pattern && findFirst) {
      throw new InvalidQueryError(
        `The pattern "${pattern}" gives collections in no order, so none is first. Name them, or turn find-first off.`,
      );
    }
    searches.set(type.name, { datasetType: type.name, collections });
  }
  return [...searches.values()];
}

function listDataIds(dataIds: readonly DataCoordinate[]): DataIdList {
  const distinct = new Map(dataIds.map((dataId) => [dataId.key, dataId.requiredValues]));
  return { names: dataIds[0]?.dimensions.required ?? [], rows: [...distinct.values()] };
}

function equality(scope: NameScope, name: string, value: unknown): Condition {
  const term = resolveIdentifier(scope, name);
  const text = `${name} = ${quoteValue(value)}`;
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
export function governorConditions(
  spec: Pick<QuerySpec, "defaults" | "allowsAnyGovernor" | "inherited">,
  scope: NameScope,
  conditions: readonly Condition[],
): Condition[] {
  const keys = conditions.flatMap(({ predicate }) => columnsOf(predicate)).filter(isUniqueWithinGovernor);
  return scope.dimensions.governors.flatMap((governor) => {
    if (spec.inherited?.governors.includes(governor)) return [];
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

/** What bare names mean in a constraint or an ordering of some results. */
function subjectScope(whole: NameScope, subject: Subject, types: readonly DatasetType[]): NameScope {
  const type = types.find(({ name }) => name === subject.datasetType);
  if (!type) return { ...whole, dimensions: subject.dimensions ?? whole.dimensions };
  return { dimensions: type.dimensions, datasetTypes: [type.name], otherTypes: whole.datasetTypes };
}

/**
 * @param types The registered dataset type of each of the spec's searches.
 * @throws InvalidQueryError, ExpressionError
 */
export function bindTree(universe: DimensionUniverse, spec: QuerySpec, types: readonly DatasetType[]): QueryTree {
  const searches = bindSearches(spec, types);
  const dataIds = spec.uploads.map(listDataIds);
  const conditions = [...(spec.inherited?.conditions ?? [])];
  const scope = (): NameScope => ({
    dimensions: universe.conform([
      ...spec.dimensions,
      ...conditions.flatMap(({ predicate }) => elementsOf(predicate)),
      ...types.flatMap(({ dimensions }) => dimensions.names),
      ...dataIds.flatMap(({ names }) => names),
    ]),
    datasetTypes: searches.map(({ datasetType }) => datasetType),
  });
  for (const { where, bind, subject } of spec.wheres) {
    const names = subject ? subjectScope(scope(), subject, types) : scope();
    if (typeof where === "string") conditions.push(...bindExpression(where, names, bind));
    else for (const [name, value] of Object.entries(toMapping(where))) conditions.push(equality(names, name, value));
  }
  conditions.push(...governorConditions(spec, scope(), conditions));
  return { dimensions: scope().dimensions, conditions, searches, dataIds };
}

/** Resolves keys such as `-visit.exposure_time`, which must follow from the results alone. */
export function bindOrder(
  tree: QueryTree,
  subject: Subject,
  types: readonly DatasetType[],
  keys: readonly string[],
): SortKey[] {
  const whole = { dimensions: tree.dimensions, datasetTypes: tree.searches.map(({ datasetType }) => datasetType) };
  const scope = subjectScope(whole, subject, types);
  const { dimensions } = scope;
  return keys.map((text) => {
    const name = text.replace(/^-/, "");
    const term = resolveIdentifier(scope, name);
    if (!isOrdered(term.type)) {
      throw new InvalidQueryError(
        `Cannot order by "${name}", which is ${TYPE_NAMES[term.type]}.${term.type === "timespan" ? ` Use ${name}.begin.` : ""}`,
      );
    }
    if (!dimensions.universe.conform(elementsOf(term)).isSubsetOf(dimensions)) {
      throw new InvalidQueryError(
        `Cannot order by "${name}": the results have only ${dimensions.names.join(", ")}. Ask for that dimension too.`,
      );
    }
    return { term, isDescending: name !== text };
  });
}
