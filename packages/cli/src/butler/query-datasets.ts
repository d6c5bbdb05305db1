import { argument, defineCommand, option } from "../framework/index.ts";
import { datasetTypeNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { collectionsOption, repoArgument, whereOption } from "../shared/options.ts";
import { datasetTables, uriTables } from "./support/dataset-tables.ts";
import { findFirstOption, formatOption, limitOption, orderByOption } from "./support/query-options.ts";
import { printTables, textColumns } from "./support/results.ts";
import { selectDatasets } from "./support/select-datasets.ts";

export default defineCommand({
  description: "List datasets, in one table for each dataset type.",
  examples: [
    `butler query-datasets repo raw --collections HSC/defaults --where "instrument = 'HSC' AND band = 'r'"`,
    "butler query-datasets repo bias flat --collections 'HSC/calib/*' --show-uri",
    "butler query-datasets repo raw --collections HSC/raw/all --order-by -exposure --limit 10 --format json",
  ],
  arguments: {
    repo: repoArgument,
    datasetTypes: argument
      .list("GLOB", "Names or globs of dataset types; all by default.")
      .completeWith(datasetTypeNames),
  },
  options: {
    collections: collectionsOption,
    where: whereOption,
    findFirst: findFirstOption,
    limit: limitOption,
    orderBy: orderByOption,
    showUri: option.flag("--show-uri", "Also show where each dataset is stored."),
    format: formatOption,
  },
  async run({ repo, showUri, format, ...selection }, context) {
    await using butler = await openButler(repo, context);
    const groups = await selectDatasets(butler, { ...selection, isListing: true }, context);
    const sort = !selection.orderBy.length;
    const tables = showUri ? await uriTables(butler, groups, sort) : datasetTables(groups, sort);
    if (format === "table") printTables(context, tables);
    else {
      const headings = { columns: textColumns("type", "run", "id"), rows: [] };
      (await import("./support/formats.ts")).printAs(context, format, [headings, ...tables]);
    }
  },
});
