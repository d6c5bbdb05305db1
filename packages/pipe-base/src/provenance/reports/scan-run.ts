import { type Butler, type ButlerLogRecords, type DatasetRef, isButlerError } from "@skybutler/daf-butler";
import { withoutSecrets } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "../../graphs/quantum-graph.ts";
import type { QuantumNode } from "../../graphs/quantum-node.ts";
import { GraphStatuses, type QuantumAttemptStatus, statusFromFiles, type UnseenStatus } from "../files/status.ts";

export interface ScannedOutput {
  readonly predicted: DatasetRef;
  /** What the run has in its place. */
  readonly found: DatasetRef | undefined;
}

/** A quantum of a plan, with what the registry has of its outputs. */
export interface ScannedQuantum {
  readonly node: QuantumNode;
  readonly outputs: readonly ScannedOutput[];
  readonly metadata: DatasetRef | undefined;
  readonly log: DatasetRef | undefined;
  readonly status: QuantumAttemptStatus;
}

/** The datasets of one type that a search finds first, by the key of their data IDs. */
export async function datasetsByKey(
  butler: Butler,
  name: string,
  collections: readonly string[],
  where = "",
): Promise<Map<string, DatasetRef>> {
  const type = collections.length > 0 ? await butler.registry.findDatasetType(name) : undefined;
  if (!type) return new Map();
  const query = where ? butler.registry.query().where(where) : butler.registry.query();
  const refs = await query.datasets(type, collections, { findFirst: true }).toArray();
  return new Map(refs.map((ref) => [ref.dataId.key, ref]));
}

/** In the order of the graph, with one query for each dataset type. A run that was never made holds nothing. */
export async function* scanRun(
  butler: Butler,
  graph: QuantumGraph,
  unseen: UnseenStatus,
): AsyncGenerator<ScannedQuantum> {
  const runs = (await butler.registry.findCollection(graph.header.outputRun)) ? [graph.header.outputRun] : [];
  const statuses = new GraphStatuses(graph.size, (index) => graph.predecessors(index), unseen);
  for (const label of graph.taskLabels) {
    const { allOutputs, metadataOutput, logOutput } = graph.pipelineGraph.task(label);
    const existing = new Map<string, Map<string, DatasetRef>>();
    for (const { datasetTypeName: name } of allOutputs) existing.set(name, await datasetsByKey(butler, name, runs));
    for (const node of graph.getNodesForTask(label)) {
      const { key } = node.dataId;
      const metadata = existing.get(metadataOutput.datasetTypeName)!.get(key);
      const log = logOutput && existing.get(logOutput.datasetTypeName)!.get(key);
      const logState = log ? "readable" : logOutput ? "absent" : "not expected";
      const status = statuses.settle(node.index, statusFromFiles(metadata ? "readable" : "absent", logState));
      yield {
        node,
        outputs: node.quantum.outputRefs.map((predicted) => ({
          predicted,
          found: existing.get(predicted.datasetType.name)!.get(predicted.dataId.key),
        })),
        metadata,
        log,
        status,
      };
    }
  }
}

/** The errors in a log, or why it cannot be read. */
export async function errorsInLog(butler: Butler, log: DatasetRef): Promise<string[]> {
  try {
    const { records } = await butler.get<ButlerLogRecords>(log);
    return records.filter(({ levelno }) => levelno >= 40).map(({ message }) => withoutSecrets(message));
  } catch (error) {
    if (!isButlerError(error)) throw error;
    return [`The log cannot be read. ${error.message}`];
  }
}
