import type { ValidateOptions } from "../api/butler.ts";
import type { Registry } from "../api/registry.ts";
import type { Datastore } from "../datastore/datastore.ts";
import type { FileRules } from "../datastore/file-rules.ts";
import { namesOf } from "../datastore/lookup.ts";
import { DatasetType } from "../model/datasets/dataset-type.ts";
import { findStorageClass, getStorageClass } from "../model/storage-classes/known.ts";
import { isButlerError } from "../support/errors.ts";
import { didYouMean } from "../support/suggest.ts";

function problemWith(rules: FileRules, type: DatasetType, instrument: string | undefined): string | undefined {
  const subject = { names: namesOf(type), instrument };
  try {
    rules.formatterFor(subject, getStorageClass(type.storageClass));
    return rules.templateFor(subject).problemWith(type);
  } catch (error) {
    if (isButlerError(error)) return error.message;
    throw error;
  }
}

/** Whether every dataset type has a formatter and a template that fits it, and every rule names something real. */
export async function validate(registry: Registry, datastore: Datastore, options: ValidateOptions): Promise<string[]> {
  const { datasetTypes = [], ignore = [] } = options;
  for (const name of datasetTypes) await registry.getDatasetType(name);
  const matters = (name: string): boolean =>
    !ignore.includes(name) && (datasetTypes.length === 0 || datasetTypes.includes(name));
  const types = await registry.queryDatasetTypes();
  const names = types.map(({ name }) => name);
  const problems = new Set<string | undefined>();
  for (const { rules } of datastore.fileStores.map(({ settings }) => settings)) {
    const instruments = new Set<string | undefined>([undefined]);
    for (const { key, scope } of rules.rules) {
      const [name] = DatasetType.splitName(key);
      const isGroup = key.includes("+") && key.split("+").every((part) => part === "" || registry.universe.has(part));
      if (!isGroup && key !== "default" && matters(name) && !names.includes(name) && !findStorageClass(name)) {
        problems.add(`The key "${key}" is neither a dataset type nor a storage class.${didYouMean(key, names)}`);
      }
      if (!scope || instruments.has(scope.value)) continue;
      const section = `${scope.dimension}<${scope.value}>`;
      if (scope.dimension !== "instrument")
        problems.add(`The section "${section}" is never used: only an instrument can have one.`);
      else if ((await registry.fetchDimensionRecords("instrument", [{ instrument: scope.value }])).length === 0) {
        problems.add(`The section "${section}" names an instrument that is not registered.`);
      } else instruments.add(scope.value);
    }
    for (const type of types.filter(({ name }) => matters(name))) {
      for (const instrument of type.dimensions.has("instrument") ? instruments : [undefined]) {
        problems.add(problemWith(rules, type, instrument));
      }
    }
  }
  return [...problems].filter((problem) => problem !== undefined);
}
