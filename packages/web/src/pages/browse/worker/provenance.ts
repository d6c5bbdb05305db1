import { type Butler, formatDataId } from "@skybutler/daf-butler";
import { openProvenance, traceDataset } from "@skybutler/pipe-base";
import { logLines } from "../../../shared/log-lines.ts";
import type { Log, Step } from "../protocol.ts";
import { compareValues } from "./cells.ts";
import { refOf } from "./dataset.ts";

export const LOG_LINES = 2000;

/** The quantum that made a dataset or, downstream, those that read it. */
export async function stepsOf(butler: Butler, id: string, downstream: boolean): Promise<Step[]> {
  const { datasets, quanta, runs } = await traceDataset(butler, await refOf(butler, id), { downstream, depth: 1 });
  return datasets.get(id)!.quanta.map((key) => {
    const quantum = quanta.get(key)!;
    const { tasks, packages } = runs.get(quantum.run)!;
    const { taskClassName, config } = tasks.get(quantum.taskLabel)!;
    return {
      id: key,
      task: quantum.taskLabel,
      taskClass: taskClassName,
      config,
      dataId: formatDataId(quantum.dataId, "words"),
      run: quantum.run,
      status: quantum.status,
      start: quantum.start,
      packages: Object.entries(packages),
      datasets: quantum.datasets
        .map((other) => datasets.get(other)!)
        .map((other) => ({ id: other.id, type: other.datasetType, dataId: formatDataId(other.dataId, "words") }))
        .sort((a, b) => compareValues(a.type, b.type) || compareValues(a.dataId, b.dataId)),
    };
  });
}

/** The log of a quantum's last attempt. */
export async function logOf(butler: Butler, run: string, quantum: string): Promise<Log> {
  const reader = await openProvenance(butler, run);
  try {
    return logLines((await reader.fetchLogs([quantum])).get(quantum)?.at(-1) ?? [], LOG_LINES);
  } finally {
    reader.close();
  }
}
