// The `storageClasses` section of butler.yaml, in both directions.

import { describeStorageClass, descriptionOf, storageClassOrOpaque } from "../model/storage-classes/known.ts";
import { rubinClasses } from "../model/storage-classes/rubin-classes.ts";
import type { StorageClass } from "../model/storage-classes/storage-class.ts";
import { sectionOf } from "./keys.ts";
import { type ConfigData, mergeConfigs } from "./read-config.ts";

export function describeDeclared(section: unknown): void {
  const builtIn = rubinClasses();
  for (const [name, declaration] of Object.entries(sectionOf(section))) {
    const { pytype, inheritsFrom, components, derivedComponents, parameters, converters } = mergeConfigs(
      builtIn[name],
      declaration,
    );
    describeStorageClass(name, {
      pytype: typeof pytype === "string" ? pytype : "",
      inheritsFrom: typeof inheritsFrom === "string" ? inheritsFrom : undefined,
      components: sectionOf(components) as Record<string, string>,
      derivedComponents: sectionOf(derivedComponents) as Record<string, string>,
      parameters: Array.isArray(parameters) ? parameters.map(String) : [],
      accepts: [...(builtIn[name]?.accepts ?? []), ...Object.keys(sectionOf(converters))],
      declaration,
    });
  }
}

/** The classes that every repository has. */
export function declaredClasses(): ConfigData {
  return Object.fromEntries(Object.entries(rubinClasses()).map(([name, { accepts: _, ...entry }]) => [name, entry]));
}

const isEmpty = (value: object): boolean => Object.keys(value).length === 0;

/** What to add to a configuration so that Python Butler knows a class, and the classes that it refers to. */
export function declarationsFor(storageClass: StorageClass, config: Readonly<ConfigData>): ConfigData {
  const present = { ...rubinClasses(), ...sectionOf(config.storageClasses) };
  const storageClasses: ConfigData = {};
  const formatters: ConfigData = {};
  const pending = [storageClass];
  for (const { name, pytype, inheritsFrom, components, derivedComponents, parameters, formatter } of pending) {
    // Python makes each `_mock_` class on demand, and its own `pipetask --mock` fails on one that butler.yaml declares.
    if (name in present || name in storageClasses || name.startsWith("_mock_")) continue;
    // Python would refuse the whole repository over a class with just one stored component, or one that holds itself.
    const others = (all: StorageClass["components"]): object =>
      Object.fromEntries(Object.entries(all).filter(([, kind]) => kind !== name));
    const [stored, derived] = [others(components), others(derivedComponents)];
    const parts =
      Object.keys(stored).length === 1
        ? { derivedComponents: { ...stored, ...derived } }
        : { components: stored, derivedComponents: derived };
    // Python will not hold two repositories that declare one name differently, so another's entry is kept as it is.
    storageClasses[name] = descriptionOf(name)?.declaration ?? {
      // Python sees a class of ours as any object at all, unless it is told better.
      pytype: pytype || "object",
      ...(inheritsFrom && { inheritsFrom }),
      ...Object.fromEntries(Object.entries({ ...parts, parameters }).filter(([, value]) => !isEmpty(value))),
    };
    if (formatter?.name.startsWith("lsst.")) formatters[name] = formatter.name;
    const related = [inheritsFrom, ...Object.values(components), ...Object.values(derivedComponents)];
    pending.push(...related.flatMap((other) => (other ? storageClassOrOpaque(other) : [])));
  }
  if (isEmpty(storageClasses)) return {};
  const isChain = "datastores" in sectionOf(config.datastore);
  return mergeConfigs({ storageClasses }, isEmpty(formatters) || isChain ? {} : { datastore: { formatters } });
}
