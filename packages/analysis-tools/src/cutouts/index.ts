export { type CutoutOptions, type Cutouts, exportCutouts, type SkippedDataset, type Stamp } from "./export-cutouts.ts";
