// The flags that say which pipeline to use, shared by `build`, `lint`, `qgraph` and `run`.

import { resolve } from "node:path";
import { DimensionUniverse, type Registry } from "@skybutler/daf-butler";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";
import { Pipeline, type PipelineGraph, pipelineToDot, pipelineToMermaid } from "@skybutler/pipe-base";
import { defaultPythonLabel, formatLocation, isPythonClass } from "@skybutler/pipe-base/internal";
import {
  type CommandContext,
  option,
  optionGroup,
  splitCommas,
  UsageError,
  type ValuesOf,
} from "../framework/index.ts";
import { pythonOption } from "../shared/options.ts";
import { checkShowItem, showPipelineItems } from "./show-pipeline.ts";

/** The flags that define the pipeline, without those that save, draw or show it. */
export const definitionFlags = optionGroup("Pipeline", {
  pipeline: option.text("-p, --pipeline <file>", "A pipeline's YAML file; FILE#a,b keeps those tasks or subsets."),
  task: option.repeated(
    "-t, --task <class[:label]>",
    "Add a task, as package#Export, ./file.ts#Export or a Python name.",
  ),
  deleteTask: option.repeated("--delete <label>", "Remove a task."),
  config: option.repeated(
    "-c, --config <label:name=value>",
    "Set a config field; the label `parameters` sets a parameter.",
  ),
  configFile: option.repeated("-C, --config-file <label:file>", "Apply a file of `config.name = value` lines."),
  instrument: option.repeated("--instrument <class>", "The instrument whose config overrides apply."),
  python: pythonOption,
  selectTasks: option.text("--select-tasks <expression>", 'Keep the tasks that match, such as ">=isr & ~coadds".'),
});

export const pipelineFlags = optionGroup("Pipeline", {
  ...definitionFlags,
  savePipeline: option.text("-s, --save-pipeline <file>", "Write the pipeline as one YAML file."),
  pipelineDot: option.text("--pipeline-dot <file>", "Draw the pipeline for GraphViz."),
  pipelineMermaid: option.text("--pipeline-mermaid <file>", "Draw the pipeline for Mermaid."),
  show: option
    .list(
      "--show <item>",
      "Print pipeline, subsets, tasks, inputs, pipeline-graph, task-graph, config[=[LABEL::]PATTERN], " +
        "dump-config[=LABEL] or history=[LABEL::]PATTERN; with a quantum graph also graph, workflow or uri.",
    )
    .map((items) => items.map(checkShowItem)),
});

export type PipelineFlags = ValuesOf<typeof pipelineFlags>;

function split(flag: string, value: string, pattern: RegExp, form: string): string[] {
  const parts = pattern.exec(value)?.slice(1);
  if (!parts) throw new UsageError(`${flag} takes ${form}, not "${value}".`);
  return parts;
}

export function applyAction(pipeline: Pipeline, key: string, value: string): void {
  if (key === "task") {
    const [className, label] = split("--task", value, /^(.+?)(?::([\w-]+))?$/, "CLASS or CLASS:LABEL");
    pipeline.addTask(className!, label, { file: "--task" });
  } else if (key === "deleteTask") pipeline.removeTask(value, { file: "--delete" });
  else if (key === "instrument") pipeline.addInstrument(value, { file: "--instrument" });
  else if (key === "config") {
    const [label, field, text] = split("--config", value, /^([^:=]+):([^=]+)=(.*)$/s, "LABEL:NAME=VALUE");
    pipeline.addConfigOverride(label!, field!.trim(), text, { file: "--config" });
  } else if (key === "configFile") {
    for (const item of splitCommas([value])) {
      const [label, file] = split("--config-file", item, /^([^:]+):(.+)$/, "LABEL:FILE");
      pipeline.addConfigFile(label!, file!, { file: "--config-file" });
    }
  }
}

/** The part of a graph that `--select-tasks` names, or all of it. */
export function selectedTasks(graph: PipelineGraph, { selectTasks: expression }: PipelineFlags): PipelineGraph {
  if (!expression) return graph;
  const selected = graph.select(expression);
  if (selected.tasks.size > 0) return selected;
  throw new UsageError(`--select-tasks "${expression}" matches no task. See how they connect with --show task-graph.`);
}

/** Whether the flags name any pipeline or task. */
export function hasPipeline({ pipeline, task = [] }: Partial<PipelineFlags>): boolean {
  return pipeline !== undefined || task.length > 0;
}

export function requirePipeline(flags: Pick<PipelineFlags, "pipeline" | "task">): void {
  if (!hasPipeline(flags)) throw new UsageError("There is no pipeline. Name a file with -p, or add a task with -t.");
}

/** Refuses an image's file extension for Mermaid output, which is only text. */
export function refuseMermaidPicture(flag: string, file: string | undefined): void {
  if (!/\.(png|svg)$/i.test(file ?? "")) return;
  throw new UsageError(`${flag} writes Mermaid text, not pictures. Name a .mmd file, and render that.`);
}

/** The pipeline of `-p`, changed by `-t`, `--delete`, `-c`, `-C` and `--instrument` in the order given. */
export async function readPipeline(flags: Pick<PipelineFlags, "pipeline">, context: CommandContext): Promise<Pipeline> {
  const pipeline = flags.pipeline === undefined ? new Pipeline() : await Pipeline.fromUri(flags.pipeline);
  for (const { key, value } of context.given) {
    const lacksLabel = key === "task" && isPythonClass(value);
    applyAction(pipeline, key, lacksLabel ? `${value}:${await defaultPythonLabel(value)}` : value);
  }
  return pipeline;
}

export interface BuiltPipeline {
  readonly pipeline: Pipeline;
  /** Whether a flag has had the tasks imported already. */
  readonly isImported: boolean;
  /** The selected tasks, not yet resolved. */
  graph(): Promise<PipelineGraph>;
}

/**
 * Reads the pipeline and acts on every flag above that saves, draws or shows it; tasks are imported only if one of
 * those needs them.
 */
export async function buildPipeline(
  flags: PipelineFlags,
  context: CommandContext,
  registry?: Registry,
  onRead?: (pipeline: Pipeline) => void,
): Promise<BuiltPipeline> {
  const pipeline = await readPipeline(flags, context);
  onRead?.(pipeline);
  for (const { message, location, minor } of pipeline.warnings) {
    context.log[minor ? "verbose" : "warning"](location ? `${formatLocation(location)}: ${message}` : message);
  }
  let made: Promise<PipelineGraph> | undefined;
  const selected = (): Promise<PipelineGraph> => {
    made ??= pipeline.toGraph().then((graph) => selectedTasks(graph, flags));
    return made;
  };
  const drawable = async (): Promise<PipelineGraph> => {
    const graph = (await selected()).copy();
    if (registry) await graph.resolve(registry, { visualizationOnly: true });
    else graph.resolveWith({ universe: DimensionUniverse.default(), visualizationOnly: true });
    return graph;
  };
  refuseMermaidPicture("--pipeline-mermaid", flags.pipelineMermaid);
  const shown = flags.selectTasks ? pipeline.subsetFromLabels((await selected()).tasks.keys()) : pipeline;
  if (flags.savePipeline) await shown.writeToUri(flags.savePipeline);
  if (flags.pipelineDot) await writeFileAtomically(resolve(flags.pipelineDot), pipelineToDot(await drawable()));
  if (flags.pipelineMermaid)
    await writeFileAtomically(resolve(flags.pipelineMermaid), pipelineToMermaid(await drawable()));
  await showPipelineItems(flags.show, { pipeline: shown, graph: drawable }, context);
  return { pipeline, isImported: made !== undefined, graph: selected };
}

/** For a command that only shows its pipeline: `buildPipeline`, then a check of the tasks and their dataset types. */
export async function showPipeline(flags: PipelineFlags, context: CommandContext, registry?: Registry): Promise<void> {
  const graph = await (await buildPipeline(flags, context, registry)).graph();
  if (registry) await graph.resolve(registry);
}
