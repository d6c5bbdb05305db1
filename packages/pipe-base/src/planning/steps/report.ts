import { counted } from "@skybutler/daf-butler/internal";
import { NONE } from "../../graphs/store/int-list.ts";
import type { PlanContext } from "../context/context.ts";
import type { Draft, RemovalReason } from "../skeleton/draft.ts";

function phrase(reason: RemovalReason): string {
  switch (reason.kind) {
    case "skipped":
      return "done before";
    case "too-few":
    case "no-prerequisite":
      return `without ${reason.minimum > 1 ? "enough " : ""}${reason.datasetType}`;
    case "no-work":
      return "without work";
    case "unanchored":
      return "unanchored";
    case "adjusted-away":
      return "removed by the task";
    case "removed":
      return "removed by the builder";
  }
}

/** Says how many of a task's quanta were left out and why, and warns if two would write the same dataset. */
export function reportTask(draft: Draft, { log }: PlanContext, label: string, writers: Int32Array): void {
  const { store } = draft;
  const lost = new Map<string, number>();
  let [kept, shared] = [0, NONE];
  for (const quantum of store.quanta.of(label, { removedToo: true })) {
    const reason = draft.removalReasonOf(quantum);
    if (reason) {
      lost.set(phrase(reason), (lost.get(phrase(reason)) ?? 0) + 1);
      continue;
    }
    kept++;
    for (const dataset of draft.outputsOf(quantum)) if (writers[dataset]!++ > 0) shared = dataset;
  }
  if (lost.size > 0) {
    log.info(
      `${label}: ${counted(kept, "quantum", "quanta")}; left out ${Array.from(lost, ([why, count]) => `${count} ${why}`).join(", ")}.`,
    );
  }
  if (shared !== NONE) {
    log.warning(
      `Several ${label} quanta would write ${store.typeNameOf(shared)}@${store.datasets.dataId(shared)}, and only one can. ` +
        "Give that output all the dimensions of the task, or narrow the query.",
    );
  }
}
