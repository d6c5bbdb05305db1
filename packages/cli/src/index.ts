export { type Cell, formatTable, type TextTableLayout as TableLayout } from "@skybutler/daf-butler";
export * from "./framework/index.ts";
export { butlerProgram, pipetaskProgram, registerStorage } from "./programs.ts";
export { openButler } from "./shared/open-butler.ts";
export {
  collectionsOption,
  confirmOption,
  datasetTypeOption,
  registerDatasetTypesOption,
  repoArgument,
  transferDimensionsOption,
  transferOption,
  whereOption,
} from "./shared/options.ts";
