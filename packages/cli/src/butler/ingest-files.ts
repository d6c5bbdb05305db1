import { ingestFromTable } from "@skybutler/daf-butler";
import { counted, readFileTable } from "@skybutler/daf-butler/internal";
import { argument, defineCommand, option } from "../framework/index.ts";
import { collectionNames, datasetTypeNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument, transferOption } from "../shared/options.ts";
import { progressOf } from "../shared/progress.ts";
import { readTable } from "../shared/read-table.ts";
import { trackFileAttrsOption } from "./support/query-options.ts";

export default defineCommand({
  description:
    "Take in the files that a table lists. Its first column names a file, and the others, headed by dimensions, " +
    "give its data ID. A file in several rows becomes several datasets. Either all are ingested or none is.",
  examples: ["butler ingest-files repo bias HSC/calib/run1 files.csv --data-id instrument=HSC --transfer copy"],
  arguments: {
    repo: repoArgument,
    datasetType: argument.text("DATASET_TYPE", "A registered dataset type.").completeWith(datasetTypeNames),
    run: argument
      .text("RUN", "The run for the datasets. It is made if it does not exist.")
      .completeWith(collectionNames),
    tableFile: argument.text("TABLE_FILE", "A CSV, ECSV or Parquet file."),
  },
  options: {
    formatter: option.text("--formatter <name>", "The formatter that reads the files, if not the configured one."),
    idGenerationMode: option
      .choice("--id-generation-mode <mode>", "Random ids, or ones that follow from the data ID and type (and run).", [
        "UNIQUE",
        "DATAID_TYPE",
        "DATAID_TYPE_RUN",
      ])
      .default("UNIQUE"),
    dataId: option.keyValues("--data-id", "A value for every row, in place of any in the table."),
    prefix: option.text("--prefix <folder>", "Where relative paths start; the working folder by default."),
    trackFileAttrs: trackFileAttrsOption,
    transfer: transferOption,
  },
  async run({ repo, tableFile, dataId, ...options }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const given = Object.fromEntries(dataId);
    const { dimensions } = await butler.getDatasetType(options.datasetType);
    const wanted = dimensions.names.filter((name) => !Object.hasOwn(given, name));
    const rows = await readFileTable(await readTable(tableFile), tableFile, butler, wanted);
    const refs = await ingestFromTable(butler, {
      ...options,
      rows,
      dataId: given,
      onProgress: progressOf(context, "Ingesting"),
    });
    context.print(`Ingested ${counted(refs.length, "dataset")} into ${options.run}.`);
  },
});
