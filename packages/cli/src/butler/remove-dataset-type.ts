import { argument, defineCommand } from "../framework/index.ts";
import { datasetTypeNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { explainMissingTypes } from "./support/type-collections.ts";

export default defineCommand({
  description: "Remove dataset types that have no datasets.",
  examples: ["butler remove-dataset-type repo fringe 'test_*'"],
  arguments: {
    repo: repoArgument,
    names: argument.list("DATASET_TYPE_NAME", "Names or globs of dataset types.").completeWith(datasetTypeNames),
  },
  async run({ repo, names }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const { registry } = butler;
    const missing: string[] = [];
    const removed = (await registry.queryDatasetTypes(names, { missing })).map(({ name }) => name);
    if (missing.length) for (const reason of await explainMissingTypes(registry, missing)) context.log.warning(reason);
    await registry.removeDatasetType(names);
    context.print(removed.length ? `Removed ${removed.join(", ")}.` : "Nothing was removed.");
  },
});
