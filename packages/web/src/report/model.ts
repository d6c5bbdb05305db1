import {
  type ProvenanceQuantumInfo,
  type QuantumAttempt,
  QuantumSuccessCaveats,
  type TaskNode,
} from "@skybutler/pipe-base";
import { describeCaveats, ENDINGS } from "@skybutler/pipe-base/internal";
import { OUTCOMES, type Outcome } from "../shared/page-data.ts";
import { type CurrentQuanta, inputsOf, outputsOf, type Reader } from "./chains.ts";

export interface Row {
  readonly index: number;
  readonly info: ProvenanceQuantumInfo;
  readonly reader: Reader;
  readonly outcome: Outcome;
  /** Whether its inputs have been replaced since it ran. */
  readonly isOutdated: boolean;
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

const { NO_WORK, ADJUST_QUANTUM_RAISED, UNPROCESSABLE_DATA, UPSTREAM_FAILURE_NO_WORK, PARTIAL_OUTPUTS_ERROR } =
  QuantumSuccessCaveats;

/** Having no work, or no use for an optional output, is normal: a plan cannot know which tiles of the sky are empty. */
function outcomeOf({ status, caveats = 0 }: ProvenanceQuantumInfo): Outcome {
  const ending = ENDINGS[status];
  if (ending !== "succeeded") return ending === "unfinished" ? "unknown" : ending;
  if (status !== "SUCCESSFUL" || caveats & (UNPROCESSABLE_DATA | UPSTREAM_FAILURE_NO_WORK | PARTIAL_OUTPUTS_ERROR))
    return "caveat";
  return caveats & (NO_WORK | ADJUST_QUANTUM_RAISED) ? "idle" : "succeeded";
}

/** Provenance gives a quantum that was never reached one attempt, since it has no other place for a status. */
export function wasBegun({ status, worker, resourceUsage, problem }: QuantumAttempt): boolean {
  return status !== "UNKNOWN" || Boolean(worker || resourceUsage || problem);
}

/** A short note of a quantum's exception, caveats, damaged files and retries, if it has any. */
export function noteOf({ info: { exception, caveats = 0, attempts }, outcome, isOutdated }: Row): string {
  const begun = attempts.filter(wasBegun).length;
  return [
    exception?.typeName,
    outcome === "caveat" && describeCaveats(caveats),
    attempts.at(-1)?.problem && "damaged or missing file",
    begun > 1 && `${begun} attempts`,
    begun === 0 && outcome === "unknown" && "never began",
    isOutdated && "outdated",
  ]
    .filter(Boolean)
    .join(", ");
}

export function countOutcomes(rows: readonly Row[]): Record<Outcome, number> {
  const counts = Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0])) as Record<Outcome, number>;
  for (const { outcome } of rows) counts[outcome]++;
  return counts;
}

export function makeModel(current: CurrentQuanta): Model {
  const readers = [...current.keys()];
  const definitions = new Map<string, Omit<TaskRows, "rows">>();
  for (const reader of readers)
    for (const [label, node] of reader.pipelineGraph.tasks) definitions.set(label, { node, reader });
  const rows: Row[] = [];
  const tasks = Array.from(definitions, ([label, definition]): TaskRows => {
    const first = rows.length;
    for (const reader of readers.filter(({ pipelineGraph }) => pipelineGraph.tasks.has(label))) {
      for (const info of reader.graph.getQuanta(label)) {
        const isOutdated = current.get(reader)!.get(info);
        if (isOutdated === undefined) continue;
        const { start, end } = info.attempts.findLast(wasBegun) ?? {};
        const seconds = start === undefined || end === undefined ? undefined : (end - start) / 1000;
        rows.push({
          index: rows.length,
          info,
          reader,
          outcome: outcomeOf(info),
          isOutdated,
          seconds,
          parents: [],
          children: [],
        });
      }
    }
    return { ...definition, rows: rows.slice(first) };
  });
  const producers = new Map<string, Row>();
  for (const row of rows) for (const id of outputsOf(row.info)) producers.set(id, row);
  for (const row of rows) {
    for (const parent of new Set(inputsOf(row.info).map((id) => producers.get(id)))) {
      if (!parent) continue;
      row.parents.push(parent);
      parent.children.push(row);
    }
  }
  return { readers, tasks: tasks.filter((task) => task.rows.length > 0), rows, producers };
}
