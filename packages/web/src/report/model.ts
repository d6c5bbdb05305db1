import type { ProvenanceQuantumGraphReader, ProvenanceQuantumInfo, TaskNode } from "@skybutler/pipe-base";
import { describeCaveats } from "@skybutler/pipe-base/internal";
import { OUTCOMES, type Outcome } from "../shared/page-data.ts";

export type Reader = ProvenanceQuantumGraphReader;

export interface Row {
  readonly index: number;
  readonly info: ProvenanceQuantumInfo;
  readonly reader: Reader;
  readonly outcome: Outcome;
  /** How long its last attempt took. */
  readonly seconds: number | undefined;
  readonly parents: Row[];
  readonly children: Row[];
}

export interface TaskRows {
  /** The task's definition in the latest run that has the task. */
  readonly node: TaskNode;
  readonly reader: Reader;
  readonly rows: Row[];
}

/** The quanta of one run or several, linked through their datasets. */
export interface Model {
  /** The runs that contribute at least one quantum, oldest first. */
  readonly readers: readonly Reader[];
  readonly tasks: readonly TaskRows[];
  readonly rows: readonly Row[];
  /** The quantum that wrote each dataset, by the dataset's id. */
  readonly producers: ReadonlyMap<string, Row>;
}

function outcomeOf({ status, caveats }: ProvenanceQuantumInfo): Outcome {
  if (status === "SUCCESSFUL") return caveats ? "caveat" : "succeeded";
  return (
    { ABORTED_SUCCESS: "caveat", FAILED: "failed", ABORTED: "failed", BLOCKED: "blocked", UNKNOWN: "unknown" } as const
  )[status];
}

/** A short note of a quantum's exception, caveats, damaged files and retries, if it has any. */
export function noteOf({ exception, caveats = 0, attempts }: ProvenanceQuantumInfo): string {
  const notes = [exception?.typeName, describeCaveats(caveats), attempts.at(-1)?.problem && "damaged or missing file"];
  return [...notes, attempts.length > 1 && `${attempts.length} attempts`].filter(Boolean).join(", ");
}

export function countOutcomes(rows: readonly Row[]): Record<Outcome, number> {
  const counts = Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0])) as Record<Outcome, number>;
  for (const { outcome } of rows) counts[outcome]++;
  return counts;
}

/** Where several runs of a chain have the same quantum, only the first run's is kept, as in a search of the chain. */
async function visibleQuanta(chains: readonly (readonly Reader[])[]): Promise<Map<Reader, Set<ProvenanceQuantumInfo>>> {
  const visible = new Map<Reader, Set<ProvenanceQuantumInfo>>();
  for (const chain of chains) {
    const seen = new Set<string>();
    for (const reader of chain) {
      await reader.readFullGraph();
      for (const info of reader.graph.getQuanta()) {
        const key = `${info.taskLabel} ${info.dataId.key}`;
        if (!seen.has(key)) visible.set(reader, (visible.get(reader) ?? new Set()).add(info));
        seen.add(key);
      }
    }
  }
  return visible;
}

export async function makeModel(chains: readonly (readonly Reader[])[]): Promise<Model> {
  const visible = await visibleQuanta(chains);
  const readers = [...visible.keys()].sort((a, b) => Date.parse(a.header.timestamp) - Date.parse(b.header.timestamp));
  const definitions = new Map<string, Omit<TaskRows, "rows">>();
  for (const reader of readers)
    for (const [label, node] of reader.pipelineGraph.tasks) definitions.set(label, { node, reader });
  const rows: Row[] = [];
  const tasks = Array.from(definitions, ([label, definition]): TaskRows => {
    const first = rows.length;
    for (const reader of readers.filter(({ pipelineGraph }) => pipelineGraph.tasks.has(label))) {
      for (const info of reader.graph.getQuanta(label)) {
        if (!visible.get(reader)!.has(info)) continue;
        const { start, end } = info.attempts.at(-1) ?? {};
        const seconds = start === undefined || end === undefined ? undefined : (end - start) / 1000;
        rows.push({ index: rows.length, info, reader, outcome: outcomeOf(info), seconds, parents: [], children: [] });
      }
    }
    return { ...definition, rows: rows.slice(first) };
  });
  const producers = new Map<string, Row>();
  for (const row of rows) for (const id of Object.values(row.info.outputs).flat()) producers.set(id, row);
  for (const row of rows) {
    for (const parent of new Set(
      Object.values(row.info.inputs)
        .flat()
        .map((id) => producers.get(id)),
    )) {
      if (!parent) continue;
      row.parents.push(parent);
      parent.children.push(row);
    }
  }
  return { readers, tasks: tasks.filter((task) => task.rows.length > 0), rows, producers };
}
