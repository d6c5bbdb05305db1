import { didYouMean } from "../../support/suggest.ts";
import { StorageClassError } from "./errors.ts";
import { storageClassOrOpaque } from "./known.ts";
import type { ReadParameters, StorageClass } from "./storage-class.ts";

/** The stored and the derived components of a class, each with the name of its own class. */
export function allComponents(storageClass: string | StorageClass): Record<string, string> {
  const { components, derivedComponents } = storageClassOrOpaque(storageClass);
  return { ...components, ...derivedComponents };
}

/**
 * The name of a component's storage class: `Wcs` for the `wcs` of an `ExposureF`.
 *
 * @throws StorageClassError if there is no such component.
 */
export function componentStorageClass(parent: string | StorageClass, component: string): string {
  const components = allComponents(parent);
  if (Object.hasOwn(components, component)) return components[component]!;
  const names = Object.keys(components);
  throw new StorageClassError(
    `The storage class ${storageClassOrOpaque(parent).name} has no component "${component}".` +
      (didYouMean(component, names) || ` It has ${names.join(", ") || "none"}.`),
  );
}

export function componentOf(value: unknown, storageClass: StorageClass, component: string): unknown {
  if (storageClass.getComponent) return storageClass.getComponent(value, component);
  return (value as Record<string, unknown>)[component];
}

export function checkParameters(storageClass: StorageClass, parameters: ReadParameters): void {
  for (const name of Object.keys(parameters)) {
    if (storageClass.parameters.includes(name)) continue;
    throw new StorageClassError(
      `The storage class ${storageClass.name} has no read parameter "${name}".` +
        (didYouMean(name, storageClass.parameters) || ` It has ${storageClass.parameters.join(", ") || "none"}.`),
    );
  }
}

export function applyParameters(value: unknown, storageClass: StorageClass, parameters: ReadParameters): unknown {
  const names = Object.keys(parameters);
  if (names.length === 0) return value;
  if (storageClass.applyParameters) return storageClass.applyParameters(value, parameters);
  throw new StorageClassError(
    `The read parameters of ${storageClass.name} (${names.join(", ")}) are not implemented here. Read it whole.`,
  );
}
