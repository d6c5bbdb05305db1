import { didYouMean } from "../../support/suggest.ts";
import { builtInStorageClasses } from "./built-in.ts";
import { UnknownStorageClassError } from "./errors.ts";
import type { Formatter } from "./formatter.ts";
import { type RubinClass, rubinClasses } from "./rubin-classes.ts";
import { defineStorageClass, type StorageClass } from "./storage-class.ts";

interface Known {
  /** Classes that are implemented here. They take precedence over a description of the same name. */
  readonly implemented: Map<string, StorageClass>;
  /** Classes known only by description: Python Butler's own, and those of a `butler.yaml`. */
  readonly described: Map<string, RubinClass>;
  readonly resolved: Map<string, StorageClass>;
  readonly formatters: Map<string, Formatter>;
}

const KEY = Symbol.for("skybutler.storageClasses");

function known(): Known {
  const holder = globalThis as { [KEY]?: Known };
  if (holder[KEY]) return holder[KEY];
  const described = new Map(Object.entries(rubinClasses()));
  holder[KEY] = { implemented: new Map(), described, resolved: new Map(), formatters: new Map() };
  registerStorageClass(...builtInStorageClasses());
  return holder[KEY];
}

/** Makes storage classes, and their formatters, known by name in this process. A later one replaces an earlier. */
export function registerStorageClass(...storageClasses: readonly StorageClass[]): void {
  const { implemented, resolved, formatters } = known();
  for (const storageClass of storageClasses) {
    if (implemented.get(storageClass.name) === storageClass) continue;
    implemented.set(storageClass.name, storageClass);
    resolved.clear();
    const { formatter } = storageClass;
    if (formatter && !formatters.has(formatter.name)) formatters.set(formatter.name, formatter);
  }
}

/** Makes a formatter known under its name, or under the name of a Python class whose files it can read. */
export function registerFormatter(formatter: Formatter, name: string = formatter.name): void {
  known().formatters.set(name, formatter);
}

/** The formatter behind a name in a repository. Names only ever select from this table: nothing is imported. */
export function findFormatter(name: string): Formatter | undefined {
  return known().formatters.get(name);
}

/** Adds a class that a `butler.yaml` declares. */
export function describeStorageClass(name: string, description: RubinClass): void {
  known().described.set(name, description);
  known().resolved.clear();
}

/** What Python Butler or a `butler.yaml` says of a class. */
export function descriptionOf(name: string): RubinClass | undefined {
  return known().described.get(name);
}

function inherit(own: StorageClass, parent: StorageClass | undefined): StorageClass {
  if (!parent) return own;
  return {
    ...parent,
    ...own,
    pytype: own.pytype || parent.pytype,
    components: { ...parent.components, ...own.components },
    derivedComponents: { ...parent.derivedComponents, ...own.derivedComponents },
    parameters: [...new Set([...parent.parameters, ...own.parameters])],
  };
}

function resolve(name: string, descendants: readonly string[]): StorageClass | undefined {
  const { implemented, described, resolved } = known();
  const cached = resolved.get(name);
  if (cached || descendants.includes(name)) return cached;
  if (!implemented.has(name) && !described.has(name)) return undefined;
  const { accepts: _accepts, declaration: _declaration, ...definition } = described.get(name) ?? {};
  const own = implemented.get(name) ?? defineStorageClass({ name, ...definition });
  const result = inherit(own, own.inheritsFrom ? resolve(own.inheritsFrom, [...descendants, name]) : undefined);
  resolved.set(name, result);
  return result;
}

/** The storage class of that name, with what it inherits, if there is one. */
export function findStorageClass(name: string): StorageClass | undefined {
  return known().resolved.get(name) ?? resolve(name, []);
}

/** The names of all known storage classes. */
export function storageClassNames(): string[] {
  return [...new Set([...known().implemented.keys(), ...known().described.keys()])].sort();
}

/**
 * The storage class of that name. A class given as a value is returned as it is.
 *
 * @throws UnknownStorageClassError
 */
export function getStorageClass(storageClass: string | StorageClass): StorageClass {
  if (typeof storageClass !== "string") return storageClass;
  const found = findStorageClass(storageClass);
  if (found) return found;
  throw new UnknownStorageClassError(
    `No storage class is named "${storageClass}".${didYouMean(storageClass, storageClassNames())} ` +
      "A new one is declared under storageClasses in butler.yaml, or registered with registerStorageClass.",
  );
}

/** Like `getStorageClass`, but an unknown name gives a class about which nothing is known. */
export function storageClassOrOpaque(storageClass: string | StorageClass): StorageClass {
  if (typeof storageClass !== "string") return storageClass;
  return findStorageClass(storageClass) ?? defineStorageClass({ name: storageClass });
}
