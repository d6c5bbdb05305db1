import { StorageClassError } from "./errors.ts";
import { descriptionOf, findStorageClass, storageClassOrOpaque } from "./known.ts";
import type { StorageClass } from "./storage-class.ts";

/** A class, then the classes that it inherits from. */
function lineage(storageClass: StorageClass): StorageClass[] {
  const line = [storageClass];
  for (let name = storageClass.inheritsFrom; name !== undefined; ) {
    const parent = findStorageClass(name);
    if (!parent || line.includes(parent)) break;
    line.push(parent);
    name = parent.inheritsFrom;
  }
  return line;
}

const isKindOf = (source: StorageClass, target: StorageClass): boolean =>
  lineage(source).some(({ name, pytype }) => name === target.name || (!!pytype && pytype === target.pytype));

function converterFor(source: StorageClass, target: StorageClass): ((value: never) => unknown) | undefined {
  const match = lineage(source).find(({ name }) => Object.hasOwn(target.converters, name));
  return match && target.converters[match.name];
}

/** Whether a dataset of the class `from` may be read as the class `to`, here or in Python. */
export function canConvert(from: string | StorageClass, to: string | StorageClass): boolean {
  const [source, target] = [storageClassOrOpaque(from), storageClassOrOpaque(to)];
  if (target.name === "Bytes" || isKindOf(source, target) || converterFor(source, target)) return true;
  const accepted = lineage(target).flatMap(({ name }) => descriptionOf(name)?.accepts ?? []);
  return lineage(source).some(({ pytype }) => pytype !== undefined && accepted.includes(pytype));
}

/**
 * Turns a value of the class `from` into one of the class `to`.
 *
 * @throws StorageClassError
 */
export function convertValue(value: unknown, from: string | StorageClass, to: string | StorageClass): unknown {
  const [source, target] = [storageClassOrOpaque(from), storageClassOrOpaque(to)];
  if (source.name === target.name) return value;
  const converter = converterFor(source, target);
  if (converter) return converter(value as never);
  if (canConvert(source, target) && (target.is ? target.is(value) : isKindOf(source, target))) return value;
  throw new StorageClassError(
    `A ${source.name} cannot be converted to a ${target.name}. ` +
      `Use it as a ${source.name}, or add a converter to the storage class ${target.name}.`,
  );
}

/**
 * The value to store as `target`: itself, or its conversion if it is of a class that `target` has a converter for.
 *
 * @throws StorageClassError
 */
export function coerceValue(value: unknown, target: StorageClass, datasetType: string): unknown {
  if (value !== undefined && value !== null) {
    if (!target.is || target.is(value)) return value;
    for (const [name, converter] of Object.entries(target.converters)) {
      if (findStorageClass(name)?.is?.(value)) return converter(value as never);
    }
  }
  const kind = value === undefined || value === null ? String(value) : `a value of type ${value.constructor?.name}`;
  throw new StorageClassError(`The dataset type "${datasetType}" holds a ${target.name}, but was given ${kind}.`);
}
