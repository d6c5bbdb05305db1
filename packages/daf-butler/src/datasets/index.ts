export {
  type DatasetId,
  type DatasetIdMode,
  deterministicDatasetId,
  newDatasetId,
  parseDatasetId,
} from "./dataset-id.ts";
export { DatasetRef, type DatasetRefDefinition } from "./dataset-ref.ts";
export { DatasetType, type DatasetTypeDefinition } from "./dataset-type.ts";
