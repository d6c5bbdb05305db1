// What became of each output that a run set out to write, from its provenance or, if it never ended, from its plan.
import { type Butler, DataCoordinate, type DatasetRef } from "@skybutler/daf-butler";
import { GraphArchive } from "../graphs/archive/archive.ts";
import type { GraphHeader } from "../graphs/contents/header.ts";
import { readArchiveHeader } from "../graphs/files/archive-header.ts";
import { QuantumGraph } from "../graphs/quantum-graph.ts";
import type { Edge } from "../model/edge.ts";
import type { TaskNode } from "../model/task-node.ts";
import type { PipelineGraph } from "../pipelines/graph/pipeline-graph.ts";
import { NO_WORK_KEY, type NoWorkOutputs, UNWRITTEN_KEY } from "./files/models.ts";
import { ENDINGS, type QuantumAttemptStatus } from "./files/status.ts";
import { ProvenanceQuantumGraphReader } from "./reading/reader.ts";
import { datasetsInRuns } from "./reading/stored.ts";

/** A dataset, by all that is needed to ask whether it is superseded. */
export interface DatasetIdentity {
  readonly id: string;
  readonly run: string;
  readonly datasetTypeName: string;
  readonly dataId: DataCoordinate;
}

export interface OutputOutcome {
  /** `no work` also stands for an output that a successful quantum chose not to write. */
  readonly status: "written" | "no work" | "failed" | "blocked" | "unfinished";
  readonly taskLabel: string;
  /** When the output was planned, in milliseconds since 1970, if that is known. */
  readonly plannedAt: number | undefined;
  /** For each connection without which its quantum would have had no work, what it read. */
  requiredInputs(): DatasetIdentity[][];
}

/** The time in a version 7 id. */
export function timeOfId(id: string): number | undefined {
  return id[14] === "7" ? Number.parseInt(id.slice(0, 8) + id.slice(9, 13), 16) : undefined;
}

export const requiredEdges = (task: TaskNode): Edge[] =>
  [...task.inputs.values()].filter(({ deferQueryConstraint }) => !deferQueryConstraint);

export function identityOf({ id, run, datasetType, dataId }: DatasetRef): DatasetIdentity {
  return { id, run, datasetTypeName: datasetType.composite.name, dataId };
}

export const keyOf = (datasetTypeName: string, dataId: DataCoordinate): string => `${datasetTypeName} ${dataId.key}`;

function whyUnwritten(status: QuantumAttemptStatus): OutputOutcome["status"] {
  const ending = ENDINGS[status];
  return ending === "succeeded" ? "no work" : ending;
}

function outputTypesOf({ tasks }: PipelineGraph): string[] {
  return [...tasks.values()].flatMap(({ allOutputs }) => allOutputs.map((edge) => edge.parentDatasetTypeName));
}

/** Whether a run's provenance says that it wrote all it planned to. This reads a small part of what `RunOutcomes` does. */
export async function wroteEverything(butler: Butler, provenance: DatasetRef): Promise<boolean> {
  const archive = await GraphArchive.open(await butler.openSource(provenance));
  try {
    const { metadata } = await readArchiveHeader(archive, provenance.run, "provenance");
    const unwritten = metadata?.[UNWRITTEN_KEY];
    return Array.isArray(unwritten) && unwritten.length + Object.keys(metadata?.[NO_WORK_KEY] ?? {}).length === 0;
  } finally {
    archive.close();
  }
}

/** One run's account of its outputs. Opening it reads only headers; the rest is read at the first question. */
export class RunOutcomes {
  /** The dataset types of which the run may have left some unwritten. */
  readonly unwrittenTypes = new Set<string>();
  readonly pipelines: PipelineGraph[] = [];
  #outcomes: Promise<Map<string, OutputOutcome>> | undefined;

  private constructor(
    private readonly butler: Butler,
    readonly run: string,
    private readonly provenance: DatasetRef | undefined,
    private readonly plan: DatasetRef | undefined,
  ) {}

  /** `plan` is given only if the provenance does not cover it. */
  static async open(
    butler: Butler,
    run: string,
    { provenance, plan }: { readonly provenance?: DatasetRef | undefined; readonly plan?: DatasetRef | undefined },
  ): Promise<RunOutcomes> {
    const outcomes = new RunOutcomes(butler, run, provenance, plan);
    const note = ({ metadata }: GraphHeader, pipeline: PipelineGraph, unwritten: unknown): void => {
      outcomes.pipelines.push(pipeline);
      // A file from Python or from an earlier release does not say which types are incomplete.
      const types = Array.isArray(unwritten) ? unwritten : outputTypesOf(pipeline);
      for (const name of [...types, ...Object.keys(metadata[NO_WORK_KEY] ?? {})]) outcomes.unwrittenTypes.add(name);
    };
    if (provenance) {
      using reader = await ProvenanceQuantumGraphReader.open(await butler.openSource(provenance));
      note(reader.header, reader.pipelineGraph, reader.header.metadata[UNWRITTEN_KEY]);
    }
    if (plan) {
      const { header, pipelineGraph } = await QuantumGraph.load(await butler.openSource(plan), { nodes: [] });
      note(header, pipelineGraph, undefined);
    }
    return outcomes;
  }

  /** It gives nothing for an output that the run did not plan. */
  async outcomeOf({ datasetTypeName, dataId }: DatasetIdentity): Promise<OutputOutcome | undefined> {
    if (!this.pipelines.some((pipeline) => pipeline.producerOf(datasetTypeName))) return undefined;
    this.#outcomes ??= this.#read();
    return (await this.#outcomes).get(keyOf(datasetTypeName, dataId));
  }

  async #read(): Promise<Map<string, OutputOutcome>> {
    const outcomes = new Map<string, OutputOutcome>();
    if (this.provenance) await this.#readProvenance(this.provenance, outcomes);
    if (this.plan) await this.#readPlan(this.plan, outcomes);
    return outcomes;
  }

  async #readProvenance(ref: DatasetRef, outcomes: Map<string, OutputOutcome>): Promise<void> {
    using reader = await ProvenanceQuantumGraphReader.open(await this.butler.openSource(ref));
    await reader.readQuanta();
    await reader.readDatasets();
    const { quanta, datasets } = reader.graph.loadedNodes;
    noteDropped(reader.header, reader.pipelineGraph, outcomes);
    for (const { taskLabel, pipelineNode, status, inputs, outputs } of quanta.values()) {
      const requiredInputs = (): DatasetIdentity[][] =>
        requiredEdges(pipelineNode).map(({ connectionName }) =>
          (inputs[connectionName] ?? []).flatMap((id) => (datasets.get(id)?.produced ? datasets.get(id)! : [])),
        );
      for (const output of Object.values(outputs).flatMap((ids) => ids.flatMap((id) => datasets.get(id) ?? []))) {
        outcomes.set(keyOf(output.datasetTypeName, output.dataId), {
          status: output.produced ? "written" : whyUnwritten(status),
          taskLabel,
          plannedAt: timeOfId(output.id),
          requiredInputs,
        });
      }
    }
  }

  async #readPlan(ref: DatasetRef, outcomes: Map<string, OutputOutcome>): Promise<void> {
    const { butler, run } = this;
    const graph = await QuantumGraph.load(await butler.openSource(ref));
    const registered = new Set<string>();
    for (const name of outputTypesOf(graph.pipelineGraph)) {
      for (const { dataId } of await datasetsInRuns(butler, name, [run])) registered.add(keyOf(name, dataId));
    }
    noteDropped(graph.header, graph.pipelineGraph, outcomes);
    for (const node of graph) {
      const { taskLabel, taskNode, dataId } = node;
      const isFinished = registered.has(keyOf(taskNode.metadataOutput.datasetTypeName, dataId));
      const requiredInputs = (): DatasetIdentity[][] =>
        requiredEdges(taskNode).map((edge) => (node.quantum.inputs.get(edge.datasetTypeName) ?? []).map(identityOf));
      for (const output of node.quantum.outputRefs) {
        const key = keyOf(output.datasetType.name, output.dataId);
        const status = registered.has(key) ? "written" : isFinished ? "no work" : "unfinished";
        outcomes.set(key, { status, taskLabel, plannedAt: timeOfId(output.id), requiredInputs });
      }
    }
  }
}

/** Adds the outputs that tasks declined while the run was being planned. */
function noteDropped(header: GraphHeader, pipeline: PipelineGraph, outcomes: Map<string, OutputOutcome>): void {
  const plannedAt = Date.parse(header.timestamp);
  for (const [name, dataIds] of Object.entries((header.metadata[NO_WORK_KEY] ?? {}) as NoWorkOutputs)) {
    const [type, task] = [pipeline.datasetTypes.get(name), pipeline.producerOf(name)];
    if (!type || !task) continue;
    const outcome = { status: "no work", taskLabel: task.label, plannedAt, requiredInputs: (): [] => [] } as const;
    for (const values of dataIds)
      outcomes.set(keyOf(name, DataCoordinate.fromValues(type.dimensions, values)), outcome);
  }
}
