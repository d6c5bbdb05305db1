import type { Butler } from "@skybutler/daf-butler";
import type { Pipeline } from "@skybutler/pipe-base";
import { type PipelineToPlan, planAhead, settledPipeline } from "@skybutler/pipe-base/internal";
import { type CommandContext, CommandLog, type LogMessage } from "../framework/index.ts";
import { applyMockFlags, type MockFlags } from "./mock-flags.ts";
import { buildPipeline, type PipelineFlags, requirePipeline, selectedTasks } from "./pipeline-flags.ts";

/** Keeps the messages of a plan that may yet be dropped. */
class HeldLog extends CommandLog {
  #held: LogMessage[] | undefined = [];

  override write(entry: LogMessage): void {
    if (this.#held) this.#held.push({ time: new Date(), ...entry });
    else super.write(entry);
  }

  drop(): void {
    this.#held = undefined;
  }

  release(): void {
    for (const entry of this.#held ?? []) super.write(entry);
    this.drop();
  }
}

/**
 * Calls `plan` with the pipeline that the flags describe, ready for a builder, and with the context to log to. As with
 * `planAhead`, it may be called a second time. `onRead` is told of the pipeline before any task is imported.
 */
export async function withPipelineToPlan<T>(
  flags: PipelineFlags & MockFlags,
  context: CommandContext,
  butler: Butler,
  plan: (source: PipelineToPlan, context: CommandContext) => Promise<T>,
  onRead?: (pipeline: Pipeline) => void,
): Promise<T> {
  requirePipeline(flags);
  // Mocks have dataset types of their own, so the real ones need not suit the repository.
  const built = await buildPipeline(flags, context, flags.mock ? undefined : butler.registry, onRead);
  let held: HeldLog | undefined;
  const attempt = async (source: PipelineToPlan): Promise<T> => {
    const { log, terminal } = context;
    held = source.isProvisional ? new HeldLog(log.name, log.settings, terminal) : undefined;
    const selected = built.isImported ? source.pipelineGraph : selectedTasks(source.pipelineGraph, flags);
    const pipelineGraph = await applyMockFlags(selected, flags);
    await pipelineGraph.resolve(butler.registry);
    const verify = async (): Promise<void> => {
      await source.verify();
      held?.release();
    };
    return plan({ ...source, pipelineGraph, verify }, { ...context, log: held ?? log });
  };
  try {
    if (built.isImported) return await attempt(settledPipeline(await built.graph()));
    return await planAhead(built.pipeline, attempt, () => held?.drop());
  } finally {
    held?.release();
  }
}
