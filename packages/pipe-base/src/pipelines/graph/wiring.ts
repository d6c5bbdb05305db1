import type { Edge } from "../../model/edge.ts";
import { PipelineGraphError } from "../../model/errors/pipelines.ts";
import type { TaskNode } from "../../model/task-node.ts";
import { cycleBehind } from "../../support/cycles.ts";
import { entryOf } from "../../support/maps.ts";

/** A node of the graph that has both tasks and dataset types. A task's init stage is a node of its own. */
export interface NodeKey {
  readonly kind: "datasetType" | "taskInit" | "task";
  readonly name: string;
}

// The rank leads a key, so that sorting keys puts dataset types first, then init stages, then tasks, as Python does.
const KINDS = ["datasetType", "taskInit", "task"] as const;
const typeKey = (edge: Edge): string => `0${edge.parentDatasetTypeName}`;
const stageKey = (edge: Edge): string => `${edge.isInit ? 1 : 2}${edge.taskLabel}`;

/** Who writes and who reads each dataset type, and the order that follows. Throws on a cycle or a second producer. */
export class Wiring {
  readonly producers = new Map<string, Edge>();
  readonly consumers = new Map<string, Edge[]>();
  /** Every node in topological order. Ties go to the earlier step, then by kind and name. */
  readonly order: readonly NodeKey[];
  readonly #after = new Map<string, string[]>();

  constructor(tasks: readonly TaskNode[], stepOf: (label: string) => number) {
    const steps = new Map<string, number>();
    for (const task of tasks) {
      const link = (from: string, to: string): void => {
        for (const key of [from, to]) {
          if (!this.#after.has(key)) this.#after.set(key, []);
          steps.set(key, Math.min(steps.get(key) ?? Number.POSITIVE_INFINITY, stepOf(task.label)));
        }
        this.#after.get(from)!.push(to);
      };
      link(`1${task.label}`, `2${task.label}`);
      for (const edge of task.readEdges) {
        entryOf(this.consumers, edge.parentDatasetTypeName, () => []).push(edge);
        link(typeKey(edge), stageKey(edge));
      }
      for (const edge of task.writeEdges) {
        this.#addProducer(edge);
        link(stageKey(edge), typeKey(edge));
      }
    }
    this.order = this.#sort(steps).map((key) => ({ kind: KINDS[Number(key[0])]!, name: key.slice(1) }));
  }

  #addProducer(edge: Edge): void {
    const rival = this.producers.get(edge.datasetTypeName);
    if (rival) {
      const [one, other] = [rival, edge].map(({ taskLabel, connectionName }) => `${taskLabel}.${connectionName}`);
      const message = `The dataset type "${edge.datasetTypeName}" is produced by both ${one} and ${other}.`;
      throw new PipelineGraphError(
        "DUPLICATE_OUTPUT",
        `${message} Rename one of them, or drop a task.`,
        edge.taskLabel,
      );
    }
    this.producers.set(edge.datasetTypeName, edge);
  }

  #sort(steps: ReadonlyMap<string, number>): string[] {
    const waiting = new Map<string, number>();
    for (const key of [...this.#after.values()].flat()) waiting.set(key, (waiting.get(key) ?? 0) + 1);
    const lastFirst = (a: string, b: string): number => steps.get(b)! - steps.get(a)! || (a < b ? 1 : -1);
    const ready = [...this.#after.keys()].filter((key) => !waiting.has(key));
    const sorted: string[] = [];
    while (ready.length > 0) {
      const key = ready.sort(lastFirst).pop()!;
      sorted.push(key);
      for (const next of this.#after.get(key)!) {
        if (waiting.get(next)! > 1) waiting.set(next, waiting.get(next)! - 1);
        else if (waiting.delete(next)) ready.push(next);
      }
    }
    if (waiting.size > 0) throw this.#cycleAmong([...waiting.keys()]);
    return sorted;
  }

  /** Each node that still waits has a predecessor that waits too, so walking backwards must come round. */
  #cycleAmong(stuck: readonly string[]): PipelineGraphError {
    const cycle = cycleBehind(stuck[0]!, (key) => stuck.find((before) => this.#after.get(before)!.includes(key))!);
    const start = cycle.findIndex((each) => each[0] !== "0");
    const names = [...cycle.slice(start), ...cycle.slice(0, start + 1)].map((each) =>
      each[0] === "0" ? `[${each.slice(1)}]` : each.slice(1),
    );
    const message = `The tasks form a cycle: ${names.join(" -> ")}. Rename one of the dataset types in brackets.`;
    return new PipelineGraphError("PIPELINE_CYCLE", message, names[0]);
  }
}
