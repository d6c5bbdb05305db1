import type { QuantumGraph, TaskNode } from "@skybutler/pipe-base";
import { codeDigestOf } from "@skybutler/pipe-base/internal";
import { PROTOCOL_VERSION, type QuantumSettings, type Session, type SessionTask } from "../protocol/jobs.ts";
import { packRecords } from "../protocol/packing.ts";
import type { ExecutionOptions } from "../scheduler/options.ts";

function describe(graph: QuantumGraph, task: TaskNode): SessionTask {
  const { language, codeVersion } = task.traits;
  // A TypeScript task runs on the worker's own copy of Skybutler, whose version the digest counts too.
  const code = language === "python" ? codeVersion : codeDigestOf(task);
  return { language, quanta: graph.getNumberOfQuantaForTask(task.label), code };
}

/** What workers need to know for one graph, whose tasks must be imported. */
export function makeSession(
  graph: QuantumGraph,
  repository: { readonly location: string; readonly searchPaths?: readonly string[] | undefined },
  { raiseOnPartialOutputs = true, debug = false, logLevel = 20 }: ExecutionOptions,
  jobMetadata?: QuantumSettings["jobMetadata"],
): Session {
  return {
    protocol: PROTOCOL_VERSION,
    repository: repository.location,
    outputRun: graph.header.outputRun,
    quanta: graph.size,
    searchPaths: repository.searchPaths ?? [],
    universe: graph.universe.config,
    pipelineGraph: graph.pipelineGraph.toJSON(),
    taskPath: graph.pipelineGraph.taskPath,
    tasks: Object.fromEntries(Array.from(graph.pipelineGraph.tasks, ([label, task]) => [label, describe(graph, task)])),
    dimensionRecords: packRecords(graph.dimensionRecords),
    settings: { raiseOnPartialOutputs, debug, logLevel, jobMetadata },
  };
}
