import { formatDataId, formatTime, type Timespan } from "@skybutler/daf-butler";
import { someOf } from "@skybutler/daf-butler/internal";
import { NONE } from "../../graphs/store/int-list.ts";
import { diagnoseAbsent, holdsAny, onlyDataId } from "../context/absent-input.ts";
import type { PlanContext } from "../context/context.ts";
import type { Diagnosis } from "../context/errors.ts";
import type { Draft } from "../skeleton/draft.ts";
import { timespanOf } from "../steps/bounds.ts";
import { CalibrationIndex } from "../steps/calibrations.ts";
import { dataIdsOf } from "../steps/dimension-records.ts";
import { wantedDataIds } from "../steps/prerequisites.ts";

const formatTai = (time: bigint): string => `${formatTime(time, { scale: "tai", precision: 0, separator: "T" })} TAI`;

export function formatValidity({ begin, end }: Timespan): string {
  if (begin === null) return end === null ? "at all times" : `until ${formatTai(end)}`;
  return `from ${formatTai(begin)}${end === null ? " on" : ` to ${formatTai(end)}`}`;
}

export function formatQuantum({ store: { quanta } }: Draft, quantum: number): string {
  return `${quanta.familyOf(quantum).name} ${formatDataId(quanta.dataId(quantum))}`;
}

async function diagnosePrerequisite(
  draft: Draft,
  context: PlanContext,
  quantum: number,
  datasetType: string,
): Promise<Diagnosis> {
  const { store } = draft;
  const task = context.pipelineGraph.task(store.quanta.familyOf(quantum).name);
  const type = context.pipelineGraph.datasetTypes.get(datasetType)!;
  const edge = type.consumingEdges.find(({ taskLabel }) => taskLabel === task.label)!;
  if (context.registered.has(type.name) && task.traits.connections[edge.connectionName]!.hasLookupFunction) {
    return {
      cause: `the lookup function of ${task.label}.${edge.connectionName} found too few ${type.name}.`,
      advice: `see what there is with "butler query-datasets REPO ${type.name}".`,
    };
  }
  const present = new Set(store.ofType(draft.inputsOf(quantum), type.name).map((d) => store.datasets.dataId(d).key));
  const wished = dataIdsOf((await wantedDataIds(draft, context, task, type, Int32Array.of(quantum))).table);
  const dataId = wished.find(({ key }) => !present.has(key));
  const withdrawn = dataId && context.inputFilter.diagnose(type.name, dataId);
  if (withdrawn) return withdrawn;
  if (dataId && type.datasetType.isCalibration && context.registered.has(type.name)) {
    const candidates = (await CalibrationIndex.fetch(context, type.datasetType)).candidates(dataId);
    const timespan = timespanOf(draft, context, task, quantum);
    if (candidates.length > 0 && timespan.isEmpty) {
      const element = task.dimensions.temporal[0] ?? "dimension";
      return {
        cause: `its ${element} record has no time, so no ${type.name} is valid for it.`,
        advice: `add a run that holds the ${type.name} to the inputs, as in -i ${candidates[0]!.ref.run}`,
      };
    }
    if (candidates.length > 0) {
      const ranges = candidates.map(({ validity }) => validity!).sort((a, b) => (a.nsec[0] < b.nsec[0] ? -1 : 1));
      return {
        cause: `no ${type.name} for ${formatDataId(dataId)} is valid ${formatValidity(timespan)}; ${candidates[0]!.collection} has it only ${someOf(ranges.map(formatValidity), 3)}.`,
        advice: `certify one for that date with "butler certify-calibrations", or leave that data out with -d.`,
      };
    }
  }
  const during =
    type.datasetType.isCalibration && task.dimensions.temporal.length > 0
      ? ` and are valid ${formatValidity(timespanOf(draft, context, task, quantum))}`
      : "";
  if (!dataId && (present.size > 0 || (await holdsAny(context, type.datasetType, context.inputCollections)))) {
    return {
      cause: `${present.size || "none"} of the ${type.name} datasets in the input collections go with ${formatQuantum(draft, quantum)}${during}.`,
      advice: `add a collection with more ${type.name}, or leave that data out with -d.`,
    };
  }
  return diagnoseAbsent(context, type.datasetType, onlyDataId(context, type.datasetType, dataId));
}

/** Why a dataset that the data IDs called for is not in the plan, followed upstream to its first cause. */
export async function diagnoseDataset(draft: Draft, context: PlanContext, dataset: number): Promise<Diagnosis> {
  const { store } = draft;
  const [name, dataId] = [store.typeNameOf(dataset), store.datasets.dataId(dataset)];
  const producer = draft.plannedProducerOf(dataset);
  const type = store.datasetTypes.get(name)!;
  if (producer === NONE)
    return (
      context.inputFilter.diagnose(name, dataId) ?? diagnoseAbsent(context, type, onlyDataId(context, type, dataId))
    );
  const reason = draft.removalReasonOf(producer);
  if (reason && reason.kind !== "skipped") return diagnoseQuantum(draft, context, producer);
  const who = formatQuantum(draft, producer);
  return reason
    ? {
        cause: `${who} succeeded before without writing ${name}.`,
        advice: "read its log, or plan without skipping it.",
      }
    : { cause: `${who} chose not to write ${name}.`, advice: "look at that task's adjustQuantum and its config." };
}

/** Why a quantum was removed. */
export async function diagnoseQuantum(draft: Draft, context: PlanContext, quantum: number): Promise<Diagnosis> {
  const { store } = draft;
  const reason = draft.removalReasonOf(quantum)!;
  const who = formatQuantum(draft, quantum);
  switch (reason.kind) {
    case "skipped": {
      const metadata = store.outputs.all(quantum).find((dataset) => draft.forSkip.has(dataset))!;
      return {
        cause: `${who} has succeeded already, in ${draft.forSkip.run(metadata)}.`,
        advice: "to run it again, write to a new run without --skip-existing-in or --extend-run.",
      };
    }
    case "too-few": {
      const lost = store.ofType(store.inputs.all(quantum), reason.datasetType).filter((d) => !store.datasets.has(d));
      if (lost.length > 0) return diagnoseDataset(draft, context, lost.sort(store.datasets.compare)[0]!);
      return {
        cause: `${who} needs at least ${reason.minimum} ${reason.datasetType}, and the query selects fewer.`,
        advice: "widen -d, or add input collections.",
      };
    }
    case "no-prerequisite":
      return diagnosePrerequisite(draft, context, quantum, reason.datasetType);
    case "no-work":
      return {
        cause: `${who} found no work: ${reason.detail.replace(/\s+/g, " ")}`,
        advice: "look at that task's adjustQuantum and its config.",
      };
    case "unanchored":
      return { cause: `${who} was pruned, since ${reason.detail}.`, advice: "plan without --prune-unanchored-quanta." };
    case "adjusted-away":
      return {
        cause: `the task's adjustAllQuanta removed ${who}.`,
        advice: "look at that task's adjustAllQuanta and its config.",
      };
    case "removed":
      return { cause: `the graph builder removed ${who}.`, advice: "look at the builder's processSubgraph." };
  }
}
