import { didYouMean } from "../../support/suggest.ts";
import { buildElements } from "./build-elements.ts";
import type { DimensionConfig } from "./config.ts";
import { defaultDimensionConfig } from "./default-config.ts";
import type { DimensionElement } from "./element.ts";
import { DimensionNameError } from "./errors.ts";
import { DimensionGroup } from "./group.ts";

const universes = new Map<string, DimensionUniverse>();
let defaultUniverse: DimensionUniverse | undefined;

/** Every dimension that a repository knows, and how they depend on each other. */
export class DimensionUniverse {
  readonly version: number;
  readonly namespace: string;
  /** In canonical order: each comes after those that it depends on. */
  readonly elements: readonly DimensionElement[];
  readonly #byName: ReadonlyMap<string, DimensionElement>;
  readonly #groups = new Map<string, DimensionGroup>();

  private constructor(
    readonly config: DimensionConfig,
    elements: ReadonlyMap<string, DimensionElement>,
  ) {
    this.version = config.version;
    this.namespace = config.namespace ?? "daf_butler";
    this.#byName = elements;
    this.elements = [...elements.values()];
  }

  /** The universe of new repositories. */
  static default(): DimensionUniverse {
    defaultUniverse ??= DimensionUniverse.fromConfig(defaultDimensionConfig());
    return defaultUniverse;
  }

  /**
   * Configurations that differ only in their documentation give the same object, so that the groups of a
   * repository and of a graph file can be compared with `===`.
   * @throws DimensionConfigError
   */
  static fromConfig(config: DimensionConfig): DimensionUniverse {
    const elements = buildElements(config);
    const shapes = [...elements.values()].map(({ name, fields, definesRelationships, viewOf, spatial, temporal }) => {
      const columns = fields.map((field) => `${field.name}:${field.type}:${field.length ?? ""}`);
      return [name, columns, definesRelationships, viewOf, spatial?.name, temporal?.name].join();
    });
    const identity = [config.namespace ?? "daf_butler", config.version, config.skypix.common, ...shapes].join(";");
    const universe = universes.get(identity) ?? new DimensionUniverse(config, elements);
    universes.set(identity, universe);
    return universe;
  }

  /** The group with no dimensions. */
  get empty(): DimensionGroup {
    return this.conform([]);
  }

  /** The sky pixel dimension through which the registry relates regions. */
  get commonSkyPix(): DimensionElement {
    return this.element(this.config.skypix.common);
  }

  get governors(): string[] {
    return this.elements.filter(({ name, governor }) => governor === name).map(({ name }) => name);
  }

  /** Whether there is an element, dimension or relation, of this name. */
  has(name: string): boolean {
    return this.#byName.has(name);
  }

  /** Whether `name` can be a key of a data ID. */
  hasDimension(name: string): boolean {
    return this.#byName.get(name)?.primaryKey !== undefined;
  }

  /** @throws DimensionNameError */
  element(name: string): DimensionElement {
    const element = this.#byName.get(name);
    if (element) return element;
    const stored = this.elements.filter(({ skypix }) => !skypix).map((other) => other.name);
    const hint =
      didYouMean(name, this.#byName.keys()) ||
      ` There are ${stored.join(", ")} and sky pixels such as ${this.config.skypix.common}.`;
    throw new DimensionNameError(`There is no dimension named "${name}".${hint}`);
  }

  /** The smallest group that holds these elements and all that they require or imply. Equal groups are one object. */
  conform(dimensions: Iterable<string> | DimensionGroup): DimensionGroup {
    if (dimensions instanceof DimensionGroup && dimensions.universe === this) return dimensions;
    const given = typeof dimensions === "string" ? [dimensions] : [...dimensions];
    const asked = given.join();
    const known = this.#groups.get(asked);
    if (known) return known;
    const reached = new Set(given);
    for (const name of reached) {
      const { required, implied } = this.element(name);
      for (const other of [...required, ...implied]) reached.add(other);
    }
    const names = this.elements
      .filter(({ name, primaryKey }) => primaryKey && reached.has(name))
      .map(({ name }) => name);
    const group = this.#groups.get(names.join()) ?? new DimensionGroup(this, names);
    this.#groups.set(asked, group).set(names.join(), group);
    return group;
  }

  /** Universes of one namespace can exchange data, though their versions may differ. */
  isCompatibleWith(other: DimensionUniverse): boolean {
    return this.namespace === other.namespace;
  }
}
