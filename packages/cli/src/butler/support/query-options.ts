import { CommandError, option } from "../../framework/index.ts";
import { datasetTypeNames } from "../../shared/completers.ts";
import { collectionsOption, datasetTypeOption, whereOption } from "../../shared/options.ts";

export const formatOption = option
  .choice("--format <format>", "How to print the results.", ["table", "json", "csv", "ecsv"])
  .default("table");

export const limitOption = option
  .integer("--limit", "At most this many results, or all for 0. A negative limit also warns when it cuts any off.")
  .default(-20_000);

export const orderByOption = option.list(
  "--order-by <key>",
  "Sort by these dimensions or fields, such as visit.exposure_time; a leading - reverses one.",
);

export const findFirstOption = option.toggle(
  "--find-first",
  "For each type and data ID, take only the dataset in the first collection that has one. Rules out collection globs.",
);

export const trackFileAttrsOption = option
  .toggle("--track-file-attrs", "Record each file's size and checksum, so that a later change to it is noticed.")
  .default(true);

export const dryRunOption = option.toggle("--dry-run", "Make every check, but change nothing.");

/**
 * The options that select datasets, for the commands that take types as `-d`. These commands move data, so they have no
 * limit by default.
 */
export const selectionOptions = {
  datasetTypes: datasetTypeOption,
  collections: collectionsOption,
  where: whereOption,
  findFirst: findFirstOption,
  limit: limitOption.default(0),
  orderBy: orderByOption,
};

/** The options that constrain a query for data IDs or dimension records. */
export const constraintOptions = {
  datasets: option
    .text(
      "--datasets <type>",
      "Keep only rows for which such a dataset exists; with a glob, one of each matching type.",
    )
    .completeWith(datasetTypeNames),
  collections: collectionsOption.describe("Where to look for --datasets; everywhere by default."),
  where: whereOption,
  orderBy: orderByOption,
  limit: limitOption,
  offset: option.integer("--offset", "Only 0 is accepted.").hidden(),
  format: formatOption,
};

export function refuseOffset(offset: number | undefined): void {
  if (offset)
    throw new CommandError("--offset is not supported. To page through results, use --order-by with --where.");
}
