import { resolveCollections } from "@skybutler/ctrl-mpexec";
import { Butler, type DataIdMapping, type DataIdValue } from "@skybutler/daf-butler";
import type { QuantumExplanation } from "@skybutler/pipe-base";
import { formatDiagnosis } from "@skybutler/pipe-base/internal";
import { argument, defineCommand, option, UsageError } from "../framework/index.ts";
import { mockFlags } from "./mock-flags.ts";
import { pipelineFlags } from "./pipeline-flags.ts";
import { withPipelineToPlan } from "./pipeline-to-plan.ts";
import { makeBuilder } from "./planning.ts";
import { butlerFlags, collectionOptions, graphFileFlags, selectionFlags } from "./planning-flags.ts";

/** Takes `visit=5 detector=2`, with commas or AND between, and a data ID as our messages print it. */
function parseDataId(words: readonly string[]): Record<string, string> {
  const text = words.join(" ").replace(/^\s*\{(.*)\}\s*$/s, "$1");
  const pair = /\s*(?:,|AND\s)?\s*["']?(\w+)["']?\s*[=:]\s*(?:'([^']*)'|"([^"]*)"|([^\s,]+))\s*/giy;
  const matches = [...text.matchAll(pair)];
  if (matches.reduce((length, match) => length + match[0].length, 0) < text.length) {
    throw new UsageError(
      `Cannot read the data ID "${text}". Write it as NAME=VALUE pairs, such as visit=1003 detector=2.`,
    );
  }
  return Object.fromEntries(matches.map(([, name, single, double, bare]) => [name!, (single ?? double ?? bare)!]));
}

const quote = (value: DataIdValue): string => (/^-?\d+$/.test(String(value)) ? String(value) : `'${value}'`);

function formatValues(dataId: DataIdMapping): string {
  return `{${Object.entries(dataId)
    .map(([name, value]) => `${name}=${quote(value)}`)
    .join(", ")}}`;
}

function* lines(
  { taskLabel, dataId, isInGraph, diagnosis, inputs, outputs }: QuantumExplanation,
  asked: Readonly<Record<string, string>>,
): Generator<string> {
  yield `${taskLabel} ${formatValues(dataId?.required ?? asked)} is ${isInGraph ? "" : "not "}in the graph.`;
  if (diagnosis) yield formatDiagnosis(diagnosis);
  else yield "Its data ID passes the query, and it has all the inputs that it needs.";
  if (inputs.length > 0) yield "Inputs:";
  for (const input of inputs)
    yield `  ${input.datasetType}${input.dataId ? ` ${formatValues(input.dataId.required)}` : ""}: ${input.origin}`;
  if (outputs.length > 0) yield "Outputs:";
  for (const ref of outputs) yield `  ${ref.datasetType.name} ${formatValues(ref.dataId.required)}: in run ${ref.run}`;
}

/** These flags are accepted but hidden, so that a `qgraph` command line can be reused as it is. */
const unusedFlags = Object.fromEntries(
  Object.entries(graphFileFlags).map(([key, flag]) => [key, flag.hidden()]),
) as typeof graphFileFlags;

export default defineCommand({
  description:
    "Say why a quantum is in the plan or not, and where each of its inputs comes from. It takes the flags of " +
    '"pipetask qgraph", needs no output collection, and writes no graph. A partial data ID explains each quantum that fits.',
  examples: ["pipetask explain -b repo -p survey.yaml -i Cam/defaults calibrate visit=1003 detector=2"],
  arguments: {
    label: argument.text("LABEL", "The label of a task."),
    dataId: argument.repeated("NAME=VALUE", "The quantum's data ID, or part of it."),
  },
  options: {
    limit: option.integer("--limit <n>", "Explain at most this many quanta.", { min: 1 }).default(5),
    ...pipelineFlags,
    ...butlerFlags,
    ...selectionFlags,
    ...mockFlags,
    ...unusedFlags,
  },
  async run(flags, context): Promise<void> {
    if (flags.qgraph !== undefined) {
      throw new UsageError(
        'A saved graph does not record what was left out. Give the flags that planned it, or list its quanta with "pipetask qgraph -g FILE --show graph".',
      );
    }
    const asked = parseDataId(flags.dataId);
    await using butler = await Butler.open(flags.butlerConfig, { onBusy: (message) => context.log.warning(message) });
    const outputRun = flags.outputRun ?? (flags.output === undefined ? "<output run>" : undefined);
    // People usually ask for an explanation after the run, so an output run that exists must be accepted.
    const extendRun =
      flags.extendRun || (outputRun !== undefined && (await butler.registry.findCollection(outputRun)) !== undefined);
    const collections = await resolveCollections(butler, { ...collectionOptions(flags), outputRun, extendRun });
    const { matches, quanta } = await withPipelineToPlan(flags, context, butler, async ({ pipelineGraph }, held) => {
      const builder = await makeBuilder(flags, held, { butler, ...collections }, pipelineGraph);
      return builder.explain(flags.label, asked, { limit: flags.limit });
    });
    context.print(quanta.map((quantum) => [...lines(quantum, asked)].join("\n")).join("\n\n"));
    if (matches > quanta.length)
      context.print(`\n${matches - quanta.length} more fit. Give more of the data ID, or raise --limit.`);
  },
});
