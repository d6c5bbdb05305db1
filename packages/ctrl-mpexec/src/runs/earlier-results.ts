import type { DatasetRef, DatastoreRecord, LimitedButler, Quantum } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { QuantumGraph, QuantumNode, TaskMetadata } from "@skybutler/pipe-base";
import { InputDigests, type QuantumChange, QuantumHasher } from "@skybutler/pipe-base/internal";
import type { OutputFinder } from "../scheduler/earlier-work.ts";

/** What a search finds of a quantum that has succeeded before. */
export interface EarlierResult {
  readonly metadataRef: DatasetRef;
  /** The outputs that it wrote and that the search finds first, without its metadata and its log. */
  readonly outputs: readonly DatasetRef[];
  /** Whether those are all that it wrote. */
  readonly isWhole: boolean;
  readonly logRef: DatasetRef | undefined;
  /** What would be different if it ran now. */
  readonly change: QuantumChange | "unreadable" | undefined;
}

/** Finds the earlier results of a graph's quanta, and compares how they were made with how they would be made now. */
export class EarlierResults {
  readonly #hasher: QuantumHasher;
  readonly #digests: InputDigests;

  /** The graph's tasks must be imported. */
  constructor(
    graph: QuantumGraph,
    private readonly butler: LimitedButler,
    private readonly find: OutputFinder,
  ) {
    this.#hasher = new QuantumHasher(graph);
    this.#digests = new InputDigests(butler);
  }

  /** For the nodes of one task, as `reuseOutputs` offers them. */
  async of(nodes: readonly QuantumNode[]): Promise<(EarlierResult | undefined)[]> {
    const quanta = nodes.map(({ quantum }) => quantum);
    const found = await this.find(quanta.flatMap(({ outputRefs }) => outputRefs));
    const foundFor = (quantum: Quantum, name: string | undefined): DatasetRef[] =>
      quantum.outputs.get(name ?? "")?.flatMap(({ id }) => found.get(id) ?? []) ?? [];
    const { taskNode: task } = nodes[0]!;
    const finished = quanta.filter((quantum) => foundFor(quantum, task.metadataOutput.datasetTypeName).length > 0);
    const recordsOf = await this.#inputRecords(finished);
    const results: (EarlierResult | undefined)[] = [];
    for (const quantum of quanta) {
      const [metadataRef] = foundFor(quantum, task.metadataOutput.datasetTypeName);
      if (!metadataRef) {
        results.push(undefined);
        continue;
      }
      const isOwn = ({ run }: DatasetRef): boolean => run === metadataRef.run;
      const outputs = [...task.outputs.values()]
        .flatMap((edge) => foundFor(quantum, edge.datasetTypeName))
        .filter(isOwn);
      const logRef = foundFor(quantum, task.logOutput?.datasetTypeName).find(isOwn);
      const metadata = await this.butler.get<TaskMetadata>(metadataRef).catch(() => undefined);
      if (!metadata) {
        results.push({ metadataRef, outputs, logRef, isWhole: false, change: "unreadable" });
        continue;
      }
      const hash = this.#hasher.hash(task, quantum, undefined, await this.#digests.read(recordsOf(quantum)));
      const written = new Set(metadata.has("quantum.outputs") ? metadata.getArray("quantum.outputs") : []);
      const isWhole = outputs.length === written.size && outputs.every(({ id }) => written.has(id));
      results.push({ metadataRef, outputs, logRef, isWhole, change: this.#hasher.changeSince(task, metadata, hash) });
    }
    return results;
  }

  /** Fetches the records of the inputs of many quanta at once. */
  async #inputRecords(quanta: readonly Quantum[]): Promise<(quantum: Quantum) => DatastoreRecord[]> {
    const inputsOf = ({ inputRefs, initInputs }: Quantum): Map<string, DatasetRef> =>
      new Map([...inputRefs, ...initInputs].map((ref) => [ref.id, ref]));
    const refs = new Map(quanta.flatMap((quantum) => [...inputsOf(quantum)]));
    const byId = groupBy(await this.butler.exportRecords(refs.values()), ({ datasetId }) => datasetId);
    // Without a registry a butler only guesses where a file is, and the graph knows better.
    if (!("registry" in this.butler)) {
      for (const { datastoreRecords } of quanta)
        for (const [id, own] of groupBy(datastoreRecords, ({ datasetId }) => datasetId)) byId.set(id, own);
    }
    return (quantum) => [...inputsOf(quantum).keys()].flatMap((id) => byId.get(id) ?? []);
  }
}

/** The datasets that stand in for a quantum's predicted outputs. */
export function datasetsOf({ outputs, metadataRef, logRef }: EarlierResult): DatasetRef[] {
  return [...outputs, metadataRef, ...(logRef ? [logRef] : [])];
}
