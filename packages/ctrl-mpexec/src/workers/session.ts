import { codeDigestOf, type PipelineGraph, type QuantumGraph } from "@skybutler/pipe-base";
import type { ExecutionOptions } from "../scheduling/options.ts";
import { packRecords } from "./packing.ts";
import type { QuantumSettings, Session } from "./transport.ts";

export function codeDigests({ tasks }: PipelineGraph): Session["codeDigests"] {
  return Object.fromEntries(
    [...tasks].flatMap(([label, task]) => (task.isImported ? [[label, codeDigestOf(task)]] : [])),
  );
}

/** What workers need to know for one graph. */
export function makeSession(
  graph: QuantumGraph,
  repository: { readonly location: string; readonly searchPaths?: readonly string[] | undefined },
  { raiseOnPartialOutputs = true, debug = false, logLevel = 20 }: ExecutionOptions,
  jobMetadata?: QuantumSettings["jobMetadata"],
): Session {
  return {
    repository: repository.location,
    outputRun: graph.header.outputRun,
    quanta: graph.size,
    searchPaths: repository.searchPaths ?? [],
    universe: graph.universe.config,
    pipelineGraph: graph.pipelineGraph.toJSON(),
    taskPath: graph.pipelineGraph.taskPath,
    codeDigests: codeDigests(graph.pipelineGraph),
    dimensionRecords: packRecords(graph.dimensionRecords),
    settings: { raiseOnPartialOutputs, debug, logLevel, jobMetadata },
  };
}
