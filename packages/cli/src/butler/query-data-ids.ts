import { argument, defineCommand } from "../framework/index.ts";
import { elementNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { constrainByDatasets } from "./support/constrain.ts";
import { constraintOptions, refuseOffset } from "./support/query-options.ts";
import { dimensionColumns, naturalOrder, printResults, sortRows } from "./support/results.ts";
import { RowLimit } from "./support/row-limit.ts";

export default defineCommand({
  description:
    "List the combinations of some dimensions that exist. Dimensions with regions, such as visit and patch, are " +
    "matched where they overlap.",
  examples: [
    `butler query-data-ids repo visit detector --where "instrument = 'HSC' AND band = 'i'"`,
    "butler query-data-ids repo exposure --datasets raw --collections HSC/raw/all",
  ],
  arguments: {
    repo: repoArgument,
    names: argument
      .list("DIMENSIONS", "The dimensions to list; by default those of --datasets, if --collections is given too.")
      .completeWith(elementNames),
  },
  options: constraintOptions,
  async run({ repo, names, datasets, collections, where, orderBy, limit, offset, format }, context) {
    refuseOffset(offset);
    await using butler = await openButler(repo, context);
    const { query, types, reasons } = await constrainByDatasets(butler, datasets, collections);
    const dimensions =
      names.length || !types.length || !collections.length
        ? butler.dimensions.conform(names)
        : types.map((type) => type.dimensions).reduce((shared, next) => shared.intersection(next));
    const columns = dimensionColumns(dimensions);
    const results = query
      .dataIds(dimensions)
      .where(where)
      .orderBy(...orderBy);
    const found = reasons.length ? [] : await new RowLimit(limit, context.log).take(results);
    if (!dimensions.size && !reasons.length) {
      reasons.push(
        types.length && collections.length
          ? `The dataset types that match "${datasets}" share no dimension. Name the dimensions to list.`
          : "Name the dimensions to list, or take those of a dataset type with both --datasets and --collections.",
      );
    }
    const rows = dimensions.size ? found.map(({ values }) => values) : [];
    if (!orderBy.length) sortRows(rows, naturalOrder(dimensions));
    await printResults(context, format, { columns, rows }, async () =>
      reasons.length ? reasons : results.explainNoResults(),
    );
  },
});
