// Each folder names its public symbols in its own index.
export * from "./execution/index.ts";
export * from "./graphs/index.ts";
export * from "./pipelines/index.ts";
export * from "./planning/index.ts";
export * from "./provenance/index.ts";
export * from "./runtimes/index.ts";
