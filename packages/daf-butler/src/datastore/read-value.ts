import type { ReadOptions } from "../api/limited-butler.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import {
  allComponents,
  applyParameters,
  checkParameters,
  componentOf,
  componentStorageClass,
} from "../model/storage-classes/components.ts";
import { canConvert, convertValue } from "../model/storage-classes/conversion.ts";
import { StorageClassError } from "../model/storage-classes/errors.ts";
import { getStorageClass, storageClassOrOpaque } from "../model/storage-classes/known.ts";
import type { ReadParameters, StorageClass } from "../model/storage-classes/storage-class.ts";

/** A whole dataset as it is held: a file, an object in memory, or the parts of a composite. */
export interface HeldValue {
  readonly storageClass: StorageClass;
  /** The read parameters that `read` applies. */
  readonly handles: readonly string[];
  read(parameters: ReadParameters): Promise<unknown>;
  /** A shortcut to one component; `undefined` when there is none. */
  readComponent?(component: string, parameters: ReadParameters): Promise<unknown>;
}

/** The class that a read should give. */
export function wantedClass(ref: DatasetRef, { storageClass }: ReadOptions): StorageClass {
  return storageClass ? getStorageClass(storageClass) : storageClassOrOpaque(ref.datasetType.storageClass);
}

const pick = (parameters: ReadParameters, keep: (name: string) => boolean): ReadParameters =>
  Object.fromEntries(Object.entries(parameters).filter(([name]) => keep(name)));

function checkConversion(from: StorageClass, to: StorageClass, ref: DatasetRef): void {
  if (from === to || canConvert(from, to)) return;
  throw new StorageClassError(`"${ref.datasetType.name}" is a ${from.name}, which cannot be read as a ${to.name}.`);
}

async function readWhole(held: HeldValue, wanted: StorageClass, parameters: ReadParameters): Promise<unknown> {
  const { storageClass, handles } = held;
  if (Object.keys(parameters).length === 0) return convertValue(await held.read(parameters), storageClass, wanted);
  // A parameter that only the wanted class has is applied after the conversion.
  const late = (name: string): boolean => !storageClass.parameters.includes(name) && wanted.parameters.includes(name);
  const early = pick(parameters, (name) => !late(name));
  checkParameters(storageClass, early);
  const value = await held.read(pick(early, (name) => handles.includes(name)));
  const rest = pick(early, (name) => !handles.includes(name));
  const converted = convertValue(applyParameters(value, storageClass, rest), storageClass, wanted);
  return applyParameters(converted, wanted, pick(parameters, late));
}

/** What `ref` asks of a held dataset: its component, with read parameters applied, converted to the wanted class. */
export async function readValue(held: HeldValue, ref: DatasetRef, options: ReadOptions): Promise<unknown> {
  const wanted = wantedClass(ref, options);
  const parameters = options.parameters ?? {};
  const { component } = ref.datasetType;
  if (component === undefined) {
    checkConversion(held.storageClass, wanted, ref);
    return readWhole(held, wanted, parameters);
  }
  // The component may belong to the class that the reader takes the parent for, not to the one it was written as.
  const native = component in allComponents(held.storageClass);
  const parent = native
    ? held.storageClass
    : storageClassOrOpaque(ref.datasetType.parentStorageClass ?? held.storageClass);
  const own = storageClassOrOpaque(componentStorageClass(parent, component));
  checkConversion(own, wanted, ref);
  const forPart = (name: string): boolean => !parent.parameters.includes(name) && own.parameters.includes(name);
  const forParent = pick(parameters, (name) => !forPart(name));
  const direct = native && Object.keys(forParent).every((name) => held.handles.includes(name));
  let value = direct ? await held.readComponent?.(component, forParent) : undefined;
  if (value === undefined) value = componentOf(await readWhole(held, parent, forParent), parent, component);
  if (value === undefined || value === null) return null;
  return convertValue(applyParameters(value, own, pick(parameters, forPart)), own, wanted);
}
