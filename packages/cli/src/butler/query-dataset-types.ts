import { argument, defineCommand, option } from "../framework/index.ts";
import { datasetTypeNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { collectionsOption, repoArgument } from "../shared/options.ts";
import { formatOption } from "./support/query-options.ts";
import { printResults, type ResultTable, sortRows, textColumns } from "./support/results.ts";
import { collectionsByType, explainMissingTypes, explainNoDatasets } from "./support/type-collections.ts";

export default defineCommand({
  description: "List the registered dataset types.",
  examples: ["butler query-dataset-types repo", "butler query-dataset-types repo '*Coadd*' --verbose"],
  arguments: {
    repo: repoArgument,
    globs: argument.list("GLOB", "Names or globs of dataset types; all by default.").completeWith(datasetTypeNames),
  },
  options: {
    verbose: option.flag("-v, --verbose", "Also show dimensions and storage classes."),
    collections: collectionsOption.describe("List only the types that these collections may hold."),
    format: formatOption,
  },
  async run({ repo, globs, verbose, collections, format }, context) {
    await using butler = await openButler(repo, context);
    const { registry } = butler;
    const matched = await registry.queryDatasetTypes(globs.length ? globs : "*");
    const searched = (await registry.queryCollections(collections)).map(({ name }) => name);
    const holders = collections.length ? await collectionsByType(registry, matched, searched) : undefined;
    const types = matched.filter(({ name }) => holders?.has(name) ?? true);
    const layOut = (): ResultTable => {
      if (format !== "table") {
        return {
          columns: [
            { name: "name" },
            { name: "dimensions", list: true },
            { name: "storage_class" },
            { name: "is_calibration", type: "bool" },
          ],
          rows: types.map((type) => [type.name, type.dimensions.names, type.storageClass, type.isCalibration]),
        };
      }
      if (!verbose) return { columns: textColumns("name"), rows: types.map(({ name }) => [name]) };
      const pythonList = (names: readonly string[]): string => `[${names.map((name) => `'${name}'`).join(", ")}]`;
      return {
        columns: textColumns("name", "dimensions", "storage class"),
        rows: types.map(({ name, dimensions, storageClass }) => [name, pythonList(dimensions.names), storageClass]),
      };
    };
    const { columns, rows } = layOut();
    await printResults(context, format, { columns, rows: sortRows([...rows], [0]), align: "left" }, async () =>
      matched.length ? [await explainNoDatasets(registry, matched, collections)] : explainMissingTypes(registry, globs),
    );
  },
});
