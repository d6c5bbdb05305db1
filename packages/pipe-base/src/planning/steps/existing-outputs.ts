import { counted } from "@skybutler/daf-butler/internal";
import { NONE } from "../../graphs/store/int-list.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type { PlanContext } from "../context/context.ts";
import { OutputExistsError } from "../context/errors.ts";
import type { Draft } from "../skeleton/draft.ts";

/** The quanta that succeeded before, as their metadata in `skipExistingIn` shows, each with the run that holds it. */
function findSucceeded({ store, forSkip }: Draft, tasks: Iterable<TaskNode>): Map<number, string> {
  const succeeded = new Map<number, string>();
  for (const { label, metadataOutput } of tasks) {
    const metadata = store.datasets.family(metadataOutput.parentDatasetTypeName);
    for (const quantum of store.quanta.of(label)) {
      const dataset = metadata?.nodeByRow.get(store.quanta.rowOf(quantum)) ?? NONE;
      if (dataset !== NONE && forSkip.has(dataset)) succeeded.set(quantum, forSkip.run(dataset));
    }
  }
  return succeeded;
}

/** A quantum that must run needs its inputs made again unless their type was retained, and so on upstream. */
function rerunProducers(draft: Draft, skipped: Map<number, string>, retained: ReadonlySet<string>): void {
  const producers = draft.producers();
  const running = [...draft.labels]
    .flatMap((label) => [...draft.store.quanta.of(label)])
    .filter((q) => !skipped.has(q));
  for (const quantum of running) {
    for (const dataset of draft.inputsOf(quantum)) {
      if (!retained.has(draft.store.typeNameOf(dataset)) && skipped.delete(producers[dataset]!)) {
        running.push(producers[dataset]!);
      }
    }
  }
}

/** Removes the quanta that need not run. What they once wrote becomes input; what they did not write is dropped. */
export function skipExisting(draft: Draft, context: PlanContext, retained: ReadonlySet<string> | undefined): void {
  if (context.skipExistingIn.length === 0) return;
  const skipped = findSucceeded(draft, context.pipelineGraph.tasks.values());
  const before = skipped.size;
  if (retained) rerunProducers(draft, skipped, retained);
  if (skipped.size < before) {
    context.log.info(
      `${counted(before - skipped.size, "quantum", "quanta")} will rerun to remake outputs that were not retained.`,
    );
  }
  for (const [quantum, run] of skipped) {
    for (const dataset of draft.outputsOf(quantum)) {
      draft.inTheWay.clear(dataset);
      // One from any other run is what an earlier attempt wrote, and the latest did not.
      if (draft.forSkip.has(dataset) && draft.forSkip.run(dataset) === run)
        draft.store.refs.take(dataset, draft.forSkip);
      else draft.store.datasets.remove(dataset);
    }
    draft.removeQuantum(quantum, { kind: "skipped" }, false);
  }
}

/** Gives a task's outputs their ids, and drops those of its inputs that neither exist nor will be made. */
export function resolveTaskDatasets(draft: Draft, { outputRun, clobber }: PlanContext, task: TaskNode): void {
  const { store, inTheWay } = draft;
  for (const quantum of store.quanta.of(task.label)) {
    for (const dataset of draft.outputsOf(quantum)) {
      if (!inTheWay.has(dataset)) store.refs.set(dataset, outputRun);
      else if (clobber) store.refs.take(dataset, inTheWay);
      else {
        throw new OutputExistsError(
          `The run "${outputRun}" already holds ${store.typeNameOf(dataset)}@${store.datasets.dataId(dataset)}, which ` +
            `${task.label} would write. Choose a new run, keep finished quanta with --skip-existing, or replace ` +
            "what is in the way with --clobber-outputs.",
        );
      }
    }
    for (const dataset of draft.inputsOf(quantum)) if (!store.refs.has(dataset)) store.datasets.remove(dataset);
  }
}
