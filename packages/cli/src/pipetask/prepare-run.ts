// Comes by the graph that `pipetask run` is to execute: from a file, from planning, or else from the run itself.
import { resolve } from "node:path";
import { type PlanOptions, type PreparedRun, prepareRun } from "@skybutler/ctrl-mpexec";
import type { Butler } from "@skybutler/daf-butler";
import type { Pipeline, QuantumGraph } from "@skybutler/pipe-base";
import { type PipelineToPlan, taskLanguageOf } from "@skybutler/pipe-base/internal";
import { type CommandContext, CommandError, UsageError } from "../framework/index.ts";
import { hasPipeline } from "./pipeline-flags.ts";
import { withPipelineToPlan } from "./pipeline-to-plan.ts";
import { loadGraph, planGraph, planWholeRun, presentGraph } from "./planning.ts";
import { collectionOptions } from "./planning-flags.ts";
import { fingerprint, type RunFlags } from "./run-flags.ts";

async function fromFile(flags: RunFlags, context: CommandContext, butler: Butler): Promise<PlanOptions> {
  const graph = await loadGraph(flags, context, { universe: butler.dimensions });
  if (graph.size === 0)
    throw new CommandError(`${flags.qgraph} holds no quanta. Plan again with -p, which will say why.`);
  return {
    outputRun: flags.outputRun ?? graph.header.outputRun,
    command: fingerprint(flags, { graph }),
    async plan(_collections, _finishing, isCheck): Promise<QuantumGraph> {
      if (!isCheck) await presentGraph(graph, flags, context, butler);
      return graph;
    },
  };
}

function fromPipeline(flags: RunFlags, context: CommandContext, butler: Butler, source: PipelineToPlan): PlanOptions {
  const pipeline = source.pipelineGraph;
  return {
    command: fingerprint(flags, { pipeline }),
    // A stored plan's tasks then come from where this command's do, if the project has been moved or copied.
    taskPath: pipeline.taskPath,
    plan(collections, finishing, isCheck): Promise<QuantumGraph> {
      if (isCheck) return planWholeRun(flags, context, { butler, ...collections }, pipeline);
      // The whole plan is stored for a run that is being finished; the executor passes over what is done.
      const planning = finishing ? { ...flags, extendRun: false, skipExisting: false, clobberOutputs: true } : flags;
      const allowAllSkipped = flags.resume || flags.reuse.length > 0;
      return planGraph(planning, context, { butler, ...collections, allowAllSkipped }, source);
    },
  };
}

/** It only reads the repository. `onPythonTasks` gets the classes of a pipeline's Python tasks before they are imported. */
export async function prepareFromFlags(
  flags: RunFlags,
  context: CommandContext,
  butler: Butler,
  onPythonTasks: (classes: string[]) => void,
): Promise<PreparedRun> {
  const prepare = (options: PlanOptions, { log }: CommandContext): Promise<PreparedRun> =>
    prepareRun(butler, {
      ...collectionOptions(flags),
      ...options,
      resume: flags.resume,
      reuse: flags.reuse,
      taskPath: flags.taskPath ? resolve(flags.taskPath) : options.taskPath,
      notice: (message) => log.warning(message),
    });
  if (flags.qgraph !== undefined) return prepare(await fromFile(flags, context, butler), context);
  if (!hasPipeline(flags)) {
    if (flags.resume) return prepare({}, context);
    throw new UsageError("There is nothing to run. Name a pipeline with -p, a task with -t, or a saved graph with -g.");
  }
  const onRead = ({ tasks }: Pipeline): void => {
    const isPython = (taskClassName: string): boolean => taskLanguageOf({ taskClassName, configText: "" }) === "python";
    const classes = [...tasks.values()].filter(isPython);
    if (classes.length > 0) onPythonTasks(classes);
  };
  const plan = (source: PipelineToPlan, held: CommandContext): Promise<PreparedRun> =>
    prepare(fromPipeline(flags, held, butler, source), held);
  return withPipelineToPlan(flags, context, butler, plan, onRead);
}
