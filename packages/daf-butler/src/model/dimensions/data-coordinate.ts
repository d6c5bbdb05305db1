import type { Region } from "../../geometry/index.ts";
import { InvalidArgumentError } from "../../support/errors.ts";
import { checkOptions, type OptionNames } from "../../support/options.ts";
import type { Timespan } from "../../time/index.ts";
import type { DimensionElement } from "./element.ts";
import { DimensionNameError } from "./errors.ts";
import type { DimensionGroup } from "./group.ts";
import type { DimensionRecord, RecordOf } from "./record.ts";
import type { DimensionUniverse } from "./universe.ts";
import { compareValues, type DataIdValue, keyOfValues, quoteValue, standardizeValue } from "./values.ts";

/** A data ID as people write it. */
export type DataIdMapping = Readonly<Record<string, DataIdValue>>;
/** What functions accept as a data ID. */
export type DataId = DataIdMapping | DataCoordinate;

/** Where an expanded data ID gets its records. Many data IDs share one source. */
export interface RecordSource {
  find(element: DimensionElement, dataId: DataCoordinate): DimensionRecord | undefined;
}

export interface StandardizeOptions {
  /** The dimensions of the result; other keys are ignored. Without it, the keys decide. */
  readonly dimensions?: DimensionGroup;
  readonly universe?: DimensionUniverse;
  /** Values for dimensions that the data ID leaves out. */
  readonly defaults?: DataIdMapping;
}

const STANDARDIZE_OPTIONS: OptionNames<StandardizeOptions> = { dimensions: true, universe: true, defaults: true };

/** An immutable data ID that knows its dimensions. Two are equal when their required values are. */
export class DataCoordinate {
  #key: string | undefined;
  readonly #records: RecordSource | undefined;

  private constructor(
    readonly dimensions: DimensionGroup,
    /** The required values, followed by the implied ones if `hasFull`. */
    readonly values: readonly DataIdValue[],
    records?: RecordSource,
  ) {
    this.#records = records;
  }

  /** Wraps values that are already checked and in the order of `dimensions.keys` or `dimensions.required`. */
  static fromValues(
    dimensions: DimensionGroup,
    values: readonly DataIdValue[],
    records?: RecordSource,
  ): DataCoordinate {
    return new DataCoordinate(dimensions, values, records);
  }

  static empty(universe: DimensionUniverse): DataCoordinate {
    return new DataCoordinate(universe.empty, []);
  }

  /** @throws DimensionNameError if a required value is missing, DataIdValueError if one has the wrong type. */
  static standardize(dataId: DataId, options: StandardizeOptions = {}): DataCoordinate {
    checkOptions("DataCoordinate.standardize", options, STANDARDIZE_OPTIONS);
    if (isDataCoordinate(dataId)) {
      const { dimensions = dataId.dimensions } = options;
      if (dimensions.required.every((name) => dataId.has(name))) return dataId.subset(dimensions);
    }
    const given = toMapping(dataId);
    const dimensions = options.dimensions ?? options.universe?.conform(Object.keys(given));
    if (!dimensions) throw new InvalidArgumentError("To standardize a data ID, give its dimensions or its universe.");
    const values: DataIdValue[] = [];
    for (const name of dimensions.keys) {
      const value = given[name] ?? options.defaults?.[name];
      if (value !== undefined) values.push(standardizeValue(dimensions.universe.element(name), value));
      else if (values.length >= dimensions.required.length) break;
      else throw missingValue(name, formatDataId(given, "mapping"), dimensions);
    }
    if (values.length < dimensions.size) values.length = dimensions.required.length;
    return new DataCoordinate(dimensions, values);
  }

  /** Whether the implied values are known too. */
  get hasFull(): boolean {
    return this.values.length === this.dimensions.size;
  }

  /** Whether `record`, `region` and `timespan` work. `Registry.expandDataId` gives such data IDs. */
  get hasRecords(): boolean {
    return this.#records !== undefined || this.dimensions.size === 0;
  }

  get requiredValues(): readonly DataIdValue[] {
    const count = this.dimensions.required.length;
    return this.values.length === count ? this.values : this.values.slice(0, count);
  }

  /** The required values, by name. */
  get required(): DataIdMapping {
    return this.#byName(this.dimensions.required.length);
  }

  /** Every known value, by name. */
  get mapping(): DataIdMapping {
    return this.#byName(this.values.length);
  }

  #byName(count: number): DataIdMapping {
    const mapping: Record<string, DataIdValue> = {};
    for (let position = 0; position < count; position++)
      mapping[this.dimensions.keys[position]!] = this.values[position]!;
    return mapping;
  }

  /** Identifies this data ID among those of the same dimensions, for use in maps and sets. */
  get key(): string {
    this.#key ??= keyOfValues(this.values, this.dimensions.required.length);
    return this.#key;
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  get(name: string): DataIdValue | undefined {
    const position = this.dimensions.indexOf(name);
    return position < 0 ? undefined : this.values[position];
  }

  /** The same data ID with fewer dimensions, keeping implied values and records where it can. */
  subset(dimensions: DimensionGroup | Iterable<string>): DataCoordinate {
    if (dimensions === this.dimensions) return this;
    const group = "universe" in dimensions ? dimensions : this.dimensions.universe.conform(dimensions);
    const isFull = group.keys.every((name) => this.has(name));
    const values = (isFull ? group.keys : group.required).map((name) => {
      const value = this.get(name);
      if (value === undefined) throw missingValue(name, this.toString(), group);
      return value;
    });
    return new DataCoordinate(group, values, isFull ? this.#records : undefined);
  }

  /** Combines two data IDs that agree on the dimensions that they share. Records are dropped. */
  union(other: DataCoordinate): DataCoordinate {
    const dimensions = this.dimensions.union(other.dimensions);
    return DataCoordinate.standardize({ ...other.mapping, ...this.mapping }, { dimensions });
  }

  /** Attaches records to a full data ID. */
  withRecords(records: RecordSource | ReadonlyMap<string, DimensionRecord | undefined>): DataCoordinate {
    const source: RecordSource = "find" in records ? records : { find: (element) => records.get(element.name) };
    return new DataCoordinate(this.dimensions, this.values, source);
  }

  /** The record of one of its elements. Only an optional relation, such as a detector's region, can be absent. */
  record<Name extends string>(element: Name): RecordOf<Name> | undefined {
    if (!this.dimensions.elements.includes(element)) {
      throw new DimensionNameError(
        `The data ID ${this} has no "${element}" record; it has ${this.dimensions.elements.join(", ")}.`,
      );
    }
    if (!this.#records) {
      throw new InvalidArgumentError(`The data ID ${this} carries no records. Expand it with registry.expandDataId.`);
    }
    return this.#records.find(this.dimensions.universe.element(element), this) as RecordOf<Name> | undefined;
  }

  /** The region of each spatial family, all of which the data lie within. Empty if any is unknown. */
  get regions(): Region[] {
    const regions = this.dimensions.spatial.map((name) => this.record(name)?.region as Region | null | undefined);
    return regions.every((region) => !!region) ? regions : [];
  }

  /** Its region, if it has exactly one; see `regions` otherwise. */
  get region(): Region | undefined {
    return this.dimensions.spatial.length === 1 ? this.regions[0] : undefined;
  }

  get timespan(): Timespan | undefined {
    const spans = this.dimensions.temporal.map((name) => this.record(name)?.timespan as Timespan | null | undefined);
    return spans.length > 0 && spans.every((span) => !!span) ? spans.reduce((a, b) => a.intersection(b)) : undefined;
  }

  equals(other: DataCoordinate): boolean {
    return this.dimensions.equals(other.dimensions) && this.compare(other) === 0;
  }

  /** Orders data IDs of the same dimensions by their required values. */
  compare(other: DataCoordinate): number {
    return compareValues(this.values, other.values, this.dimensions.required.length);
  }

  toString(): string {
    return formatDataId(this.mapping, "mapping");
  }

  toJSON(): DataIdMapping {
    return this.mapping;
  }
}

/** Tells by shape, which also holds for a data ID made by another copy of this package. */
export function isDataCoordinate(dataId: object): dataId is DataCoordinate {
  return "subset" in dataId && typeof dataId.subset === "function";
}

export function toMapping(dataId: DataId): DataIdMapping {
  return isDataCoordinate(dataId) ? dataId.mapping : dataId;
}

/**
 * A data ID as text. A `DataCoordinate` shows its required values, and a plain object all that it has.
 * - `where`: `{instrument='HSC', visit=12}`, with the values as a `where` expression has them.
 * - `mapping`: `{instrument: 'HSC', visit: 12}`, as Python prints a data ID.
 * - `words`: `instrument=HSC visit=12`, as a command takes it.
 */
export function formatDataId(
  dataId: DataCoordinate | Readonly<Record<string, unknown>>,
  style: "where" | "mapping" | "words" = "where",
): string {
  const pairs = Object.entries(isDataCoordinate(dataId) ? dataId.required : dataId);
  if (style === "words") return pairs.map(([name, value]) => `${name}=${value}`).join(" ");
  return `{${pairs.map(([name, value]) => name + (style === "where" ? "=" : ": ") + quoteValue(value)).join(", ")}}`;
}

function missingValue(name: string, dataId: string, dimensions: DimensionGroup): DimensionNameError {
  return new DimensionNameError(
    `The data ID ${dataId} has no value for "${name}"; it needs ${dimensions.required.join(", ")}.`,
  );
}
