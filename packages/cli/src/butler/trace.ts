import { traceDataset } from "@skybutler/pipe-base";
import { argument, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { collectionsOption, repoArgument, whereOption } from "../shared/options.ts";
import { plainText } from "../shared/plain-text.ts";
import { identifyDataset } from "./support/identify-dataset.ts";
import { traceCounts, traceJson, traceSoftware, traceTree } from "./support/trace-text.ts";

export default defineCommand({
  description:
    "Show what made a dataset, through every run that stored its provenance and back to the raw files, with the " +
    "configs and versions on the way. With --downstream, show everything that it went into.",
  examples: [
    "butler trace repo coadd tract=0 patch=3 band=r --collections u/me/try",
    "butler trace repo raw exposure=10010 detector=2 --downstream",
    "butler trace repo 01a29169-f694-7b28-ae6c-290e9e8bfc05 --format json",
  ],
  arguments: {
    repo: repoArgument,
    dataset: argument.text("DATASET", "A UUID, the path of a file in the repository, or a dataset type."),
    dataId: argument.list("DATA_ID", "After a type, key=value words that single out one dataset."),
  },
  options: {
    downstream: option.flag("--downstream", "Follow what it went into."),
    collections: collectionsOption.describe("Where to look for a type and data ID. By default, in every run."),
    where: whereOption,
    depth: option.integer("--depth <n>", "Pass through this many quanta at most.", { min: 1 }),
    configs: option.toggle("--configs", "Print the config of each task.").default(true),
    format: option.choice("--format <format>", "A tree, or JSON with every id.", ["tree", "json"]).default("tree"),
  },
  async run({ repo, dataset, dataId, downstream, depth, configs, format, ...search }, context): Promise<void> {
    await using butler = await openButler(repo, context);
    const ref = await identifyDataset(butler, dataset, dataId, search);
    const trace = await traceDataset(butler, ref, { downstream, depth });
    if (format === "json") return context.print(traceJson(trace));
    const counts = traceCounts(trace) || "no dataset";
    const alone = downstream
      ? "No run that stored its provenance has read it."
      : `It was ingested, or else the run "${ref.run}" stored no provenance.`;
    const summary = trace.quanta.size === 0 ? alone : `${downstream ? "It went into" : "It was made from"} ${counts}.`;
    context.print(
      plainText([...traceTree(trace, downstream), "", summary, ...traceSoftware(trace, configs)].join("\n")),
    );
  },
});
