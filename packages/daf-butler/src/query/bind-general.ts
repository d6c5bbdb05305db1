// Resolves what a general query asks for.

import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import { InvalidQueryError } from "./errors.ts";
import { resolveIdentifier } from "./identifiers.ts";
import { columnName, datasetColumn, datasetTypesOf, elementsOf, type FieldColumn } from "./terms.ts";
import type { GeneralKind } from "./tree.ts";

/** A general query's results as they were asked for. */
export interface GeneralSpec {
  readonly dimensions: DimensionGroup;
  readonly fields: readonly string[];
  /** The types whose refs are wanted. */
  readonly datasets: readonly string[];
  readonly findFirst: boolean | undefined;
}

/** The type that find-first applies to, if any. */
function firstOf(fields: readonly FieldColumn[], findFirst: boolean | undefined): string | undefined {
  const types = [...new Set(fields.flatMap(datasetTypesOf))];
  if (types.length === 0 || findFirst === false) return undefined;
  if (findFirst === undefined) {
    throw new InvalidQueryError(
      `The results have fields of ${types.join(" and ")}, so pass { findFirst: true } for the first dataset of each data ID, or false for all.`,
    );
  }
  if (types.length > 1) {
    throw new InvalidQueryError(
      `Find-first chooses among the datasets of one type, and the results have ${types.join(" and ")}. Pass { findFirst: false }.`,
    );
  }
  const membership = fields.find(
    ({ kind, field }) => kind === "datasetField" && (field === "collection" || field === "timespan"),
  );
  if (!membership) return types[0];
  throw new InvalidQueryError(
    `${columnName(membership)} tells of every collection that holds a dataset. Pass { findFirst: false }.`,
  );
}

/**
 * The columns of the results. Their dimensions are those that were asked for, and those that the fields belong to.
 *
 * @param types The registered type of each dataset search of the query.
 */
export function bindGeneral(spec: GeneralSpec, types: readonly DatasetType[]): GeneralKind {
  const scope = { dimensions: spec.dimensions, datasetTypes: [...new Set(types.map(({ name }) => name))] };
  const terms = spec.fields.map((name) => resolveIdentifier(scope, name));
  for (const name of spec.datasets) {
    if (!scope.datasetTypes.includes(name))
      throw new InvalidQueryError(`This query does not search for ${name}. Add joinDatasetSearch("${name}") first.`);
    terms.push(datasetColumn(name, "dataset_id"), datasetColumn(name, "run"));
  }
  const byName = new Map<string, FieldColumn>();
  for (const [at, term] of terms.entries()) {
    if (term.kind === "field" || term.kind === "datasetField") byName.set(columnName(term), term);
    else if (term.kind !== "key")
      throw new InvalidQueryError(`"${spec.fields[at]}" is part of a field. Ask for the whole timespan.`);
  }
  const fields = [...byName.values()];
  const searched = new Set(fields.flatMap(datasetTypesOf));
  const dimensions = spec.dimensions.universe.conform([
    ...spec.dimensions,
    ...terms.flatMap(elementsOf),
    ...types.flatMap((type) => (searched.has(type.name) ? type.dimensions.names : [])),
  ]);
  return { kind: "general", dimensions, fields, findFirst: firstOf(fields, spec.findFirst) };
}
