import {
  type Butler,
  type DatasetRef,
  type DatasetType,
  isButlerError,
  type QueryResults,
} from "@skybutler/daf-butler";
import { isGlob } from "@skybutler/daf-butler/internal";
import { type CommandContext, CommandError } from "../../framework/index.ts";
import { RowLimit } from "./row-limit.ts";
import { collectionsByType, explainMissingTypes, explainNoDatasets } from "./type-collections.ts";

/** The flags that pick datasets. No types or no collections means all of them. */
export interface DatasetSelection {
  readonly datasetTypes: readonly string[];
  readonly collections: readonly string[];
  readonly where: string;
  readonly findFirst: boolean;
  /** The datasets are only to be shown. */
  readonly isListing?: boolean;
  readonly limit?: number;
  readonly orderBy?: readonly string[];
}

type Groups = DatasetRef[][];

async function selectOne(
  butler: Butler,
  type: DatasetType,
  selection: DatasetSelection,
  rowLimit: RowLimit,
): Promise<Groups> {
  const { collections, where, findFirst, orderBy = [] } = selection;
  const matches = collections.some(isGlob) ? await butler.registry.queryCollections(collections) : undefined;
  if (matches?.length === 0) throw new CommandError(`No collection matches ${collections.join(", ")}.`);
  const results = butler.registry
    .query()
    .datasets(type, matches?.map((match) => match.name) ?? collections, { findFirst })
    .where(where)
    .orderBy(...orderBy);
  const refs = await rowLimit.take(results);
  if (refs.length) return [refs];
  throw new CommandError(`No ${type.name} datasets were found. ${(await results.explainNoResults()).join(" ")}`);
}

/**
 * The datasets that a command's flags pick, in one list for each type. As with the Python Butler, it is a failure to
 * find nothing of one named type; when the type is unknown or several were asked for, the reason is only logged.
 */
export async function selectDatasets(
  butler: Butler,
  flags: DatasetSelection,
  context: CommandContext,
): Promise<Groups> {
  const { registry } = butler;
  const datasetTypes = flags.datasetTypes.length ? flags.datasetTypes : ["*"];
  const collections = flags.collections.length ? flags.collections : ["*"];
  const { where, findFirst } = flags;
  const single = datasetTypes.length === 1 && !isGlob(datasetTypes[0]!);
  if (flags.orderBy?.length && !single) throw new CommandError("--order-by needs exactly one dataset type, by name.");
  if (findFirst && collections.some(isGlob)) {
    throw new CommandError("Finding the first dataset needs collections in order, by name: a glob has no order.");
  }
  const nothing = (reasons: readonly string[]): Groups => {
    for (const reason of reasons) context.log.warning(reason);
    return [];
  };
  const rowLimit = new RowLimit(flags.limit ?? 0, context.log);
  if (single) {
    const type = await butler.getDatasetType(datasetTypes[0]!).catch((error: unknown) => {
      if (isButlerError(error, "MISSING_DATASET_TYPE") || isButlerError(error, "STORAGE_CLASS_MISMATCH")) return error;
      throw error;
    });
    return isButlerError(type) ? nothing([type.message]) : selectOne(butler, type, { ...flags, collections }, rowLimit);
  }

  const missing: string[] = [];
  const types = await registry.queryDatasetTypes(datasetTypes, { missing });
  // Otherwise one slip among several names would end a transfer or a deletion as a success that did nothing.
  if (missing.length && types.length && !flags.isListing)
    throw new CommandError((await explainMissingTypes(registry, missing)).join(" "));
  if (missing.length || !types.length) {
    return nothing(await explainMissingTypes(registry, missing.length ? missing : datasetTypes));
  }
  const searched = (await registry.queryCollections(collections, { flattenChains: true })).map(({ name }) => name);
  const holders = await collectionsByType(registry, types, searched);
  if (!holders.size) return nothing([await explainNoDatasets(registry, types, collections)]);
  const groups: Groups = [];
  const emptyResults: QueryResults<DatasetRef>[] = [];
  const bar = context.progress("Searching dataset types", { total: holders.size });
  for (const [name, names] of holders) {
    if (rowLimit.isReached) break;
    const results = butler.registry.query().datasets(name, names, { findFirst }).where(where);
    const refs = await rowLimit.take(results);
    if (refs.length) groups.push(refs);
    else emptyResults.push(results);
    bar.update(groups.length + emptyResults.length);
  }
  bar.finish();
  if (groups.length) return groups;
  const reasons = new Set<string>();
  for (const results of emptyResults.slice(0, 5)) reasons.add((await results.explainNoResults()).join(" "));
  return nothing([...reasons]);
}
