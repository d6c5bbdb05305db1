import { counted } from "@skybutler/daf-butler/internal";
import { argument, defineCommand } from "../framework/index.ts";
import { collectionNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { selectionOptions } from "./support/query-options.ts";
import { selectDatasets } from "./support/select-datasets.ts";

const { datasetTypes, collections, where, findFirst, limit } = selectionOptions;

export default defineCommand({
  description: "Add datasets to a TAGGED collection, which can hold only one for each dataset type and data ID.",
  examples: [
    `butler associate repo good -d raw --collections HSC/raw/all --where "instrument = 'HSC' AND detector < 4"`,
  ],
  arguments: {
    repo: repoArgument,
    tag: argument
      .text("COLLECTION", "The TAGGED collection. It is made if it does not exist.")
      .completeWith(collectionNames),
  },
  options: { datasetTypes, collections, where, findFirst, limit },
  async run({ repo, tag, ...selection }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const count = await butler.transaction(async ({ registry }) => {
      await registry.registerCollection(tag, "TAGGED");
      const refs = (await selectDatasets(butler, selection, context)).flat();
      await registry.associate(tag, refs);
      return refs.length;
    });
    context.print(`Added ${counted(count, "dataset")} to ${tag}.`);
  },
});
