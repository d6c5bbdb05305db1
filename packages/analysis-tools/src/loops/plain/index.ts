// The loops over every pixel, in plain TypeScript. They define what their twins in assembly/ must give, and stand in
// where those cannot run. Arrays come before numbers, and `room` is an array that a loop may use as it likes.
export * from "./arithmetic.ts";
export * from "./bytes.ts";
export * from "./centroids.ts";
export * from "./circles.ts";
export * from "./filters.ts";
export * from "./hashing.ts";
export * from "./layers.ts";
export * from "./medians.ts";
export * from "./outliers.ts";
export * from "./resampling.ts";
export * from "./searches.ts";
export * from "./sky-rings.ts";
export * from "./variance.ts";
