import {
  type DataId,
  type DataIdMapping,
  formatDataId,
  isDataCoordinate,
} from "../model/dimensions/data-coordinate.ts";
import type { DimensionElement } from "../model/dimensions/element.ts";
import { DataIdValueError, DimensionNameError } from "../model/dimensions/errors.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { DataIdValue } from "../model/dimensions/values.ts";
import { didYouMean } from "../support/suggest.ts";
import type { Query } from "./query.ts";

export interface ResolveOptions {
  /** The dimensions whose records a bare field name such as `obs_id` may belong to. Observations always may. */
  readonly dimensions?: DimensionGroup;
  /** Values of governor dimensions to use where the data ID has none. */
  readonly defaults?: DataIdMapping;
}

type Values = Record<string, DataIdValue>;

const ownFields = ({ primaryKey, alternateKeys, metadata }: DimensionElement): string[] =>
  [...(primaryKey ? [primaryKey] : []), ...alternateKeys, ...metadata].map(({ name }) => name);

/** The dimension that a bare field most likely belongs to: one that is asked for, and that has most of the other fields. */
function ownerOf(
  universe: DimensionUniverse,
  field: string,
  given: DataIdMapping,
  dimensions?: DimensionGroup,
): DimensionElement {
  const candidates = universe.elements.filter(
    ({ name, primaryKey, temporal }) => primaryKey && (!dimensions || dimensions.has(name) || temporal),
  );
  const score = (element: DimensionElement): number =>
    (dimensions?.has(element.name) ? 100 : 0) +
    ownFields(element).filter((name) => name in given).length -
    (element.name in given ? 0.5 : 0);
  const [owner] = candidates
    .filter((element) => ownFields(element).includes(field))
    .sort((a, b) => score(b) - score(a));
  if (owner) return owner;
  const hint = didYouMean(field, [...universe.elements.map(({ name }) => name), ...candidates.flatMap(ownFields)]);
  throw new DimensionNameError(
    `The key "${field}" of ${formatDataId(given, "mapping")} is neither a dimension nor a field of one.${hint}`,
  );
}

/** Splits a data ID into the values of dimensions and, for each dimension, the fields that are to identify it. */
function sortKeys(
  universe: DimensionUniverse,
  given: DataIdMapping,
  dimensions?: DimensionGroup,
): [Values, Map<DimensionElement, Values>] {
  const values: Values = {};
  const described = new Map<DimensionElement, Values>();
  const describe = (element: DimensionElement, field: string, value: DataIdValue): void => {
    described.set(element, { ...described.get(element), [`${element.name}.${field}`]: value });
  };
  for (const [key, value] of Object.entries(given)) {
    const [prefix, field] = key.split(".") as [string, string?];
    if (field !== undefined) describe(universe.element(prefix), field, value);
    else if (!universe.hasDimension(key)) describe(ownerOf(universe, key, given, dimensions), key, value);
    else {
      const element = universe.element(key);
      const isName = typeof value === "string" && element.primaryKey!.type !== "string";
      const alternate = isName ? element.alternateKeys.find(({ type }) => type === "string") : undefined;
      if (alternate) describe(element, alternate.name, value);
      else values[key] = value;
    }
  }
  return [values, described];
}

/** Several visits may share an exposure's fields; the instrument then says which system of visits is meant. */
async function preferredVisit(query: Query, universe: DimensionUniverse): Promise<DataIdValue[]> {
  const hasSystems =
    universe.has("visit_system_membership") && ownFields(universe.element("instrument")).includes("visit_system");
  const found = hasSystems
    ? await query.where("visit_system = instrument.visit_system").dataIds(["visit"]).toArray()
    : [];
  return found.map((dataId) => dataId.get("visit")!);
}

/** Replaces record fields in a data ID, such as `exposure.obs_id` or a detector's name, with the dimensions that they identify. */
export async function resolveDataId(
  all: Query,
  universe: DimensionUniverse,
  dataId: DataId,
  { dimensions }: ResolveOptions,
): Promise<DataIdMapping> {
  if (isDataCoordinate(dataId)) return dataId.mapping;
  const [values, described] = sortKeys(universe, dataId, dimensions);
  for (const element of universe.elements.filter((other) => described.has(other))) {
    const group = universe.conform([element.name]);
    const wanted = {
      ...Object.fromEntries(Object.entries(values).filter(([name]) => group.has(name))),
      ...described.get(element),
    };
    const query = all.where(wanted);
    let found = (await query.dataIds(group).limit(2).toArray()).map((match) => match.get(element.name)!);
    const isAmbiguous = found.length > 1;
    if (isAmbiguous && element.name === "visit") found = await preferredVisit(query, universe);
    if (found.length !== 1 || !element.primaryKey) {
      const problem = isAmbiguous ? `More than one ${element.name} has` : `No ${element.name} has`;
      throw new DataIdValueError(
        `${problem} ${formatDataId(wanted, "mapping")}. List them with "butler query-dimension-records REPO ${element.name}".`,
      );
    }
    values[element.name] = found[0]!;
  }
  return values;
}
