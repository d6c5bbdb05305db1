import type { QuantumModel } from "../files/models.ts";
import { QuantumAttemptStatus } from "../files/status.ts";
import type { ProvenanceQuantumGraphReader } from "./reader.ts";

/** What the successful quanta of one task used in a run. */
export interface TaskUsage {
  readonly quanta: number;
  /** By the clock, for all of them and for the slowest. */
  readonly seconds: number;
  readonly longest: number;
  /** The highest peak, in bytes. */
  readonly memory: number;
}

/** The usage of each task that has any, by label. It keeps no quantum in memory, so it suits a run of any size. */
export async function readTaskUsage(reader: ProvenanceQuantumGraphReader): Promise<Map<string, TaskUsage>> {
  const byTask = new Map<string, TaskUsage>();
  await reader.file.forEach<QuantumModel>("quanta", ({ task_label: label, attempts }) => {
    const last = attempts?.at(-1);
    const usage = last?.status === QuantumAttemptStatus.SUCCESSFUL ? last.resource_usage : undefined;
    if (!usage) return;
    const own = usage.prep_time + usage.init_time + usage.run_time;
    const { quanta = 0, seconds = 0, longest = 0, memory = 0 } = byTask.get(label) ?? {};
    byTask.set(label, {
      quanta: quanta + 1,
      seconds: seconds + own,
      longest: Math.max(longest, own),
      memory: Math.max(memory, usage.memory),
    });
  });
  return byTask;
}
