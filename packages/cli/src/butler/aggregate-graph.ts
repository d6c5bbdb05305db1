import { appendFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { aggregateGraph } from "@skybutler/ctrl-mpexec";
import { QuantumGraph } from "@skybutler/pipe-base";
import {
  argument,
  type CommandContext,
  defineCommand,
  option,
  optionGroup,
  pythonOnly,
  type ValuesOf,
} from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";

const LOG_LEVELS = ["DEBUG", "VERBOSE", "INFO", "WARNING", "ERROR", "CRITICAL"];

const statusFlags = optionGroup("Status", {
  interactiveStatus: option.toggle(
    "--interactive-status",
    "Show a progress bar on a terminal, instead of log messages.",
  ),
  logStatusInterval: option
    .integer("--log-status-interval <seconds>", "Between messages on progress.", { min: 0 })
    .default(60),
  workerLogDir: option.text("--worker-log-dir <folder>", "Also write the progress to aggregate-graph.log there."),
  workerLogLevel: option
    .choice("--worker-log-level <level>", "With DEBUG, that file gets a line for each quantum.", LOG_LEVELS)
    .default("VERBOSE"),
});

function statusReporter(
  flags: ValuesOf<typeof statusFlags>,
  context: CommandContext,
  graph: QuantumGraph,
): (stage: string, done: number) => void {
  const { interactiveStatus, logStatusInterval, workerLogDir, workerLogLevel } = flags;
  const bar = context.progress("Aggregating", { total: graph.size, wanted: interactiveStatus });
  if (workerLogDir !== undefined) mkdirSync(workerLogDir, { recursive: true });
  let last = Date.now();
  return (stage, done) => {
    const isDue = Date.now() - last >= 1000 * logStatusInterval;
    const isLogged =
      workerLogLevel === "DEBUG" || (/VERBOSE|INFO/.test(workerLogLevel) && (isDue || done === graph.size));
    const message = `Done ${stage} ${done} of ${graph.size} quanta.`;
    bar.update(done, { note: stage });
    if (isDue) last = Date.now();
    if (isDue && !interactiveStatus) context.log.info(message);
    if (workerLogDir !== undefined && isLogged)
      appendFileSync(join(workerLogDir, "aggregate-graph.log"), `${new Date().toISOString()} ${message}\n`);
  };
}

export default defineCommand({
  description:
    'Register the outputs that "pipetask run-qbb" has written for a graph, and gather the provenance of its quanta. ' +
    "With --incomplete it can be run while the jobs go on, as often as you like.",
  examples: [
    "butler aggregate-graph plan.qg repo --incomplete",
    "butler aggregate-graph plan.qg repo -o provenance.qg",
  ],
  arguments: { file: argument.text("PREDICTED_GRAPH", "The graph that the jobs ran."), repo: repoArgument },
  options: {
    output: option.text("-o, --output <file>", "Where to write the provenance, as a .qg file."),
    incomplete: option.flag("--incomplete", "Jobs are still running: take only the quanta that have succeeded."),
    complete: option.flag("--complete", "Every job has ended for good. This is the default."),
    dryRun: option.flag("--dry-run", "Leave the registry as it is."),
    registerDatasetTypes: option.toggle("--register-dataset-types", "Register the types of the outputs.").default(true),
    updateOutputChain: option
      .toggle("--update-output-chain", "Put the run at the head of the graph's output chain.")
      .default(true),
    promiseIngestGraph: option.toggle(
      "--promise-ingest-graph",
      'Leave logs, metadata and configs to "butler ingest-graph".',
    ),
    zstdLevel: option.integer("--zstd-level <n>", "How hard to compress the file.", { min: 1, max: 22 }).default(3),
    zstdDictSize: option
      .integer("--zstd-dict-size <bytes>", "The size of the sample that its blocks share.", { min: 0 })
      .default(4096),
    zstdDictInputs: option
      .integer("--zstd-dict-n-inputs <n>", "How many quanta give that sample.", { min: 0 })
      .default(1),
    processes: pythonOnly(option.integer("-j, --processes <n>", "one process does the work", { min: 1 })),
    mockStorageClasses: pythonOnly(option.toggle("--mock-storage-classes", "mocks always work")),
    ...statusFlags,
  },
  async run({ file, repo, ...flags }, context): Promise<void> {
    const incomplete = context.given.findLast(({ key }) => /^(in)?complete$/.test(key))?.key === "incomplete";
    if (flags.output !== undefined) QuantumGraph.checkUri(flags.output);
    await using butler = await openButler(repo, context, { writeable: !flags.dryRun });
    const graph = await QuantumGraph.loadUri(file, { universe: butler.dimensions });
    const onProgress = statusReporter(flags, context, graph);
    const { output, dryRun, registerDatasetTypes, updateOutputChain, promiseIngestGraph } = flags;
    const { zstdLevel, zstdDictSize, zstdDictInputs } = flags;
    const { succeeded, registered } = await aggregateGraph(graph, butler, {
      ...{ output, incomplete, dryRun, registerDatasetTypes, updateOutputChain, promiseIngestGraph, onProgress },
      ...{ zstdLevel, zstdDictSize, zstdDictInputs },
    });
    const verb = flags.dryRun ? "Would register" : "Registered";
    context.print(`${succeeded} of ${graph.size} quanta have succeeded. ${verb} ${registered} dataset(s).`);
    if (incomplete && flags.output !== undefined)
      context.log.warning(
        `${flags.output} was not written. Run this again without --incomplete when the jobs have ended.`,
      );
  },
});
