// Each function here has a plain twin in src/loops/plain, which says what it does.
export * from "./arithmetic";
export * from "./bytes";
export * from "./centroid";
export * from "./circles";
export * from "./cubic";
export * from "./filters";
export * from "./hashing";
export * from "./layer-medians";
export * from "./layers";
export { cellMedians, finiteMedian } from "./medians";
export * from "./outliers";
export * from "./resampling";
export * from "./searches";
export * from "./sky-rings";
export * from "./variance";
export * from "./variance-sums";
