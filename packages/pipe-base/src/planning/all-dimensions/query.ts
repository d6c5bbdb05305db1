import { formatExpression, type Query } from "@skybutler/daf-butler";
import type { PlanContext } from "../context/context.ts";
import type { Constraint, Selection } from "./constraints.ts";

function joinAll(query: Query, constraints: readonly Constraint[], collections: readonly string[]): Query {
  return constraints.reduce((joined, constraint) => {
    if (constraint.kind === "dataset") return joined.joinDatasetSearch(constraint.type, collections);
    if (constraint.kind === "table") return joined.joinDataCoordinates(constraint.dataIds);
    return constraint.kind === "value" ? joined.where({ [constraint.dimension]: constraint.value }) : joined;
  }, query);
}

/** The query for all the constraints. `where` goes in as it was written, so that errors point into the user's text. */
export function wholeQuery(
  { butler, inputCollections }: PlanContext,
  constraints: readonly Constraint[],
  { where = "", bind }: Selection,
): Query {
  return joinAll(butler.registry.query(), constraints, inputCollections).where(where, { bind });
}

/** The query for some of the constraints, which may have lost the term that named their instrument or skymap. */
export function partialQuery(
  context: PlanContext,
  constraints: readonly Constraint[],
  { bind }: Selection,
  collections = context.inputCollections,
): Query {
  const { registry } = context.butler;
  const terms = constraints.flatMap((constraint) =>
    constraint.kind === "term" ? `(${formatExpression(constraint.expression)})` : [],
  );
  return joinAll(registry.query().acrossGovernors(), constraints, collections).where(terms.join(" AND "), { bind });
}
