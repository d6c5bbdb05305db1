import { InvalidArgumentError } from "../../support/errors.ts";
import { checkOptions, type OptionNames } from "../../support/options.ts";
import type { DimensionGroup } from "../dimensions/group.ts";

const VALID_NAME = /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/;

export interface DatasetTypeDefinition {
  /** Such as `calexp`, or `calexp.wcs` for a component. */
  readonly name: string;
  readonly dimensions: DimensionGroup;
  /** The name of a storage class, or the class itself. */
  readonly storageClass: string | { readonly name: string };
  /** Whether its datasets can be certified into calibration collections. */
  readonly isCalibration?: boolean;
  /** For a component, and only then: the storage class of the whole. */
  readonly parentStorageClass?: string | { readonly name: string };
}

const TYPE_KEYS: OptionNames<DatasetTypeDefinition> = {
  name: true,
  dimensions: true,
  storageClass: true,
  isCalibration: true,
  parentStorageClass: true,
};

const nameOf = (storageClass: string | { readonly name: string }): string =>
  typeof storageClass === "string" ? storageClass : storageClass.name;

/** A named kind of dataset: what identifies one, and what it is in memory. */
export class DatasetType {
  readonly name: string;
  readonly dimensions: DimensionGroup;
  readonly storageClass: string;
  readonly isCalibration: boolean;
  readonly parentStorageClass: string | undefined;

  constructor(definition: DatasetTypeDefinition) {
    checkOptions("DatasetType", definition, TYPE_KEYS);
    const { name, dimensions, storageClass, isCalibration = false, parentStorageClass } = definition;
    if (!VALID_NAME.test(name)) {
      throw new InvalidArgumentError(
        `"${name}" cannot name a dataset type: use letters, digits and _, and start with a letter.`,
      );
    }
    if (dimensions.universe.has(name) && dimensions.universe.element(name).governor === name) {
      throw new InvalidArgumentError(
        `"${name}" cannot name a dataset type, since it is a governor dimension. Choose another name.`,
      );
    }
    if (name.includes(".") !== (parentStorageClass !== undefined)) {
      throw new InvalidArgumentError(
        `The dataset type "${name}" must have both a dot in its name and a parent storage class, which make it a component, or neither.`,
      );
    }
    this.name = name;
    this.dimensions = dimensions;
    this.storageClass = nameOf(storageClass);
    this.isCalibration = isCalibration;
    this.parentStorageClass = parentStorageClass === undefined ? undefined : nameOf(parentStorageClass);
  }

  /** Splits `calexp.wcs` into the name of the whole and that of the component. */
  static splitName(name: string): [parent: string, component: string | undefined] {
    const dot = name.indexOf(".");
    return dot < 0 ? [name, undefined] : [name.slice(0, dot), name.slice(dot + 1)];
  }

  get component(): string | undefined {
    return DatasetType.splitName(this.name)[1];
  }

  get isComponent(): boolean {
    return this.parentStorageClass !== undefined;
  }

  /** The type of the whole dataset: itself, unless it is a component. */
  get composite(): DatasetType {
    if (this.parentStorageClass === undefined) return this;
    const [name] = DatasetType.splitName(this.name);
    return new DatasetType({ ...this, name, storageClass: this.parentStorageClass, parentStorageClass: undefined });
  }

  makeComponent(component: string, storageClass: string): DatasetType {
    return new DatasetType({
      ...this,
      name: `${this.name}.${component}`,
      storageClass,
      parentStorageClass: this.storageClass,
    });
  }

  withStorageClass(storageClass: string): DatasetType {
    return storageClass === this.storageClass ? this : new DatasetType({ ...this, storageClass });
  }

  equalsIgnoringStorageClass(other: DatasetType): boolean {
    return (
      this.name === other.name && this.isCalibration === other.isCalibration && this.dimensions.equals(other.dimensions)
    );
  }

  equals(other: DatasetType): boolean {
    return (
      this.equalsIgnoringStorageClass(other) &&
      this.storageClass === other.storageClass &&
      this.parentStorageClass === other.parentStorageClass
    );
  }

  toString(): string {
    return `${this.name} (${this.dimensions}, ${this.storageClass}${this.isCalibration ? ", calibration" : ""})`;
  }
}

/** The registry knows only whole datasets, not their components. */
export const registeredName = (type: string | DatasetType): string =>
  typeof type === "string" ? type : type.composite.name;
