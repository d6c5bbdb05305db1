import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DataId } from "../model/dimensions/data-coordinate.ts";
import type { DimensionRecordInput } from "../model/dimensions/record.ts";
import type { TransferMode } from "./transfer-options.ts";

export interface SaveOptions {
  /** The elements whose records go along. By default, all that the data IDs need; `[]` for none. */
  readonly elements?: readonly string[] | undefined;
}

/** Notes what an export is to hold. Saving something twice is harmless, and nothing is written until the end. */
export interface ExportBuilder {
  /** Saves a collection's definition, and which of the saved datasets are in it. A chain does not bring its children. */
  saveCollection(name: string): void;
  /** Saves datasets with their types, runs and dimension records. A component stands for its whole dataset. */
  saveDatasets(refs: Iterable<DatasetRef>, options?: SaveOptions): void;
  /** Saves the dimension records of data IDs. */
  saveDataIds(dataIds: Iterable<DataId>, options?: SaveOptions): void;
  /** Saves these records, and none that they depend on. */
  saveDimensionData(element: string, records: Iterable<DimensionRecordInput>): void;
}

export interface ExportOptions {
  /** The folder for the export file and the datasets' files. It is made if need be. */
  readonly directory?: string | undefined;
  /** `export.yaml` by default. A relative name starts from `directory`. */
  readonly filename?: string | undefined;
  /**
   * `auto`, the default, copies if there is a directory and is `none` otherwise. `none` writes only the export file,
   * with paths relative to the datastore; `direct` does so with absolute ones.
   */
  readonly transfer?: TransferMode | undefined;
}

export interface ExportSummary {
  /** The export file. */
  readonly path: string;
  /** By dataset type, data ID and run. */
  readonly refs: readonly DatasetRef[];
}

export interface ImportOptions {
  /** The export file, `export.yaml` by default. A relative name is looked for in `directory`, then in the working folder. */
  readonly filename?: string | undefined;
  /** The export itself, instead of a file. */
  readonly content?: string | Uint8Array | undefined;
  /** Where the paths of datasets start. By default the export file's folder, or the datastore for the mode `none`. */
  readonly directory?: string | undefined;
  /** `auto` unless given. */
  readonly transfer?: TransferMode | undefined;
  /** Elements whose records are left out, because the repository has them already. */
  readonly skipDimensions?: readonly string[] | undefined;
  /** Record each file's size and checksum, so that damage shows. True unless given. */
  readonly recordValidationInfo?: boolean | undefined;
  /** Register the datasets, but take in no files. */
  readonly withoutDatastore?: boolean | undefined;
  readonly onWarning?: ((message: string) => void) | undefined;
}

export interface ImportSummary {
  /** How many dimension records were new. */
  readonly records: number;
  readonly collections: readonly string[];
  readonly refs: readonly DatasetRef[];
}
