import {
  type DataIdValue,
  type DatasetRef,
  DatasetType,
  defineStorageClass,
  jsonFormatter,
  registerStorageClass,
  type StorageClass,
} from "@skybutler/daf-butler";
import { canConvert, findStorageClass, isPlainObject, storageClassNames } from "@skybutler/daf-butler/internal";
import { getMockName, getOriginalName, isMockName } from "../model/mock-names.ts";
import { writeLiteral } from "../model/python-text/literals.ts";
import { mapValues } from "../support/maps.ts";

/** What a mock task stores in place of real data: a record of how it was made. The keys are those of Python's mocks. */
export interface MockDataset {
  readonly dataset_id: string | null;
  readonly dataset_type: {
    readonly name: string;
    readonly storageClass: string;
    readonly dimensions: readonly string[];
    readonly parentStorageClass?: string | null | undefined;
    readonly isCalibration?: boolean;
  };
  readonly data_id: Readonly<Record<string, DataIdValue>>;
  readonly run: string | null;
  /** The quantum that wrote it. */
  readonly quantum?: MockDatasetQuantum | null;
  readonly output_connection_name?: string | null;
  /** What it was, if it was read as another storage class. */
  readonly converted_from?: MockDataset | null;
  /** The whole, if it was read as a component. */
  readonly parent?: MockDataset | null;
  readonly parameters?: Readonly<Record<string, string>> | null;
  readonly int_value?: number | null;
  readonly str_value?: string | null;
}

export interface MockDatasetQuantum {
  readonly task_label: string;
  readonly data_id: Readonly<Record<string, DataIdValue>>;
  /** By connection name, each without its own `quantum`. */
  readonly inputs: Readonly<Record<string, readonly MockDataset[]>>;
}

/** A mock of a dataset that no mock task wrote, such as an input. */
export function mockDatasetOf({ id, datasetType, dataId, run }: DatasetRef): MockDataset {
  const { name, storageClass, dimensions, parentStorageClass, isCalibration } = datasetType;
  const type = {
    name,
    storageClass,
    dimensions: dimensions.required,
    parentStorageClass: parentStorageClass ?? null,
    isCalibration,
  };
  return { dataset_id: id, dataset_type: type, data_id: dataId.mapping, run };
}

function derive(
  from: MockDataset,
  type: Partial<MockDataset["dataset_type"]>,
  rest: Partial<MockDataset>,
): MockDataset {
  return {
    ...from,
    dataset_type: { ...from.dataset_type, ...type },
    converted_from: null,
    parent: null,
    parameters: null,
    ...rest,
  };
}

/**
 * The mock of a storage class, registered as `_mock_<name>`. It has the original's components, parameters and
 * conversions, but its values are `MockDataset`s, so the original needs no implementation here.
 */
export function mockStorageClass(original: string): StorageClass<MockDataset> {
  const name = getMockName(original);
  const known = findStorageClass(name);
  // One that is merely declared in a butler.yaml has no code behind it.
  if (known?.getComponent) return known as StorageClass<MockDataset>;
  const real = findStorageClass(original) ?? defineStorageClass({ name: original });
  const parts = { ...real.components, ...real.derivedComponents };
  const convert = (value: MockDataset): MockDataset => derive(value, { storageClass: name }, { converted_from: value });
  const sources = storageClassNames().filter(
    (other) => other !== original && !isMockName(other) && canConvert(other, real),
  );
  const mock = defineStorageClass<MockDataset>({
    name,
    pytype: "lsst.pipe.base.tests.mocks.MockDataset",
    formatter: jsonFormatter,
    // Derived, so that a datastore never tries to store them apart.
    derivedComponents: mapValues(parts, getMockName),
    parameters: real.parameters,
    converters: Object.fromEntries(sources.map((other) => [getMockName(other), convert])),
    is: (value) => isPlainObject(value) && "dataset_type" in value,
    getComponent: (value, component) => {
      const type = { name: `${value.dataset_type.name}.${component}`, storageClass: getMockName(parts[component]!) };
      return derive(value, { ...type, parentStorageClass: name }, { parent: value });
    },
    applyParameters: (value, given) =>
      derive(value, {}, { parameters: mapValues(given, (item) => writeLiteral(item)) }),
  });
  registerStorageClass(mock);
  for (const part of Object.values(parts)) mockStorageClass(part);
  return mock;
}

/** A dataset type with a mock's name and storage class. */
export function mockDatasetType(type: DatasetType): DatasetType {
  const parentStorageClass = type.parentStorageClass && mockStorageClass(type.parentStorageClass);
  return new DatasetType({
    ...type,
    name: getMockName(type.name),
    storageClass: mockStorageClass(type.storageClass),
    parentStorageClass,
  });
}

/** The reverse of `mockDatasetType`. */
export function unmockDatasetType(type: DatasetType): DatasetType {
  const parentStorageClass = type.parentStorageClass && getOriginalName(type.parentStorageClass);
  return new DatasetType({
    ...type,
    name: getOriginalName(type.name),
    storageClass: getOriginalName(type.storageClass),
    parentStorageClass,
  });
}
