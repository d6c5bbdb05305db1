// A run must not hold results of two versions of a task or of an input. These tell what has changed since it was begun.
import {
  type Butler,
  DataCoordinate,
  type DimensionElement,
  type DimensionRecord,
  DimensionRecordStore,
  type LimitedButler,
  stringifyJson,
} from "@skybutler/daf-butler";
import { recordToJson } from "@skybutler/daf-butler/internal";
import type { QuantumGraph, QuantumNode } from "@skybutler/pipe-base";
import { codeDigestOf, type QuantumChange } from "@skybutler/pipe-base/internal";
import { ResumeError } from "../protocol/errors.ts";
import { printableDataId } from "../reporting/wording.ts";
import type { OutputFinder } from "../scheduler/earlier-work.ts";
import { datasetsOf, EarlierResults } from "./earlier-results.ts";
import { originOf } from "./stored-plan.ts";

/** Something that makes a run's results out of date. */
export interface Change {
  /** A clause, such as `the code of the task "isr" has changed`. */
  readonly text: string;
  /** The tasks whose code it is. */
  readonly tasks: readonly string[];
  /** Whether it can change which quanta there are, so that a stored plan no longer serves. */
  readonly needsPlanning: boolean;
}

function codeChange(tasks: readonly string[]): Change {
  const quoted = tasks.map((label) => `"${label}"`).join(", ");
  const text = `the code of the ${tasks.length > 1 ? "tasks" : "task"} ${quoted} has changed`;
  return { text, tasks, needsPlanning: false };
}

function describe(change: QuantumChange, { taskLabel, dataId }: QuantumNode): Change {
  if (change === "code" || change === "imports") return codeChange([taskLabel]);
  const what =
    change === "records" ? "a dimension record" : change === "content" ? "an input file" : "the set of inputs";
  const text = `${what} of the task "${taskLabel}" has changed for ${printableDataId(dataId)}`;
  return { text, tasks: [], needsPlanning: change !== "content" };
}

/** Compares the code that a stored plan was made with to that of the tasks of `graph` which `isCompared` accepts. */
export function findCodeChange(
  plan: QuantumGraph,
  graph: QuantumGraph,
  isCompared: (label: string) => boolean = () => true,
): Change | undefined {
  const changed = Object.entries(originOf(plan).code).flatMap(([label, digest]) => {
    const task = graph.pipelineGraph.tasks.get(label);
    return task && isCompared(label) && codeDigestOf(task) !== digest ? label : [];
  });
  return changed.length > 0 ? codeChange(changed) : undefined;
}

/** Compares the dimension records that a stored plan carries with the registry's. */
export async function findRecordChange({ registry }: Butler, plan: QuantumGraph): Promise<Change | undefined> {
  const stored = plan.dimensionRecords;
  const present = new DimensionRecordStore(stored.universe);
  const recordText = (element: DimensionElement, record: DimensionRecord | undefined): string | undefined =>
    record && stringifyJson(recordToJson(element, record));
  for (const element of stored.elements.map((name) => stored.universe.element(name))) {
    if (!element.hasOwnTable) continue;
    const dimensions = stored.universe.conform(element.required);
    const dataIds = stored.records(element.name).map((record) => {
      const key = new Map(element.required.map((name, at) => [name, record[element.fields[at]!.name]]));
      return DataCoordinate.standardize(Object.fromEntries(key) as never, { dimensions });
    });
    if (dataIds.length > 0) present.add(element.name, await registry.fetchDimensionRecords(element.name, dataIds));
    const changed = dataIds.find(
      (id) => recordText(element, stored.find(element, id)) !== recordText(element, present.find(element, id)),
    );
    if (changed)
      return {
        text: `the ${element.name} record of ${printableDataId(changed)} has changed`,
        tasks: [],
        needsPlanning: true,
      };
  }
  return undefined;
}

/** The first finished quantum of a graph that differs, in one of the ways given, from what it would be now. */
export async function findChangedResult(
  graph: QuantumGraph,
  butler: LimitedButler,
  find: OutputFinder,
  kinds: readonly QuantumChange[],
): Promise<Change | undefined> {
  const earlier = new EarlierResults(graph, butler, find);
  let found: Change | undefined;
  // This gives each finished quantum the ids that its inputs really have, whichever plan they were made under.
  await graph.reuseOutputs(async (nodes) => {
    const results = found ? [] : await earlier.of(nodes);
    const position = results.findIndex((result) => kinds.includes(result?.change as QuantumChange));
    if (position >= 0) found = describe(results[position]!.change as QuantumChange, nodes[position]!);
    return results.map((result) => result && datasetsOf(result));
  });
  return found;
}

/** @throws ResumeError if an earlier batch job finished some of these quanta with other code or other input files. */
export async function refuseChangedBatch(
  graph: QuantumGraph,
  butler: LimitedButler,
  find: OutputFinder,
): Promise<void> {
  const change = await findChangedResult(graph, butler, find, ["code", "imports", "content"]);
  if (!change) return;
  throw new ResumeError(
    `${sinceBegun(graph.header.outputRun, change)}. Undo that change, or copy the graph for a new run with ` +
      '"pipetask update-graph-run".',
  );
}

export const sinceBegun = (run: string, { text }: Change): string => `Since the run "${run}" was begun, ${text}`;

/** The way on from a run that can take no more results. */
export function adviceOnChange(run: string): string {
  return (
    `To go on with the change, write to a new run with --reuse ${run}, which keeps all that is unaffected. ` +
    `--skip-existing-in ${run} in its place keeps all that is finished.`
  );
}
