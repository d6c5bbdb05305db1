import { counted, didYouMean } from "@skybutler/daf-butler/internal";
import { NONE } from "../../graphs/store/int-list.ts";
import type { PlanContext } from "../context/context.ts";
import type { Draft } from "../skeleton/draft.ts";

/** Quanta of `source` stay only if some quantum of `anchor` lies downstream of them. */
export interface Anchoring {
  readonly source: string;
  readonly anchor: string;
}

/** Removes the source quanta that lead to no anchor quantum, and everything downstream of them. */
export function pruneUnanchored(
  draft: Draft,
  { pipelineGraph, log }: PlanContext,
  { source, anchor }: Anchoring,
): void {
  for (const label of [source, anchor]) {
    if (pipelineGraph.tasks.has(label)) continue;
    const hint = didYouMean(label, pipelineGraph.tasks.keys());
    log.warning(`Pruning unanchored quanta names the task "${label}", which the pipeline lacks.${hint}`);
  }
  const { quanta } = draft.store;
  const producers = draft.producers();
  const anchored = new Set(source === anchor ? [] : quanta.of(anchor));
  for (const quantum of anchored) {
    for (const dataset of draft.inputsOf(quantum)) if (producers[dataset] !== NONE) anchored.add(producers[dataset]!);
  }
  const unwanted = new Set(quanta.of(source).filter((quantum) => !anchored.has(quantum)));
  const lostData = new Set<number>();
  for (const label of [...draft.labels]) {
    const all = quanta.of(label);
    const lost = all.filter(
      (q) => unwanted.has(q) || draft.store.inputs.all(q).some((dataset) => lostData.has(dataset)),
    );
    const detail =
      label === source
        ? `no ${anchor} quantum depends on it`
        : `it depends on a ${source} quantum that leads to no ${anchor} quantum`;
    for (const quantum of lost) {
      for (const dataset of draft.outputsOf(quantum)) lostData.add(dataset);
      draft.removeQuantum(quantum, { kind: "unanchored", detail }, true);
    }
    if (lost.length > 0)
      log.info(`${label}: pruned ${counted(lost.length, "unanchored quantum", "unanchored quanta")}.`);
    if (lost.length === all.length) draft.removeTask(label);
  }
}
