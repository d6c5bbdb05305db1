import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { isPlainObject } from "../support/objects.ts";

/** What a rule of `butler.yaml` is chosen for. */
export interface Subject {
  /** Most specific first: dataset type, its parent, its dimensions, its storage class and the parent's. */
  readonly names: readonly string[];
  readonly instrument: string | undefined;
}

const dimensionsKey = (names: Iterable<string>): string => `${[...names].sort().join("+")}+`;

export function namesOf(type: DatasetType, part?: { component: string; storageClass: string }): string[] {
  const [parent] = DatasetType.splitName(type.name);
  const own = part ? [`${parent}.${part.component}`, parent] : [type.name, parent];
  const classes = part ? [part.storageClass, type.storageClass] : [type.storageClass, type.parentStorageClass];
  return [...own, dimensionsKey(type.dimensions.names), ...classes.filter((name) => name !== undefined)];
}

export function instrumentOf(ref: DatasetRef): string | undefined {
  return ref.datasetType.dimensions.has("instrument") ? String(ref.dataId.get("instrument")) : undefined;
}

export interface Rule<T> {
  /** As written in the file. */
  readonly key: string;
  /** The `instrument<NAME>` section that it is in, if any. */
  readonly scope: { readonly dimension: string; readonly value: string } | undefined;
  readonly value: T;
}

/** A section of `butler.yaml` whose keys are dataset types, `dimension+dimension` sets or storage classes. */
export class LookupTable<T> {
  readonly #rules: Map<string, Rule<T>> = new Map();

  #hasScopes = false;

  constructor(entries: Iterable<readonly [string, unknown]>, universe: DimensionUniverse) {
    const add = (key: string, value: unknown, scope?: Rule<T>["scope"]): void => {
      const dimensions = key.split("+").filter(Boolean);
      const isGroup = key.includes("+") && dimensions.every((name) => universe.has(name));
      const name = isGroup ? dimensionsKey(universe.conform(dimensions).names) : key;
      this.#hasScopes ||= scope !== undefined;
      this.#rules.set(scope ? `${scope.dimension}<${scope.value}>${name}` : name, { key, scope, value: value as T });
    };
    for (const [key, value] of entries) {
      const [, dimension, scoped] = /^([a-z_]+)<(.*)>$/.exec(key) ?? [];
      const scope = dimension === undefined ? undefined : { dimension, value: scoped! };
      if (scope && Array.isArray(value)) for (const inner of value) add(String(inner), true, scope);
      else if (scope && isPlainObject(value))
        for (const [inner, rule] of Object.entries(value)) add(inner, rule, scope);
      else add(key, value);
    }
  }

  get rules(): Rule<T>[] {
    return [...this.#rules.values()];
  }

  /** The most specific rule. Any rule for the subject's instrument beats every general one. */
  find({ names, instrument }: Subject): T | undefined {
    for (const prefix of instrument === undefined || !this.#hasScopes ? [""] : [`instrument<${instrument}>`, ""]) {
      for (const name of names) {
        const rule = this.#rules.get(prefix + name);
        if (rule) return rule.value;
      }
    }
    return undefined;
  }
}
