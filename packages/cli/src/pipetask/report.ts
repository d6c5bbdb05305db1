import { stringifyYaml } from "@skybutler/daf-butler";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";
import { QuantumGraph, reportExecution, summarizeCampaign } from "@skybutler/pipe-base";
import { argument, defineCommand, option, pythonOnly } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { collectionsOption, repoArgument, whereOption } from "../shared/options.ts";
import { annotatedPipeline, briefOption, presentSummary, printExecutionReport } from "./report-output.ts";

export default defineCommand({
  description:
    "Compare saved graphs with what their runs hold, and count what succeeded, failed or is missing. Several graphs " +
    "are taken as attempts at the same work, and give the summary of a campaign.",
  examples: [
    "pipetask report repo plan.qg",
    "pipetask report repo first.qg retry.qg --full-output-filename summary.json",
  ],
  arguments: { repo: repoArgument, files: argument.repeated("QGRAPHS", "The graphs, oldest first.").required() },
  options: {
    collections: collectionsOption.describe("Where the final results are. By default, the graphs' runs."),
    where: whereOption,
    file: option.text(
      "--full-output-filename <file>",
      "Write it all there: as YAML for one graph, as JSON for a campaign.",
    ),
    logs: option.toggle("--logs", "Take the errors from the logs of failures.").default(true),
    brief: briefOption,
    curseFailedLogs: option.flag(
      "--curse-failed-logs",
      "Count the log of a failure as cursed if --collections shows it.",
    ),
    forceV2: option.flag("--force-v2", "Give the summary of a campaign for one graph too."),
    readCaveats: option
      .choice("--read-caveats <which>", "Whose caveats to read; lazy takes the successes that lack an output.", [
        "exhaustive",
        "lazy",
        "none",
      ])
      .default("lazy"),
    viewGraph: option.flag("--view-graph", "Draw the pipeline with the counts, instead of tables."),
    useQbb: pythonOnly(option.toggle("--use-qbb", "the report is the same either way")),
    processes: pythonOnly(option.integer("-j, --processes <n>", "one process does the work", { min: 1 })),
  },
  async run({ repo, files, file, brief, forceV2, viewGraph, useQbb, processes, ...options }, context): Promise<void> {
    const { collections, where, curseFailedLogs, logs } = options;
    await using butler = await openButler(repo, context);
    const graphs: QuantumGraph[] = [];
    for (const path of files) graphs.push(await QuantumGraph.loadUri(path, { universe: butler.dimensions }));
    if (forceV2 || files.length > 1 || collections.length > 0 || where || curseFailedLogs || viewGraph) {
      const summary = await summarizeCampaign(butler, graphs, options);
      if (viewGraph) context.print(annotatedPipeline(graphs[0]!.pipelineGraph, summary));
      else await presentSummary(summary, { file, brief }, context);
      return;
    }
    const report = await reportExecution(butler, graphs[0]!, { logs });
    if (file) await writeFileAtomically(file, stringifyYaml(report, { sortKeys: true }));
    else printExecutionReport(report, brief, context);
  },
});
