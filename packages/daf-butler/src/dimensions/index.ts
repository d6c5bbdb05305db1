export type { DimensionConfig, ElementConfig, FieldConfig } from "./config.ts";
export {
  DataCoordinate,
  type DataId,
  type DataIdMapping,
  isDataCoordinate,
  type RecordSource,
  type StandardizeOptions,
} from "./data-coordinate.ts";
export type { DimensionElement, Field, FieldType, TopologicalFamily } from "./element.ts";
export { DataIdValueError, DimensionConfigError, DimensionNameError, InconsistentDataIdError } from "./errors.ts";
export { DimensionGroup } from "./group.ts";
export { DimensionPacker } from "./packer.ts";
export {
  type DimensionRecord,
  type DimensionRecordInput,
  type RecordOf,
  type RecordValue,
  recordDataId,
} from "./record.ts";
export { recordFromJson, recordToJson } from "./record-json.ts";
export { DimensionRecordStore } from "./record-store.ts";
export { pixelizationOf } from "./skypix.ts";
export { DimensionUniverse } from "./universe.ts";
export type { DataIdValue } from "./values.ts";
