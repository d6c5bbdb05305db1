import type { DimensionGroup } from "../model/dimensions/group.ts";
import { didYouMean } from "../support/suggest.ts";
import { InvalidQueryError } from "./errors.ts";
import {
  type Column,
  DATASET_FIELDS,
  type DatasetField,
  datasetColumn,
  keyColumn,
  recordColumn,
  type Term,
} from "./terms.ts";

/** What a name without a prefix can refer to. */
export interface NameScope {
  readonly dimensions: DimensionGroup;
  readonly datasetTypes: readonly string[];
  /** The other types that the query searches for, whose fields need their prefix. */
  readonly otherTypes?: readonly string[];
}

const isDatasetField = (name: string): name is DatasetField => Object.hasOwn(DATASET_FIELDS, name);

function bareName(scope: NameScope, name: string): Column {
  const { universe, elements } = scope.dimensions;
  if (universe.hasDimension(name)) return keyColumn(universe.element(name));
  const owners = elements.filter((element) => universe.element(element).fields.some((field) => field.name === name));
  if (isDatasetField(name)) owners.push(...scope.datasetTypes);
  if (owners.length === 1) return prefixedName(scope, owners[0]!, name);
  const formatChoices = (prefixes: readonly string[]): string =>
    prefixes.map((owner) => `${owner}.${name}`).join(" or ");
  if (owners.length > 1) throw new InvalidQueryError(`"${name}" is ambiguous here. Write ${formatChoices(owners)}.`);
  const elsewhere = universe.elements.filter(
    ({ fields, skypix }) => !skypix && fields.some((field) => field.name === name),
  );
  const known = [
    ...universe.elements.map((element) => element.name),
    ...elements.flatMap((element) => universe.element(element).fields.map((field) => field.name)),
  ];
  const hint =
    elsewhere.length > 0
      ? ` Write ${formatChoices(elsewhere.map((element) => element.name))}.`
      : didYouMean(
          name,
          known.filter((other) => other !== name),
        );
  throw new InvalidQueryError(
    `"${name}" is not a dimension, or a field of this query's records.${hint || " Text goes in single quotes."}`,
  );
}

function prefixedName(scope: NameScope, prefix: string, name: string): Column {
  const { universe } = scope.dimensions;
  if (universe.has(prefix)) {
    const element = universe.element(prefix);
    const field = element.fields.find((other) => other.name === name);
    if (field) return recordColumn(universe, element, field);
    const names = element.fields.map((other) => other.name);
    throw new InvalidQueryError(
      `${prefix} records have no field "${name}".${didYouMean(name, names) || ` They have ${names.join(", ")}.`}`,
    );
  }
  if (!scope.datasetTypes.includes(prefix) && !scope.otherTypes?.includes(prefix)) {
    const hint = didYouMean(prefix, [...universe.elements.map((element) => element.name), ...scope.datasetTypes]);
    throw new InvalidQueryError(
      `"${prefix}" is not a dimension, or a dataset type that this query searches for.${hint}`,
    );
  }
  if (isDatasetField(name)) return datasetColumn(prefix, name);
  throw new InvalidQueryError(`Datasets have no field "${name}". They have ${Object.keys(DATASET_FIELDS).join(", ")}.`);
}

/** Resolves `visit`, `exposure_time`, `visit.timespan.begin`, `raw.ingest_date` and their like. */
export function resolveIdentifier(scope: NameScope, identifier: string): Term {
  const words = identifier.split(".");
  const last = words.at(-1)!;
  if ((last === "begin" || last === "end") && words.at(-2) === "timespan") {
    return {
      kind: "edge",
      type: "datetime",
      edge: last,
      operand: resolveIdentifier(scope, words.slice(0, -1).join(".")),
    };
  }
  if (words.length > 2)
    throw new InvalidQueryError(`"${identifier}" names nothing. Only a timespan has parts: .begin and .end.`);
  return words.length === 1 ? bareName(scope, last) : prefixedName(scope, words[0]!, last);
}
