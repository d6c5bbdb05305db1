import type { DimensionElement, TopologicalFamily } from "./element.ts";
import type { DimensionUniverse } from "./universe.ts";

/** A set of dimensions that includes all their dependencies. Get one from `DimensionUniverse.conform`. */
export class DimensionGroup implements Iterable<string> {
  /** The dimensions that identify a data ID. */
  readonly required: readonly string[];
  /** The dimensions whose values follow from the required ones through their records. */
  readonly implied: readonly string[];
  /** Required, then implied: the order of a data ID's values. */
  readonly keys: readonly string[];
  /** Its dimensions and the relations among them. */
  readonly elements: readonly string[];
  readonly governors: readonly string[];
  readonly skypix: readonly string[];
  /** The finest element of each family that has regions. Two or more call for a spatial join. */
  readonly spatial: readonly string[];
  /** The finest element of each family that has timespans. */
  readonly temporal: readonly string[];
  /** Its elements, ordered so that each can be looked up with the required values and earlier records. */
  readonly lookupOrder: readonly DimensionElement[];
  readonly #positions: ReadonlyMap<string, number>;

  constructor(
    readonly universe: DimensionUniverse,
    readonly names: readonly string[],
  ) {
    const dimensions = names.map((name) => universe.element(name));
    const implied = new Set(dimensions.flatMap((dimension) => dimension.implied));
    this.required = names.filter((name) => !implied.has(name));
    this.implied = names.filter((name) => implied.has(name));
    this.keys = [...this.required, ...this.implied];
    this.#positions = new Map(this.keys.map((name, position) => [name, position]));
    const elements = universe.elements.filter((element) => element.required.every((name) => this.has(name)));
    this.elements = elements.map(({ name }) => name);
    this.governors = dimensions.filter(({ name, governor }) => governor === name).map(({ name }) => name);
    this.skypix = dimensions.filter(({ skypix }) => skypix).map(({ name }) => name);
    this.spatial = this.#finest(elements.map(({ spatial }) => spatial));
    this.temporal = this.#finest(elements.map(({ temporal }) => temporal));
    this.lookupOrder = orderForLookup(elements, this.required);
  }

  #finest(families: readonly (TopologicalFamily | undefined)[]): string[] {
    const finest = families.map((family) => family?.members.find((name) => this.elements.includes(name)));
    return [...new Set(finest.filter((name) => name !== undefined))];
  }

  get size(): number {
    return this.names.length;
  }

  has(name: string): boolean {
    return this.#positions.has(name);
  }

  /** The position of a dimension among a data ID's values, or -1. */
  indexOf(name: string): number {
    return this.#positions.get(name) ?? -1;
  }

  isSubsetOf(other: DimensionGroup): boolean {
    return this === other || this.names.every((name) => other.has(name));
  }

  equals(other: DimensionGroup): boolean {
    return this.size === other.size && this.isSubsetOf(other);
  }

  union(...others: Iterable<string>[]): DimensionGroup {
    return this.universe.conform([...this.names, ...others.flatMap((other) => [...other])]);
  }

  intersection(other: DimensionGroup): DimensionGroup {
    return this.universe.conform(this.names.filter((name) => other.has(name)));
  }

  [Symbol.iterator](): Iterator<string> {
    return this.names[Symbol.iterator]();
  }

  toString(): string {
    return `{${this.names.join(", ")}}`;
  }

  toJSON(): readonly string[] {
    return this.names;
  }
}

function orderForLookup(elements: readonly DimensionElement[], required: readonly string[]): DimensionElement[] {
  const known = new Set(required);
  const ordered = new Set<DimensionElement>();
  // An element's implied dimensions are never among its own keys, so every pass places at least one more.
  for (let pass = 0; pass < elements.length && ordered.size < elements.length; pass++) {
    for (const element of elements) {
      if (!element.required.every((name) => known.has(name))) continue;
      ordered.add(element);
      for (const name of element.implied) known.add(name);
    }
  }
  return [...ordered];
}
