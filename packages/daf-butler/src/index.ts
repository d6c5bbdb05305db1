// Each folder names its public symbols in its own index.
export * from "./butler/index.ts";
export { crc32 } from "./checksums.ts";
export * from "./datasets/index.ts";
export * from "./datastore/index.ts";
export { concatenate } from "./datastore/storage/memory.ts";
export * from "./dimensions/index.ts";
export {
  ButlerError,
  ConflictingDefinitionError,
  InvalidArgumentError,
  isButlerError,
  messageOf,
  ReadOnlyError,
  urlWithoutSecrets,
  withoutSecrets,
} from "./errors.ts";
export * from "./exports/index.ts";
export * from "./expressions/index.ts";
export * from "./geometry/index.ts";
export { groupBy } from "./group-by.ts";
export { checkOptions, type OptionNames } from "./options.ts";
export { isProcessAlive, processBirth } from "./processes.ts";
export * from "./queries/index.ts";
export * from "./registry/index.ts";
export * from "./snapshots/index.ts";
export * from "./storage-classes/index.ts";
export { didYouMean, nearestName } from "./suggest.ts";
export * from "./tables/index.ts";
export * from "./time/index.ts";
export * from "./transfers/index.ts";
export { unpackedLimit } from "./unpacking.ts";
export * from "./yaml/index.ts";
export { isPlainObject } from "./yaml/values.ts";
