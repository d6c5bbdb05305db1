import {
  describeRun,
  executeRun,
  LocalPool,
  type PreparedRun,
  QueueTransport,
  type SlurmOptions,
  type Transport,
} from "@skybutler/ctrl-mpexec";
import { findCampaign, importFixup } from "@skybutler/ctrl-mpexec/internal";
import type { Butler } from "@skybutler/daf-butler";
import { urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import { type CommandContext, defineCommand, quoteCommandLine, UsageError } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { executionOptions, poolOptions } from "./execution-flags.ts";
import { hasPipeline, showPipeline } from "./pipeline-flags.ts";
import { checkGraphFlags, presentGraph } from "./planning.ts";
import { prepareFromFlags } from "./prepare-run.ts";
import { type RunFlags, runFlags } from "./run-flags.ts";
import { showsOnlyPipeline } from "./show-pipeline.ts";
import { slurmOptions } from "./slurm-flags.ts";
import { supervise } from "./supervise.ts";

const writes = (flags: RunFlags): boolean => !flags.dryRun && flags.show.length === 0;
const executes = (flags: RunFlags): boolean => writes(flags) && !flags.initOnly;
const executesHere = (flags: RunFlags): boolean => executes(flags) && !flags.slurm;

function announce({ graph, reuse, resumed }: PreparedRun, flags: RunFlags, context: CommandContext): void {
  const reused = [...(reuse?.reused.values() ?? [])].reduce((sum, quanta) => sum + quanta, 0);
  const source = flags.reuse.join(", ") || flags.output;
  if (resumed) context.log.info(`Resuming the run "${graph.header.outputRun}".`);
  if (graph.size === 0 && reused > 0)
    context.print(`Nothing to do: everything is reused from ${source} (${reused} quanta).`);
  else if (graph.size === 0) context.print("Nothing to do: everything is already done.");
  else if (reused > 0) context.print(`Reusing ${reused} of ${reused + graph.size} quanta from ${source}.`);
}

/** A campaign that is under way is resumed where its jobs are, with or without `--slurm`. */
async function isCampaignResumed({ graph, resumed }: PreparedRun, flags: RunFlags, butler: Butler): Promise<boolean> {
  if (resumed !== "stored" || flags.queue !== undefined) return false;
  return (await findCampaign(butler, graph.header.outputRun))?.isUnderWay === true;
}

function printHowToFollow({ graph }: PreparedRun, flags: RunFlags, { print }: CommandContext): void {
  const output = flags.output === undefined ? ["--output-run", graph.header.outputRun] : ["-o", flags.output];
  const campaign = quoteCommandLine(["-b", urlWithoutSecrets(flags.butlerConfig), ...output]);
  print(`To follow it: pipetask status ${campaign}`);
  print(`To end it:    pipetask cancel ${campaign}`);
}

async function run(flags: RunFlags, context: CommandContext, butler: Butler, pool: Transport): Promise<number> {
  const asked = await slurmOptions(flags, context);
  if (hasPipeline(flags) && showsOnlyPipeline(flags.show)) {
    await showPipeline(flags, context, butler.registry);
    context.log.info("Nothing was planned or run, since --show asked only about the pipeline.");
    return 0;
  }
  const fixup = flags.graphFixup === undefined ? undefined : await importFixup(flags.graphFixup);
  const prepared = await prepareFromFlags(flags, context, butler, (classes) => {
    // Importing takes Python many seconds, so workers do it while the planner does.
    if (executesHere(flags) && pool instanceof LocalPool) pool.warmUpPython(classes);
  });
  if (prepared.resumed === "stored") await presentGraph(prepared.graph, flags, context, butler);
  if (flags.show.length > 0) {
    context.log.info("Nothing was run, since --show was given.");
    return 0;
  }
  const isAdopted = !asked && (await isCampaignResumed(prepared, flags, butler));
  if (isAdopted) context.log.info("Its campaign is under way, so it goes on in Slurm.");
  const chosen = isAdopted ? await slurmOptions({ ...flags, slurm: true }, context) : asked;
  const pythonThreads = flags.enableImplicitThreading ? 0 : undefined;
  const slurm: SlurmOptions | undefined = chosen && {
    ...chosen,
    detach: flags.detach,
    summaryFile: flags.summary,
    pythonThreads,
  };
  if (flags.dryRun) {
    const { coresPerQuantum, memoryPerQuantum } = flags;
    const limit = context.log.threshold() < 20 ? Number.POSITIVE_INFINITY : undefined;
    const options = { limit, slurm, coresPerQuantum, memoryPerQuantum, fixup };
    for (const line of await describeRun(butler, prepared, options)) context.print(line);
    return 0;
  }
  announce(prepared, flags, context);
  const { registerDatasetTypes, clobberOutputs, initOnly, skipInitWrites } = flags;
  const writing = { registerDatasetTypes, clobberOutputs, initOnly, skipInitWrites, saveVersions: !flags.noVersions };
  const onExecuted = pool instanceof LocalPool ? (): void => void pool.close() : undefined;
  const options = { ...executionOptions(flags, context), ...writing, fixup, transport: pool, slurm, onExecuted };
  const resumeWords = flags.resume ? context.commandLine : [...context.commandLine, "--resume"];
  let isDetached = false;
  const status = await supervise(flags, context, resumeWords, async (watch) => {
    const result = await executeRun(butler, prepared, { ...options, ...watch });
    isDetached = result?.stopped === "detached";
    return result;
  });
  if (isDetached) printHowToFollow(prepared, flags, context);
  if (initOnly && prepared.graph.size > 0)
    context.print(`The run "${prepared.graph.header.outputRun}" is ready. Nothing was executed.`);
  return status;
}

function checkBackEndFlags(flags: RunFlags): void {
  if (flags.detach && !flags.slurm) throw new UsageError("--detach needs --slurm.");
  if (flags.slurm && flags.queue !== undefined) throw new UsageError("Give --slurm or --queue, but not both.");
  const elsewhere = flags.slurm ? "--slurm" : flags.queue === undefined ? undefined : "--queue";
  if (elsewhere && executes(flags) && (flags.profile !== undefined || flags.pdb || flags.coverage))
    throw new UsageError(`--profile, --pdb and --coverage act on local workers, so they cannot go with ${elsewhere}.`);
}

/** Connects to the queue. This comes before planning, so that a wrong address is reported at once. */
function connectQueue(queue: string, flags: RunFlags, { log }: CommandContext): Promise<Transport> {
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
    "pipetask run -b repo -p survey.yaml -i Cam/defaults -o u/me/try --slurm --slurm-config site.yaml --detach",
    "pipetask run -b repo -p survey.yaml -c warp:order=5 -o u/me/try --reuse u/me/try --dry-run",
  ],
  options: runFlags,
  async run(flags, context): Promise<number> {
    checkGraphFlags(flags);
    checkBackEndFlags(flags);
    const pool =
      flags.queue !== undefined && executes(flags)
        ? await connectQueue(flags.queue, flags, context)
        : new LocalPool(poolOptions(flags, context));
    let butler: Butler | undefined;
    try {
      if (executesHere(flags) && !flags.pdb && pool instanceof LocalPool) pool.warmUp();
      butler = await openButler(flags.butlerConfig, context, { writeable: writes(flags) });
      return await run(flags, context, butler, pool);
    } finally {
      await Promise.all([pool.close(), butler?.close()]);
    }
  },
});
