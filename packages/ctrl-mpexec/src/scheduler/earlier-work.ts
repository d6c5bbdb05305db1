import type { ButlerLogRecords, DatasetRef, LimitedButler } from "@skybutler/daf-butler";
import type { EarlierAttempt, QuantumGraph } from "@skybutler/pipe-base";
import { attemptsInLog } from "@skybutler/pipe-base/internal";

/** Gives the datasets that exist in place of predicted outputs, by the id that was predicted. */
export type OutputFinder = (predicted: readonly DatasetRef[]) => Promise<Map<string, DatasetRef>>;

/** What earlier commands left of one quantum. */
export interface EarlierOutputs {
  /** Its metadata is stored. */
  readonly isFinished: boolean;
  /** By the id that was predicted, the metadata first. */
  readonly outputs: ReadonlyMap<string, DatasetRef>;
  readonly log: DatasetRef | undefined;
}

/** The stored outputs of each quantum that has any, by its index. It takes a few queries for each task. */
export async function findEarlierOutputs(
  graph: QuantumGraph,
  find: OutputFinder,
  butler: LimitedButler,
): Promise<Map<number, EarlierOutputs>> {
  const earlier = new Map<number, EarlierOutputs>();
  for (const label of graph.taskLabels) {
    const { metadataOutput, logOutput } = graph.pipelineGraph.task(label);
    const nodes = graph.getNodesForTask(label).map(({ index, quantum }) => ({
      index,
      refs: quantum.outputRefs,
      metadataId: quantum.outputs.get(metadataOutput.datasetTypeName)?.[0]?.id ?? "",
      logId: quantum.outputs.get(logOutput?.datasetTypeName ?? "")?.[0]?.id ?? "",
    }));
    const found = await find(nodes.flatMap(({ refs }) => refs));
    const stored = await butler.storedMany(nodes.flatMap(({ metadataId }) => found.get(metadataId) ?? []));
    for (const { index, refs, metadataId, logId } of nodes) {
      const ids = [metadataId, ...refs.map(({ id }) => id)].filter((id) => found.has(id));
      if (ids.length === 0) continue;
      const outputs = new Map(ids.map((id) => [id, found.get(id)!]));
      earlier.set(index, { isFinished: stored.get(found.get(metadataId)!) === true, outputs, log: found.get(logId) });
    }
  }
  return earlier;
}

/** The attempts that a log tells of. A damaged log is no reason not to replace it. */
export async function readAttempts(butler: LimitedButler, log: DatasetRef | undefined): Promise<EarlierAttempt[]> {
  return log ? butler.get<ButlerLogRecords>(log).then(attemptsInLog, () => []) : [];
}
