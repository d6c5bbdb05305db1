import type { Butler } from "@skybutler/daf-butler";
import { checkOptions, groupBy } from "@skybutler/daf-butler/internal";
import type { QuantumNode } from "@skybutler/pipe-base";
import { countQuanta, printableDataId } from "../reporting/wording.ts";
import { earlierOutputsOf, type RunOptions } from "./execute-run.ts";
import type { PreparedRun } from "./prepare-run.ts";

/** What `executeRun` would do and why, as lines. Each reason lists up to `limit` data IDs. With `slurm`, it lists the jobs too. */
export async function describeRun(
  butler: Butler,
  prepared: PreparedRun,
  options: { limit?: number } & Pick<RunOptions, "slurm" | "coresPerQuantum" | "memoryPerQuantum" | "fixup"> = {},
): Promise<string[]> {
  checkOptions("describeRun", options, {
    limit: true,
    slurm: true,
    coresPerQuantum: true,
    memoryPerQuantum: true,
    fixup: true,
  });
  const { limit = 20 } = options;
  const { graph, reuse, collections } = prepared;
  const earlier = await earlierOutputsOf(butler, prepared);
  const reasonFor = ({ index, nodeId }: QuantumNode): string => {
    if (earlier.has(index)) return "an earlier attempt did not finish";
    return reuse?.reasons.get(nodeId) ?? (collections.extendRun ? "it is not in the run yet" : "the run is new");
  };
  const lines: string[] = [];
  let total = 0;
  for (const label of graph.pipelineGraph.tasks.keys()) {
    const nodes = graph.getNodesForTask(label);
    const pending = nodes.filter(({ index }) => !earlier.get(index)?.isFinished);
    const [kept, reused] = [nodes.length - pending.length, reuse?.reused.get(label)];
    lines.push(
      `${label}: ${pending.length} to run${reused ? `, ${reused} reused` : ""}${kept ? `, ${kept} done` : ""}`,
    );
    total += pending.length;
    for (const [reason, group] of groupBy(pending, reasonFor)) {
      lines.push(`  ${group.length} because ${reason}`);
      for (const { dataId } of group.slice(0, limit)) lines.push(`    ${printableDataId(dataId)}`);
      if (group.length > limit) lines.push(`    and ${group.length - limit} more`);
    }
  }
  if (options.slurm && total > 0) {
    const { describeJobs } = await import("./describe-jobs.ts");
    lines.push(...(await describeJobs(butler, prepared, options, (index) => !earlier.get(index)?.isFinished)));
  }
  return [
    ...lines,
    total > 0
      ? `${countQuanta(total)} would run. Nothing was written.`
      : "Nothing would run: everything is done or reused.",
  ];
}
