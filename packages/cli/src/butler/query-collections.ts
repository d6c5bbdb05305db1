import type { CollectionInfo, Registry } from "@skybutler/daf-butler";
import { COLLECTION_TYPES, globMatcher } from "@skybutler/daf-butler/internal";
import { argument, defineCommand, option } from "../framework/index.ts";
import { collectionNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import {
  byName,
  type CollectionGraph,
  collectionList,
  collectionRecords,
  collectionTree,
  parentLister,
  relativesTable,
} from "./support/collection-tables.ts";
import { formatOption } from "./support/query-options.ts";
import { printResults, type ResultTable } from "./support/results.ts";

async function typeLister(
  registry: Registry,
  collections: readonly CollectionInfo[],
  excluded: readonly string[],
): Promise<CollectionGraph["typesOf"]> {
  const summaries = await registry.getCollectionSummaries(
    collections.map(({ name }) => name),
    { governors: false },
  );
  const matchers = excluded.map(globMatcher);
  return (name) =>
    summaries
      .get(name)!
      .datasetTypes.map((type) => type.name)
      .filter((type) => !matchers.some((matches) => matches(type)))
      .sort();
}

export default defineCommand({
  description: "List collections, and show how chains contain them.",
  examples: [
    "butler query-collections repo",
    "butler query-collections repo 'HSC/calib*' --collection-type RUN",
    "butler query-collections repo HSC/defaults --chains FLATTEN --show-dataset-types",
  ],
  arguments: {
    repo: repoArgument,
    globs: argument.list("GLOB", "Names or globs of collections; all by default.").completeWith(collectionNames),
  },
  options: {
    types: option.choices("--collection-type <type>", "List only this kind; repeat it for several.", COLLECTION_TYPES),
    chains: option
      .choice(
        "--chains <layout>",
        "TREE indents children under their chain and TABLE puts them beside it; the INVERSE forms show parents " +
          "instead. FLATTEN replaces chains by their contents, and NO-CHILDREN lists the matches alone.",
        ["TABLE", "INVERSE-TABLE", "TREE", "INVERSE-TREE", "FLATTEN", "NO-CHILDREN"],
      )
      .default("TREE"),
    showTypes: option.flag("-t, --show-dataset-types", "Also list the dataset types that each collection may hold."),
    excluded: option
      .list("--exclude-dataset-types <glob>", "Dataset types to leave out of that list.")
      .default(["*_config", "*_log", "*_metadata", "packages"]),
    format: formatOption,
  },
  async run({ repo, globs, types, chains, showTypes, excluded, format }, context) {
    await using butler = await openButler(repo, context);
    const { registry } = butler;
    const patterns = globs.length ? globs : ["*"];
    const inverse = chains.startsWith("INVERSE");
    const flat = chains === "FLATTEN" || chains === "NO-CHILDREN";
    const found = await registry.queryCollections(patterns, {
      types: types.length ? types : COLLECTION_TYPES,
      flattenChains: chains === "FLATTEN",
    });
    if (!flat) found.sort(byName);
    const related = await registry.queryCollections(inverse ? "*" : patterns, {
      flattenChains: true,
      includeChains: true,
    });
    const known = new Map(related.map((collection) => [collection.name, collection]));
    const graph: CollectionGraph = {
      get: (name) => known.get(name)!,
      relatives: inverse ? parentLister(related) : (name) => known.get(name)!.children,
      typesOf: showTypes ? await typeLister(registry, related, excluded) : undefined,
    };
    const layOut = (): ResultTable => {
      if (format !== "table") return collectionRecords(graph, found, inverse);
      if (flat) return collectionList(graph, found);
      return chains.endsWith("TREE") ? collectionTree(graph, found) : relativesTable(graph, found, inverse);
    };
    const kind = types.length ? `${types.join(" or ")} collection` : "collection";
    await printResults(context, format, layOut(), async () => [
      globs.length ? `No ${kind} matches ${globs.join(", ")}.` : `The repository has no ${kind}s.`,
    ]);
  },
});
