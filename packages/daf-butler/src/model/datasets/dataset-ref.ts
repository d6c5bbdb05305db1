import { checkChoice, checkOptions, type OptionNames } from "../../support/options.ts";
import { DataCoordinate, type DataId } from "../dimensions/data-coordinate.ts";
import { type DatasetId, type DatasetIdMode, deterministicDatasetId, newDatasetId } from "./dataset-id.ts";
import type { DatasetType } from "./dataset-type.ts";

export interface DatasetRefDefinition {
  readonly datasetType: DatasetType;
  readonly dataId: DataId;
  readonly run: string;
  /** Without one, an id is made according to `idMode`. */
  readonly id?: DatasetId;
  readonly idMode?: DatasetIdMode;
}

const REF_KEYS: OptionNames<DatasetRefDefinition> = {
  datasetType: true,
  dataId: true,
  run: true,
  id: true,
  idMode: true,
};
const ID_MODES: readonly DatasetIdMode[] = ["UNIQUE", "DATAID_TYPE", "DATAID_TYPE_RUN"];

/** Identifies one dataset, which need not exist yet. */
export class DatasetRef {
  readonly datasetType: DatasetType;
  readonly dataId: DataCoordinate;
  readonly run: string;
  readonly id: DatasetId;

  constructor(definition: DatasetRefDefinition) {
    checkOptions("DatasetRef", definition, REF_KEYS);
    const { datasetType, dataId, run, id, idMode = "UNIQUE" } = definition;
    checkChoice("idMode", idMode, ID_MODES);
    this.datasetType = datasetType;
    const isStandard = dataId instanceof DataCoordinate && dataId.dimensions === datasetType.dimensions;
    this.dataId = isStandard ? dataId : DataCoordinate.standardize(dataId, { dimensions: datasetType.dimensions });
    this.run = run;
    if (id !== undefined) this.id = id;
    else if (idMode === "UNIQUE") this.id = newDatasetId();
    else
      this.id = deterministicDatasetId(datasetType.name, this.dataId, idMode === "DATAID_TYPE_RUN" ? run : undefined);
  }

  get isComponent(): boolean {
    return this.datasetType.isComponent;
  }

  /** The whole dataset: itself, unless it refers to a component. */
  get composite(): DatasetRef {
    return this.isComponent ? this.withDatasetType(this.datasetType.composite) : this;
  }

  /** The same dataset, seen as a component or through another storage class. */
  withDatasetType(datasetType: DatasetType): DatasetRef {
    return datasetType === this.datasetType ? this : new DatasetRef({ ...this, datasetType });
  }

  withStorageClass(storageClass: string): DatasetRef {
    return this.withDatasetType(this.datasetType.withStorageClass(storageClass));
  }

  /** The same dataset with an equal data ID that knows more, such as its records. */
  withDataId(dataId: DataCoordinate): DatasetRef {
    return dataId === this.dataId ? this : new DatasetRef({ ...this, dataId });
  }

  /** Its counterpart in another run, which is another dataset and so has a new id. */
  withRun(run: string, id?: DatasetId): DatasetRef {
    return new DatasetRef({ ...this, run, id });
  }

  equals(other: DatasetRef): boolean {
    return this.id === other.id && this.datasetType.equals(other.datasetType) && this.dataId.equals(other.dataId);
  }

  toString(): string {
    return `${this.datasetType.name}@${this.dataId} (run ${this.run}, id ${this.id})`;
  }
}
