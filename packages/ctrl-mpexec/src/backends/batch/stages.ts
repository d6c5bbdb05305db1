// Divides a graph into sets of quanta that can be cut into jobs freely, without any two jobs waiting for each other.
//
// A task whose quanta each follow their own quanta of another joins that task's stage, and its quanta extend their chains.
// It may join only if nothing else that it needs comes after that stage, so the stages have no cycle. Chains of one
// stage exchange no datasets, so any packing of them into jobs has no cycle either.
import { isDeepStrictEqual } from "node:util";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { type Successors, topologicalOrder } from "../../scheduler/schedule.ts";
import type { Needs, TaskNeeds } from "./needs.ts";

/** A quantum may join a few chains into one, as that of a visit does those of the visit's two exposures. */
const MOST_JOINED = 4;

interface Stage {
  readonly first: TaskNeeds;
  readonly parents: Set<Stage>;
}

function ancestorsOf(stage: Stage): Set<Stage> {
  const found = new Set(stage.parents);
  for (const { parents } of found) for (const parent of parents) found.add(parent);
  return found;
}

function mayShareJobs(task: TaskNeeds, first: TaskNeeds): boolean {
  const { chain, placement, groupBy = first.settings.groupBy } = task.settings;
  return (
    chain &&
    task.cores === first.cores &&
    task.exclusive === first.exclusive &&
    isDeepStrictEqual(placement, first.settings.placement) &&
    isDeepStrictEqual(groupBy, first.settings.groupBy)
  );
}

/** Gives each task its stage, and each quantum its chain, which is named by the chain's last quantum. */
function findChains(graph: QuantumGraph, needs: Needs): { stages: Map<TaskNeeds, Stage>; chainOf: Int32Array } {
  const stages = new Map<TaskNeeds, Stage>();
  const chainOf = Int32Array.from({ length: graph.size }, (_, index) => index);
  const stageOf = (index: number): Stage => stages.get(needs.taskOf(index))!;

  /** Lets the quanta in a range extend the chains of a stage, unless two would extend the same or one too many. */
  function extend(stage: Stage, begin: number, end: number, mostJoined: number): boolean {
    // Each chain that is extended takes the name of the quantum that extends it.
    const extendedBy = new Map<number, number>();
    for (let index = begin; index < end; index++) {
      const sizeBefore = extendedBy.size;
      for (const before of graph.predecessors(index)) {
        if (stageOf(before) !== stage) continue;
        if ((extendedBy.get(chainOf[before]!) ?? index) !== index) return false;
        extendedBy.set(chainOf[before]!, index);
      }
      if (extendedBy.size - sizeBefore > mostJoined) return false;
    }
    for (let index = 0; index < begin; index++) chainOf[index] = extendedBy.get(chainOf[index]!) ?? chainOf[index]!;
    return true;
  }
  const dimensionsOf = ({ label }: TaskNeeds): number => graph.pipelineGraph.task(label).dimensions.required.length;

  let begin = 0;
  for (const task of needs.tasks) {
    const end = begin + graph.getNumberOfQuantaForTask(task.label);
    const upstream = new Set<Stage>();
    for (let index = begin; index < end; index++)
      for (const before of graph.predecessors(index)) upstream.add(stageOf(before));
    const earlier = new Set([...upstream].flatMap((stage) => [...ancestorsOf(stage)]));
    const joined = [...upstream].find((candidate) => {
      if (earlier.has(candidate) || !mayShareJobs(task, candidate.first)) return false;
      // A task with fewer dimensions gathers the work of many data IDs, which should not run one after another.
      return extend(candidate, begin, end, dimensionsOf(task) < dimensionsOf(candidate.first) ? 1 : MOST_JOINED);
    });
    const stage = joined ?? { first: task, parents: new Set<Stage>() };
    for (const parent of upstream) if (parent !== stage) stage.parents.add(parent);
    stages.set(task, stage);
    begin = end;
  }
  return { stages, chainOf };
}

/** The wanted quanta of each stage, in the order of the graph. A fixup's dependencies may cut a stage into several. */
export function divideIntoStages(
  graph: QuantumGraph,
  successors: Successors,
  needs: Needs,
  isWanted: (index: number) => boolean,
): number[][] {
  const { stages, chainOf } = findChains(graph, needs);
  const distinct = [...new Set(stages.values())];
  const ancestors = new Map(distinct.map((stage) => [stage, ancestorsOf(stage)]));
  const stageOf = (index: number): Stage => stages.get(needs.taskOf(index))!;
  // A dependency that follows neither a chain nor the order of the stages puts its quantum into a later round.
  const roundOf = new Int32Array(graph.size);
  for (const from of topologicalOrder(successors)) {
    for (const to of successors[from]!) {
      const isRegular = chainOf[from] === chainOf[to] ? from < to : ancestors.get(stageOf(to))!.has(stageOf(from));
      roundOf[to] = Math.max(roundOf[to]!, roundOf[from]! + (isRegular ? 0 : 1));
    }
  }
  const byStage = groupBy([...roundOf.keys()].filter(isWanted), stageOf);
  return distinct.flatMap((stage) => [...groupBy(byStage.get(stage) ?? [], (index) => roundOf[index]).values()]);
}
