import { didYouMean, globMatcher, withoutSecrets } from "@skybutler/daf-butler/internal";
import {
  type ConfigReport,
  type Pipeline,
  type PipelineGraph,
  pipelineToText,
  type TaskNode,
} from "@skybutler/pipe-base";
import { configWithoutSecrets } from "@skybutler/pipe-base/internal";
import { type CommandContext, CommandError, UsageError } from "../framework/index.ts";

interface Sources {
  readonly pipeline: Pipeline;
  /** Calling this imports the tasks, so it is called only for the items that need them. */
  graph(): Promise<PipelineGraph>;
}

/** The `--show` items that need a quantum graph. */
export const GRAPH_SHOW_ITEMS: readonly string[] = ["graph", "workflow", "uri"];

/** Whether there are items to show, and none of them needs a quantum graph. */
export function showsOnlyPipeline(items: readonly string[]): boolean {
  return items.length > 0 && !items.some((item) => GRAPH_SHOW_ITEMS.includes(item));
}

/** Splits `[LABEL::][config.]PATTERN`. The label may also be the last part of a class name. */
function choose(graph: PipelineGraph, argument: string): { tasks: TaskNode[]; pattern: string } {
  const [, name, pattern = ""] = /^(?:([\w-]+)::)?(?:config\.)?(.*)$/s.exec(argument) ?? [];
  const all = [...graph.tasks.values()];
  if (!name) return { tasks: all, pattern };
  const ofClass = graph.tasks.has(name) ? [] : all.filter((task) => task.taskClassName.split(/[#.]/).at(-1) === name);
  return { tasks: ofClass.length > 0 ? ofClass : [graph.task(name)], pattern };
}

const heading = (what: string, name: string): string => `### ${what} for task \`${name}'`;

const configsOf = (tasks: readonly TaskNode[]): Promise<(ConfigReport & { task: TaskNode })[]> =>
  Promise.all(tasks.map(async (task) => ({ task, ...(await task.runtime.describeConfig()) })));

const ITEMS: Record<string, (sources: Sources, argument: string) => Promise<string[]>> = {
  pipeline: async ({ pipeline }) => [String(pipeline)],
  subsets: async ({ pipeline }) =>
    [...pipeline.subsets].flatMap(([label, { tasks }]) => [
      `${label}:`,
      ...[...tasks].sort().map((task) => `  - ${task}`),
    ]),
  tasks: async ({ graph }) =>
    (await configsOf([...(await graph()).tasks.values()])).flatMap(({ task, subtasks }) => [
      heading("Subtasks", task.taskClassName),
      ...Object.entries(subtasks).map(([field, className]) => `${field}: ${className}`),
    ]),
  async inputs(sources): Promise<string[]> {
    const graph = await sources.graph();
    const types = graph
      .overallInputs()
      .sort()
      .map((name) => graph.datasetTypes.get(name)!.datasetType);
    return types.map(
      ({ name, dimensions, storageClass }) => `${name} {${dimensions.names.join(", ")}} ${storageClass}`,
    );
  },
  "pipeline-graph": async ({ graph }) => [pipelineToText(await graph())],
  "task-graph": async ({ graph }) => [pipelineToText(await graph(), { datasetTypes: false })],
  async config({ graph }, argument): Promise<string[]> {
    const { tasks, pattern } = choose(await graph(), argument);
    const glob = pattern.replace(/:NOIGNORECASE$/, "");
    const folded = (text: string): string => (glob === pattern ? text.toLowerCase() : text);
    const matches = globMatcher(folded(`*${glob}`));
    return (await configsOf(tasks)).flatMap(({ task, fields: all }) => {
      const fields = all.filter(({ field }) => matches(folded(`config.${field}`)));
      return [heading("Configuration", task.label), ...fields.map(({ text }) => text)];
    });
  },
  async "dump-config"({ graph }, label): Promise<string[]> {
    return choose(await graph(), label && `${label}::`).tasks.flatMap((task) => [
      heading("Configuration", task.label),
      configWithoutSecrets(task.configText),
    ]);
  },
  async history({ graph }, argument): Promise<string[]> {
    const { tasks, pattern } = choose(await graph(), argument);
    if (!pattern) throw new UsageError("Say which field to trace: --show history=[LABEL::]PATTERN.");
    const fields = (await configsOf(tasks)).flatMap(({ task, fields: own }) =>
      own.map((field) => ({ ...field, label: task.label })),
    );
    const found = fields.filter(({ field }) => globMatcher(pattern)(field));
    if (found.length === 0) {
      const known = fields.map(({ field }) => field);
      throw new CommandError(`No config field matches "${pattern}".${didYouMean(pattern, known)}`);
    }
    return found.flatMap(({ label, field, history }) => {
      const width = Math.max(...history.map(({ value }) => value.length));
      return [
        heading("Configuration field", label),
        field,
        ...history.map(({ value, source }) => `${value.padEnd(width)}  ${source}`),
      ];
    });
  },
};

export function checkShowItem(item: string): string {
  const [name = ""] = item.split("=");
  const known = [...Object.keys(ITEMS), ...GRAPH_SHOW_ITEMS];
  if (known.includes(name)) return item;
  throw new UsageError(
    `There is no item "${name}" to show.${didYouMean(name, known) || ` Choose from: ${known.join(", ")}.`}`,
  );
}

/** Prints the items that describe a pipeline, in the order given, and skips those of a quantum graph. */
export async function showPipelineItems(
  items: readonly string[],
  sources: Sources,
  context: CommandContext,
): Promise<void> {
  for (const item of items) {
    const [name = "", ...rest] = item.split("=");
    for (const line of (await ITEMS[name]?.(sources, rest.join("="))) ?? []) context.print(withoutSecrets(line));
  }
}
