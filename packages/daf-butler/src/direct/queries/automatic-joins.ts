import type { DimensionGroup } from "../../model/dimensions/group.ts";
import { InvalidQueryError } from "../../query/errors.ts";
import {
  type Condition,
  columnName,
  datasetColumn,
  type FieldColumn,
  fieldColumn,
  type Predicate,
  type Term,
} from "../../query/terms.ts";
import { hasValidityRanges, type Search } from "./searches.ts";

type Space = "spatial" | "temporal";
type Overlap = Extract<Predicate, { kind: "skyOverlap" | "timeOverlap" }>;

function familyOf(term: Term, space: Space): string | undefined {
  if (term.kind === "datasetField") return term.field === "timespan" ? `datasets of ${term.datasetType}` : undefined;
  return term.kind === "field" ? term.element[space]?.name : undefined;
}

function overlapsIn(predicate: Predicate, kind: Overlap["kind"]): Overlap[] {
  if (predicate.kind === kind) return [predicate];
  if (predicate.kind === "not") return overlapsIn(predicate.operand, kind);
  return predicate.kind === "and" || predicate.kind === "or"
    ? predicate.operands.flatMap((operand) => overlapsIn(operand, kind))
    : [];
}

function joinFamilies(
  space: Space,
  ends: readonly FieldColumn[],
  conditions: readonly Condition[],
  given: readonly DimensionGroup[],
): Condition[] {
  const kind = space === "spatial" ? "skyOverlap" : "timeOverlap";
  let islands = ends.map((end) => [end]);
  const connect = (families: readonly (string | undefined)[]): void => {
    const touched = islands.filter((island) => island.some((end) => families.includes(familyOf(end, space))));
    if (touched.length > 1) islands = [touched.flat(), ...islands.filter((island) => !touched.includes(island))];
  };
  for (const { left, right } of conditions.flatMap(({ predicate }) => overlapsIn(predicate, kind))) {
    const families = [familyOf(left, space), familyOf(right, space)];
    if (families[0] && families[0] === families[1]) {
      throw new InvalidQueryError(
        `${columnName(left as FieldColumn)} and ${columnName(right as FieldColumn)} are related already. Drop that OVERLAPS.`,
      );
    }
    connect(families);
  }
  // A dataset or an uploaded data ID that has both ends says by itself which of them go together.
  for (const { elements } of given) {
    connect(
      ends
        .filter((end) => end.kind === "field" && elements.includes(end.element.name))
        .map((end) => familyOf(end, space)),
    );
  }
  if (islands.length < 2) return [];
  const [left, right] = ends as [FieldColumn, FieldColumn];
  if (ends.length === 2)
    return [{ predicate: { kind, left, right }, text: `${columnName(left)} OVERLAPS ${columnName(right)}` }];
  throw new InvalidQueryError(
    `The query has ${ends.map(columnName).join(", ")}, and it is not clear which should overlap. Say so with terms such as ${columnName(islands[0]![0]!)} OVERLAPS ${columnName(islands[1]![0]!)}.`,
  );
}

/**
 * The overlaps that go without saying: visits with the patches that they cover, and observations with the
 * calibrations valid for them. `given` has the dimensions of each search and upload.
 */
export function automaticJoins(
  dimensions: DimensionGroup,
  conditions: readonly Condition[],
  searches: readonly Search[],
  given: readonly DimensionGroup[],
): Condition[] {
  const { universe } = dimensions;
  const regions = dimensions.spatial.map((name) => fieldColumn(universe.element(name), "region"));
  const timespans = [
    ...searches.filter(hasValidityRanges).map(({ name }) => datasetColumn(name, "timespan")),
    ...dimensions.temporal.map((name) => fieldColumn(universe.element(name), "timespan")),
  ];
  return [
    ...joinFamilies("spatial", regions, conditions, given),
    ...joinFamilies("temporal", timespans, conditions, given),
  ];
}
