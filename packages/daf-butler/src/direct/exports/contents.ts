// What an export file holds, with its YAML details left behind.

import type { CollectionInfo } from "../../api/collections.ts";
import type { DatasetId } from "../../model/datasets/dataset-id.ts";
import type { DataIdMapping } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionRecordInput } from "../../model/dimensions/record.ts";
import type { Timespan } from "../../time/timespan.ts";

export interface ExportedType {
  readonly name: string;
  readonly dimensions: readonly string[];
  readonly storageClass: string;
  readonly isCalibration: boolean;
}

/** One file, which may hold several datasets. */
export interface ExportedFile {
  readonly datasetType: string;
  readonly run: string;
  readonly datasets: readonly { readonly id: DatasetId; readonly dataId: DataIdMapping }[];
  readonly path: string | undefined;
  readonly formatter: string | undefined;
}

export interface ExportedMembers {
  readonly collection: string;
  /** Present in a calibration collection, and absent in a tagged one. */
  readonly timespan: Timespan | undefined;
  readonly ids: readonly DatasetId[];
}

export interface ExportContents {
  readonly universe: { readonly version: number; readonly namespace: string };
  /** By element. */
  readonly records: ReadonlyMap<string, readonly DimensionRecordInput[]>;
  readonly collections: readonly CollectionInfo[];
  readonly datasetTypes: readonly ExportedType[];
  readonly files: readonly ExportedFile[];
  readonly members: readonly ExportedMembers[];
}
