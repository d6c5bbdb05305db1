import type { QuantumGraph } from "@skybutler/pipe-base";
import type { QuantumSettings, Session } from "../protocol/jobs.ts";
import { PROTOCOL_VERSION } from "../protocol/jobs.ts";
import { codeDigests, packRecords } from "../protocol/packing.ts";
import type { ExecutionOptions } from "../scheduler/options.ts";

/** What workers need to know for one graph. */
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
    codeDigests: codeDigests(graph.pipelineGraph),
    dimensionRecords: packRecords(graph.dimensionRecords),
    settings: { raiseOnPartialOutputs, debug, logLevel, jobMetadata },
  };
}
