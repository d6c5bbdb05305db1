import { type DataCoordinate, type Pixelization, RangeSet, Timespan } from "@skybutler/daf-butler";
import type { TaskNode } from "../../model/task-node.ts";
import type { PlanContext } from "../context/context.ts";
import type { Draft } from "../skeleton/draft.ts";

/** A quantum's own data ID, then those of its datasets on the named connections, all with records. */
function boundingDataIds(
  draft: Draft,
  { records }: PlanContext,
  task: TaskNode,
  connections: readonly string[],
  quantum: number,
): DataCoordinate[] {
  const { store } = draft;
  const dataIds = [store.quanta.dataId(quantum)];
  if (connections.length > 0) {
    const names = connections.map((name) => (task.inputs.get(name) ?? task.outputs.get(name))?.parentDatasetTypeName);
    for (const dataset of [...draft.inputsOf(quantum), ...draft.outputsOf(quantum)]) {
      if (names.includes(store.typeNameOf(dataset))) dataIds.push(store.datasets.dataId(dataset));
    }
  }
  return dataIds.map((dataId) => dataId.withRecords(records));
}

/** The time that a quantum covers: all time if it has no place in time, and none if its records do not say. */
export function timespanOf(draft: Draft, context: PlanContext, task: TaskNode, quantum: number): Timespan {
  const connections = task.traits.temporalBounds;
  const timed = boundingDataIds(draft, context, task, connections, quantum).filter(
    ({ dimensions }) => dimensions.temporal.length > 0,
  );
  if (timed.length === 0) return new Timespan(null, null);
  const spans = timed.flatMap(({ timespan }) => (timespan && !timespan.isEmpty ? [timespan] : []));
  if (spans.length < 2) return spans[0] ?? Timespan.empty();
  const limits = spans.flatMap(({ nsec }) => nsec).sort((a, b) => Number(a - b));
  return Timespan.fromNsec(limits[0]!, limits.at(-1)!);
}

export function hasSpatialBounds(task: TaskNode): boolean {
  return task.dimensions.spatial.length > 0 || task.traits.spatialBounds.length > 0;
}

/** The sky pixels that a quantum may touch. */
export function pixelsOf(
  draft: Draft,
  context: PlanContext,
  task: TaskNode,
  quantum: number,
  grid: Pixelization,
): RangeSet {
  const envelopes = boundingDataIds(draft, context, task, task.traits.spatialBounds, quantum)
    .map(({ regions }) => regions.map((region) => grid.envelope(region)))
    .flatMap((each) => (each.length > 0 ? [each.reduce((a, b) => a.intersection(b))] : []));
  return envelopes.length === 1 ? envelopes[0]! : envelopes.reduce((a, b) => a.union(b), new RangeSet());
}
