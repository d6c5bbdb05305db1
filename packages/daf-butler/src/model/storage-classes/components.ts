import { didYouMean } from "../../support/suggest.ts";
import { StorageClassError } from "./errors.ts";
import { storageClassOrOpaque } from "./known.ts";
import type { ReadParameters, StorageClass } from "./storage-class.ts";

function lacks({ name }: StorageClass, kind: string, wanted: string, names: readonly string[]): StorageClassError {
  const hint = didYouMean(wanted, names) || ` It has ${names.join(", ") || "none"}.`;
  return new StorageClassError(`The storage class ${name} has no ${kind} "${wanted}".${hint}`);
}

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
  throw lacks(storageClassOrOpaque(parent), "component", component, Object.keys(components));
}

export function componentOf(value: unknown, storageClass: StorageClass, component: string): unknown {
  if (storageClass.getComponent) return storageClass.getComponent(value, component);
  return (value as Record<string, unknown>)[component];
}

export function checkParameters(storageClass: StorageClass, parameters: ReadParameters): void {
  const unknown = Object.keys(parameters).find((name) => !storageClass.parameters.includes(name));
  if (unknown !== undefined) throw lacks(storageClass, "read parameter", unknown, storageClass.parameters);
}

export function applyParameters(value: unknown, storageClass: StorageClass, parameters: ReadParameters): unknown {
  const names = Object.keys(parameters);
  if (names.length === 0) return value;
  if (storageClass.applyParameters) return storageClass.applyParameters(value, parameters);
  throw new StorageClassError(
    `The read parameters of ${storageClass.name} (${names.join(", ")}) are not implemented here. Read it whole.`,
  );
}
