export { OutputCollectionError } from "./errors.ts";
export { type CollectionOptions, type ResolvedCollections, resolveCollections } from "./runs/collections.ts";
export { setWorkerEntry } from "./workers/worker-entry.ts";
