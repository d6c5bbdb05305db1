import { type DatasetRef, DatasetType } from "@skybutler/daf-butler";

export interface EdgeDefinition {
  readonly taskLabel: string;
  readonly connectionName: string;
  readonly datasetTypeName: string;
  readonly storageClass: string;
  readonly rawDimensions: readonly string[];
  readonly isInit: boolean;
  readonly isCalibration?: boolean | undefined;
  readonly isPrerequisite?: boolean | undefined;
  readonly deferQueryConstraint?: boolean | undefined;
}

/** One connection of a task, as far as a graph file records it. */
export class Edge {
  readonly taskLabel: string;
  readonly connectionName: string;
  /** With the component, if the task reads one. */
  readonly datasetTypeName: string;
  readonly parentDatasetTypeName: string;
  readonly component: string | undefined;
  /** The task's own storage class, which may differ from the registered one. */
  readonly storageClass: string;
  /** As declared, sorted. They may hold the placeholder `skypix`. */
  readonly rawDimensions: readonly string[];
  readonly isInit: boolean;
  readonly isCalibration: boolean;
  readonly isPrerequisite: boolean;
  readonly deferQueryConstraint: boolean;
  #adapted: readonly [from: DatasetType, to: DatasetType] | undefined;

  constructor(definition: EdgeDefinition) {
    this.taskLabel = definition.taskLabel;
    this.connectionName = definition.connectionName;
    this.datasetTypeName = definition.datasetTypeName;
    [this.parentDatasetTypeName, this.component] = DatasetType.splitName(definition.datasetTypeName);
    this.storageClass = definition.storageClass;
    this.rawDimensions = [...new Set(definition.rawDimensions)].sort();
    this.isInit = definition.isInit;
    this.isCalibration = definition.isCalibration ?? false;
    this.isPrerequisite = definition.isPrerequisite ?? false;
    this.deferQueryConstraint = definition.deferQueryConstraint ?? false;
  }

  /** The graph's dataset type as this task sees it: its component, in its storage class. */
  adaptDatasetType(datasetType: DatasetType): DatasetType {
    if (this.#adapted?.[0] !== datasetType) {
      const adapted =
        this.component === undefined || datasetType.isComponent
          ? datasetType.withStorageClass(this.storageClass)
          : datasetType.makeComponent(this.component, this.storageClass);
      this.#adapted = [datasetType, adapted];
    }
    return this.#adapted[1];
  }

  adaptDatasetRef(ref: DatasetRef): DatasetRef {
    return ref.withDatasetType(this.adaptDatasetType(ref.datasetType));
  }

  /** Everything that the edge says of its dataset type, in words. Equal edges give equal text. */
  toString(): string {
    const flags = [
      this.isCalibration && "calibration",
      this.isPrerequisite && "prerequisite",
      this.deferQueryConstraint && "deferred constraint",
    ];
    const traits = [`{${this.rawDimensions.join(", ")}}`, this.storageClass, ...flags.filter(Boolean)];
    return `${this.datasetTypeName} (${traits.join(", ")})`;
  }
}
