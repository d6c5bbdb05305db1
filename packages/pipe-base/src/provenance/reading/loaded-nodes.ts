import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { entryOf } from "../../support/maps.ts";
import { CONFIG_CONNECTION } from "../files/models.ts";
import { hasLog, hasMetadata } from "../files/status.ts";
import type {
  ProvenanceDatasetInfo,
  ProvenanceInitQuantumInfo,
  ProvenanceNodeInfo,
  ProvenanceQuantumInfo,
} from "./info.ts";

/** The nodes that have been read so far, and whatever has been worked out from them since the last one came. */
export class LoadedNodes {
  readonly quanta = new Map<string, ProvenanceQuantumInfo>();
  readonly inits = new Map<string, ProvenanceInitQuantumInfo>();
  readonly datasets = new Map<string, ProvenanceDatasetInfo>();
  readonly #derived = new Map<string, unknown>();

  constructor(
    private readonly pipeline: PipelineGraph,
    private readonly outputRun: string,
  ) {}

  add(node: ProvenanceNodeInfo): void {
    if (node.kind === "quantum") this.quanta.set(node.id, node);
    else if (node.kind === "init") this.inits.set(node.id, node);
    else this.datasets.set(node.id, node);
    if (this.#derived.size > 0) this.#derived.clear();
  }

  derived<T>(name: string, make: () => T): T {
    return entryOf(this.#derived, name, make) as T;
  }

  /** The datasets that were not read, but that a quantum tells enough of: logs, metadata and init outputs. */
  get implied(): ReadonlyMap<string, ProvenanceDatasetInfo> {
    return this.derived("implied", () => {
      const found = new Map<string, ProvenanceDatasetInfo>();
      const add = (
        { id: producer, dataId }: ProvenanceQuantumInfo | ProvenanceInitQuantumInfo,
        id: string | undefined,
        datasetTypeName: string | undefined,
        produced: boolean,
      ): void => {
        if (id === undefined || datasetTypeName === undefined || this.datasets.has(id)) return;
        const pipelineNode = this.pipeline.datasetTypes.get(datasetTypeName)!;
        const run = this.outputRun;
        found.set(id, {
          kind: "dataset",
          id,
          datasetTypeName,
          pipelineNode,
          dataId,
          run,
          produced,
          producer,
          consumers: [],
        });
      };
      for (const quantum of this.quanta.values()) {
        const { metadataOutput, logOutput } = quantum.pipelineNode;
        add(quantum, quantum.metadataId, metadataOutput.datasetTypeName, hasMetadata(quantum.status));
        add(quantum, quantum.logId, logOutput?.datasetTypeName, hasLog(quantum.status));
      }
      for (const init of this.inits.values()) {
        const { outputs, configOutput } = init.pipelineNode;
        for (const [name, [id]] of Object.entries(init.outputs))
          add(init, id, (name === CONFIG_CONNECTION ? configOutput : outputs.get(name))?.datasetTypeName, true);
      }
      return found;
    });
  }
}
