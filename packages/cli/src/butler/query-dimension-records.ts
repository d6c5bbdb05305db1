import { sortRecords } from "@skybutler/daf-butler/internal";
import { argument, defineCommand, option, pythonOnly } from "../framework/index.ts";
import { elementNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { constrainByDatasets } from "./support/constrain.ts";
import { constraintOptions, refuseOffset } from "./support/query-options.ts";
import { recordTable } from "./support/record-table.ts";
import { printResults } from "./support/results.ts";
import { RowLimit } from "./support/row-limit.ts";

export default defineCommand({
  description: "List the records of a dimension element, with all their fields.",
  examples: [
    "butler query-dimension-records repo physical_filter",
    `butler query-dimension-records repo exposure --where "instrument = 'HSC' AND day_obs = 20140324" --format csv`,
  ],
  arguments: {
    repo: repoArgument,
    name: argument.text("ELEMENT", "A dimension, or a relation such as visit_definition.").completeWith(elementNames),
  },
  options: { ...constraintOptions, noCheck: pythonOnly(option.flag("--no-check", "a query is always checked")) },
  async run({ repo, name, datasets, collections, where, orderBy, limit, offset, format }, context) {
    refuseOffset(offset);
    await using butler = await openButler(repo, context);
    const element = butler.dimensions.element(name);
    const { query, reasons } = await constrainByDatasets(butler, datasets, collections);
    const results = query
      .dimensionRecords(name)
      .where(where)
      .orderBy(...orderBy);
    const records = reasons.length ? [] : await new RowLimit(limit, context.log).take(results);
    if (!orderBy.length) sortRecords(element, records);
    await printResults(context, format, recordTable(element, records, format !== "table"), async () =>
      reasons.length ? reasons : results.explainNoResults(),
    );
  },
});
