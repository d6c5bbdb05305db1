import { type Butler, formatDataId } from "@skybutler/daf-butler";
import { findProvenance, openProvenance, traceDataset } from "@skybutler/pipe-base";
import { logLines } from "../../../shared/log-lines.ts";
import type { Lineage, Log, Step } from "../protocol.ts";
import { compareValues } from "./cells.ts";
import { allRuns } from "./contents.ts";
import { refOf } from "./dataset.ts";

export const LOG_LINES = 2000;

/** Whether the registry lists provenance for one of some runs, but its file is not to be had. */
async function lacksProvenanceFiles(butler: Butler, runs: readonly string[]): Promise<boolean> {
  const types = (await butler.registry.queryDatasetTypes()).filter(
    ({ storageClass }) => storageClass === "ProvenanceQuantumGraph",
  );
  const listed = await Promise.all(
    types.map((type) => butler.query().datasets(type, runs, { findFirst: false }).toArray()),
  );
  return new Set(listed.flat().map(({ run }) => run)).size > (await findProvenance(butler, runs)).length;
}

/** The quantum that made a dataset or, downstream, those that read it. */
export async function stepsOf(butler: Butler, id: string, downstream: boolean): Promise<Lineage> {
  const ref = await refOf(butler, id);
  const { datasets, quanta, runs } = await traceDataset(butler, ref, { downstream, depth: 1 });
  const steps = datasets.get(id)!.quanta.map((key): Step => {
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
  const isLeftOut =
    steps.length === 0 && (await lacksProvenanceFiles(butler, downstream ? await allRuns(butler) : [ref.run]));
  return { steps, isLeftOut };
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
