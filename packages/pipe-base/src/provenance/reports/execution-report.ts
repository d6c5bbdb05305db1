import type { Butler, DataIdMapping } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "../../graphs/quantum-graph.ts";
import { ENDINGS } from "../files/status.ts";
import { errorsInLog, scanRun } from "./scan-run.ts";

/** What became of the predicted datasets of one type. `not_produced` counts those that a success left out. */
export interface OutputCounts {
  produced: number;
  failed: number;
  not_produced: number;
  blocked: number;
  expected: number;
}

/** One task of `reportExecution`, under the names that Python's YAML file has. */
export interface TaskExecutionReport {
  readonly outputs: Record<string, OutputCounts>;
  n_quanta_blocked: number;
  n_succeeded: number;
  n_expected: number;
  /** By the id of the quantum. */
  readonly failed_quanta: Record<string, { readonly data_id: DataIdMapping; readonly error?: string[] }>;
}

/**
 * Compares one plan with what its run holds, by task label. As in Python, every job is taken to have ended, so a
 * quantum that left nothing has failed unless it is blocked. With `logs`, each failure gets the errors of its log.
 */
export async function reportExecution(
  butler: Butler,
  graph: QuantumGraph,
  options: { readonly logs?: boolean } = {},
): Promise<Record<string, TaskExecutionReport>> {
  checkOptions("reportExecution", options, { logs: true });
  const { logs = true } = options;
  const tasks = new Map<string, TaskExecutionReport>();
  for (const label of graph.pipelineGraph.tasks.keys())
    tasks.set(label, { outputs: {}, n_quanta_blocked: 0, n_succeeded: 0, n_expected: 0, failed_quanta: {} });
  for await (const { node, outputs, status, log } of scanRun(butler, graph, "FAILED")) {
    const report = tasks.get(node.taskLabel)!;
    const ending = ENDINGS[status];
    report.n_expected++;
    if (ending === "succeeded") report.n_succeeded++;
    else if (ending === "blocked") report.n_quanta_blocked++;
    else {
      const error = logs ? { error: log ? await errorsInLog(butler, log) : [] } : {};
      report.failed_quanta[node.nodeId] = { data_id: node.dataId.required, ...error };
    }
    const { metadataOutput, logOutput } = node.taskNode;
    for (const { predicted, found } of outputs) {
      const { name } = predicted.datasetType;
      if (name === metadataOutput.datasetTypeName || name === logOutput?.datasetTypeName) continue;
      if (!Object.hasOwn(report.outputs, name))
        report.outputs[name] = { produced: 0, failed: 0, not_produced: 0, blocked: 0, expected: 0 };
      const counts = report.outputs[name]!;
      counts.expected++;
      counts[
        found ? "produced" : ending === "succeeded" ? "not_produced" : ending === "blocked" ? "blocked" : "failed"
      ]++;
    }
  }
  return Object.fromEntries(tasks);
}
