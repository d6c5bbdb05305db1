import type { DatastoreRecord } from "@skybutler/daf-butler";
import { urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { BatchSystemError } from "../../protocol/errors.ts";
import type { InputRecords } from "../../scheduler/input-records.ts";
import type { Successors } from "../../scheduler/schedule.ts";
import type { PlannedJob } from "./grouping.ts";
import type { JobPart } from "./records.ts";

export interface PartSource {
  readonly graph: QuantumGraph;
  readonly successors: Successors;
  /** It must know every input that other jobs or runs have made. */
  readonly inputs: InputRecords;
  readonly jobTime: number;
  /** What earlier jobs and commands have tried of a quantum. */
  earlierTries(index: number): Pick<JobPart["quanta"][number], "retried" | "history">;
}

/** What a job needs besides its own quanta of the stored plan. */
export function partOf({ quanta, isFixed, ...size }: PlannedJob, source: PartSource): JobPart {
  const { graph, successors, inputs } = source;
  const after = new Map(quanta.map((index): [number, number[]] => [index, []]));
  for (const [position, index] of quanta.entries())
    for (const next of successors[index]!) after.get(next)?.push(position);
  const records = new Map<string, readonly DatastoreRecord[]>();
  const standIns = new Map<string, JobPart["standIns"][number]>();
  for (const index of quanta) {
    const { inputRefs, initInputs } = graph.node(index).quantum;
    for (const { id } of [...inputRefs, ...initInputs]) {
      const standIn = inputs.standInFor(id);
      if (standIn) standIns.set(id, [id, standIn.id, standIn.run]);
      records.set(id, inputs.recordsOf(standIn?.id ?? id));
    }
  }
  const known = [...records.values()].flat();
  if (known.some(({ path }) => path.includes("://") && urlWithoutSecrets(path) !== path)) {
    throw new BatchSystemError(
      `An input of "${size.label}" has a URL with a password, which its job's instructions would store. ` +
        "Ingest it again with --transfer copy.",
    );
  }
  return {
    ...size,
    submitted: Date.now(),
    jobTime: isFixed ? undefined : source.jobTime,
    quanta: quanta.map((index) => ({
      id: graph.node(index).nodeId,
      after: after.get(index)!.length > 0 ? after.get(index) : undefined,
      ...source.earlierTries(index),
    })),
    records: known,
    standIns: [...standIns.values()],
  };
}
