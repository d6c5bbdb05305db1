// The options that each call of a butler takes. The compiler keeps every list in step with its type.

import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import type { OptionNames } from "../support/options.ts";
import type { AllDatasetsQueryOptions, DatasetQueryOptions, FindOptions, QueryOptions } from "./butler.ts";
import type { ExportOptions, ImportOptions } from "./export-options.ts";
import type { PruneOptions, ReadOptions, UriOptions } from "./limited-butler.ts";
import type { ButlerDefaults, CreateOptions, OpenOptions } from "./open-options.ts";
import type { ExpandOptions } from "./registry.ts";
import type { IngestOptions, IngestZipOptions, RetrieveOptions, TransferOptions } from "./transfer-options.ts";

export const DEFAULTS: OptionNames<ButlerDefaults> = {
  collections: true,
  run: true,
  dataId: true,
  inferDefaults: true,
};

export const OPEN: OptionNames<OpenOptions> = {
  ...DEFAULTS,
  searchPaths: true,
  engine: true,
  onBusy: true,
  writeable: true,
  token: true,
};

export const CREATE: OptionNames<CreateOptions & ButlerDefaults> = {
  ...DEFAULTS,
  searchPaths: true,
  engine: true,
  onBusy: true,
  onWarning: true,
  config: true,
  dimensionConfig: true,
  standalone: true,
  override: true,
  outfile: true,
  storageClasses: true,
};

export const EXPAND: OptionNames<ExpandOptions> = { dimensions: true, defaults: true, records: true };
export const FIND: OptionNames<FindOptions> = { collections: true, timespan: true };
export const READ: OptionNames<ReadOptions> = { parameters: true, storageClass: true };
export const FIND_AND_READ: OptionNames<FindOptions & ReadOptions> = { ...FIND, ...READ };
export const URI: OptionNames<UriOptions> = { predict: true };
export const FIND_URI: OptionNames<FindOptions & UriOptions & { run?: string }> = { ...FIND, ...URI, run: true };
export const PRUNE: OptionNames<PruneOptions> = { disassociate: true, unstore: true, tags: true, purge: true };

export const QUERY: OptionNames<QueryOptions> = {
  where: true,
  bind: true,
  dataId: true,
  orderBy: true,
  limit: true,
  explain: true,
  withRecords: true,
  onWarning: true,
};

export const DATASET_QUERY: OptionNames<DatasetQueryOptions> = { ...QUERY, collections: true, findFirst: true };

export const ALL_DATASETS_QUERY: OptionNames<AllDatasetsQueryOptions> = {
  name: true,
  collections: true,
  findFirst: true,
  where: true,
  bind: true,
  dataId: true,
  limit: true,
  withRecords: true,
  onWarning: true,
};

export const INGEST: OptionNames<IngestOptions> = {
  transfer: true,
  recordValidationInfo: true,
  skipExisting: true,
  onProgress: true,
};

export const INGEST_ZIP: OptionNames<IngestZipOptions> = {
  transfer: true,
  transferDimensions: true,
  registerDatasetTypes: true,
  skipExisting: true,
  dryRun: true,
};

export const TRANSFER: OptionNames<TransferOptions> = {
  transfer: true,
  skipMissing: true,
  registerDatasetTypes: true,
  transferDimensions: true,
  dryRun: true,
  onProgress: true,
};

export const RETRIEVE: OptionNames<RetrieveOptions> = {
  transfer: true,
  preservePath: true,
  overwrite: true,
  template: true,
  writeIndex: true,
  onProgress: true,
};

export const EXPORT: OptionNames<ExportOptions> = { directory: true, filename: true, transfer: true };

export const IMPORT: OptionNames<ImportOptions> = {
  filename: true,
  content: true,
  directory: true,
  transfer: true,
  skipDimensions: true,
  recordValidationInfo: true,
  withoutDatastore: true,
  onWarning: true,
};

/** Advice for `checkOptions`. Python takes the keys of a data ID as keyword arguments, so ported code often has them. */
export function dataIdAdvice(
  universe: DimensionUniverse,
  place: "option" | "argument",
): (name: string) => string | undefined {
  return (name) => {
    if (!universe.has(name.split(".")[0]!)) return undefined;
    return place === "option"
      ? `It is a key of a data ID, so pass { dataId: { ${name}: ... } }.`
      : "It is a key of a data ID, so put it in the data ID, which comes before the options.";
  };
}

/** Advice for `checkOptions`, where a repository is opened and its dimensions are not known yet. */
export function openingAdvice(name: string): string | undefined {
  if (name === "namespace") return "Set registry.namespace in the repository's configuration.";
  const isGovernor = name === "instrument" || name === "skymap";
  return isGovernor ? `It is a key of a data ID, so pass { dataId: { ${name}: ... } }.` : undefined;
}
