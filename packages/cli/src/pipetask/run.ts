import {
  describeRun,
  executeRun,
  LocalPool,
  type PreparedRun,
  QueueTransport,
  type Transport,
} from "@skybutler/ctrl-mpexec";
import { importFixup } from "@skybutler/ctrl-mpexec/internal";
import type { Butler } from "@skybutler/daf-butler";
import { type CommandContext, defineCommand, UsageError } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { executionOptions, poolOptions } from "./execution-flags.ts";
import { hasPipeline, loadPipelineGraph } from "./pipeline-flags.ts";
import { checkGraphFlags, presentGraph } from "./planning.ts";
import { prepareFromFlags } from "./prepare-run.ts";
import { type RunFlags, runFlags } from "./run-flags.ts";
import { showsOnlyPipeline } from "./show-pipeline.ts";
import { supervise } from "./supervise.ts";

const writes = (flags: RunFlags): boolean => !flags.dryRun && flags.show.length === 0;
const executes = (flags: RunFlags): boolean => writes(flags) && !flags.initOnly;

function announce({ graph, reuse, resumed }: PreparedRun, flags: RunFlags, context: CommandContext): void {
  const reused = [...(reuse?.reused.values() ?? [])].reduce((sum, quanta) => sum + quanta, 0);
  const source = flags.reuse.join(", ") || flags.output;
  if (resumed) context.log.info(`Resuming the run "${graph.header.outputRun}".`);
  if (graph.size === 0 && reused > 0)
    context.print(`Nothing to do: everything is reused from ${source} (${reused} quanta).`);
  else if (graph.size === 0) context.print("Nothing to do: everything is already done.");
  else if (reused > 0) context.print(`Reusing ${reused} of ${reused + graph.size} quanta from ${source}.`);
}

async function run(flags: RunFlags, context: CommandContext, butler: Butler, pool: Transport): Promise<number> {
  if (hasPipeline(flags) && showsOnlyPipeline(flags.show)) {
    await loadPipelineGraph(flags, context, butler.registry);
    context.log.info("Nothing was planned or run, since --show asked only about the pipeline.");
    return 0;
  }
  const fixup = flags.graphFixup === undefined ? undefined : await importFixup(flags.graphFixup);
  const prepared = await prepareFromFlags(flags, context, butler, (classes) => {
    // Importing takes Python many seconds, so workers do it while the planner does.
    if (executes(flags) && pool instanceof LocalPool) pool.warmUpPython(classes);
  });
  if (prepared.resumed === "stored") await presentGraph(prepared.graph, flags, context, butler);
  if (flags.show.length > 0) {
    context.log.info("Nothing was run, since --show was given.");
    return 0;
  }
  if (flags.dryRun) {
    const limit = context.log.threshold() < 20 ? Number.POSITIVE_INFINITY : undefined;
    for (const line of await describeRun(butler, prepared, { limit })) context.print(line);
    return 0;
  }
  announce(prepared, flags, context);
  const { registerDatasetTypes, clobberOutputs, initOnly, skipInitWrites } = flags;
  const writing = { registerDatasetTypes, clobberOutputs, initOnly, skipInitWrites, saveVersions: !flags.noVersions };
  const onExecuted = pool instanceof LocalPool ? (): void => void pool.close() : undefined;
  const options = { ...executionOptions(flags, context), ...writing, fixup, transport: pool, onExecuted };
  const resumeWords = flags.resume ? context.commandLine : [...context.commandLine, "--resume"];
  const status = await supervise(flags, context, resumeWords, (watch) =>
    executeRun(butler, prepared, { ...options, ...watch }),
  );
  if (initOnly && prepared.graph.size > 0)
    context.print(`The run "${prepared.graph.header.outputRun}" is ready. Nothing was executed.`);
  return status;
}

/** Connects to the queue. This comes before planning, so that a wrong address is reported at once. */
function connectQueue(queue: string, flags: RunFlags, { log }: CommandContext): Promise<Transport> {
  if (flags.profile !== undefined || flags.pdb || flags.coverage) {
    throw new UsageError("--profile, --pdb and --coverage act on local workers, so they cannot go with --queue.");
  }
  if (flags.processes > 1) log.info('-j has no effect with --queue: each "pipetask worker" has its own.');
  return QueueTransport.connect(queue, { notice: (message) => log.warning(message) });
}

export default defineCommand({
  description:
    "Plan a pipeline, or load a saved graph, and execute it in worker processes. A failed quantum blocks only those " +
    "that need it. Whatever stops the command, the same one with --resume finishes the run.",
  examples: [
    `pipetask run -b repo -p survey.yaml -i Cam/defaults -o u/me/try -d "band = 'r'" --register-dataset-types -j 4`,
    "pipetask run -b repo -o u/me/try --resume",
    "pipetask run -b repo -p survey.yaml -c warp:order=5 -o u/me/try --reuse u/me/try --dry-run",
  ],
  options: runFlags,
  async run(flags, context): Promise<number> {
    checkGraphFlags(flags);
    const pool =
      flags.queue !== undefined && executes(flags)
        ? await connectQueue(flags.queue, flags, context)
        : new LocalPool(poolOptions(flags, context));
    let butler: Butler | undefined;
    try {
      if (executes(flags) && !flags.pdb && pool instanceof LocalPool) pool.warmUp();
      butler = await openButler(flags.butlerConfig, context, { writeable: writes(flags) });
      return await run(flags, context, butler, pool);
    } finally {
      await Promise.all([pool.close(), butler?.close()]);
    }
  },
});
