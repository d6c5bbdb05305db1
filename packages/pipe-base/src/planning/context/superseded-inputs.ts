// Keeps a plan from reading what a newer run has superseded, and notes what this plan supersedes in its turn.
import { type Butler, type DataCoordinate, type DatasetRef, formatDataId } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { NONE } from "../../graphs/store/int-list.ts";
import type { NoWorkOutputs } from "../../provenance/files/models.ts";
import type { SupersededOutputs, Supersession } from "../../provenance/superseded.ts";
import type { Draft } from "../skeleton/draft.ts";
import type { PlanContext, PlanningLog } from "./context.ts";
import { type Diagnosis, SupersededInputError } from "./errors.ts";

const PAST_TENSE = { failed: "failed", blocked: "was blocked by a failure", unfinished: "has not finished" };

interface Older extends Supersession {
  readonly ref: DatasetRef;
}

/** Sorts what one search of a plan finds. */
export class SupersededFilter {
  /** By dataset type and data ID, the datasets that count as absent, since a newer run had no work for them. */
  readonly #withdrawn = new Map<string, Older>();
  /** By id, the datasets that a newer run tried and failed to replace. */
  readonly unreplaced = new Map<string, Older>();
  #outputs: Promise<SupersededOutputs | undefined> | undefined;

  constructor(
    private readonly butler: Butler,
    private readonly collections: readonly string[],
    private readonly log: PlanningLog,
  ) {}

  /** Some datasets of one type, without those that count as absent. */
  async withoutWithdrawn(refs: readonly DatasetRef[]): Promise<readonly DatasetRef[]> {
    this.#outputs ??= this.#open();
    const superseded = await (await this.#outputs)?.among(refs);
    if (!superseded?.size) return refs;
    return refs.filter((ref) => {
      const reason = superseded.get(ref.id);
      if (reason?.status !== "no work") {
        if (reason) this.unreplaced.set(ref.id, { ...reason, ref });
        return true;
      }
      this.#withdrawn.set(`${ref.datasetType.composite.name} ${ref.dataId.key}`, { ...reason, ref });
      return false;
    });
  }

  /** Says why a dataset counts as absent, if that is because it was withdrawn. */
  diagnose(name: string, dataId: DataCoordinate): Diagnosis | undefined {
    const older = this.#withdrawn.get(`${name} ${dataId.key}`);
    if (!older) return undefined;
    const { ref, run, taskLabel } = older;
    return {
      cause: `the ${name} ${formatDataId(dataId)} in ${ref.run} is superseded: in the newer ${run}, ${taskLabel} found no work.`,
      advice: `see why with "butler provenance-report REPO ${run}". To use the older one, put ${ref.run} first in -i.`,
    };
  }

  /** The readers of provenance are loaded only for a repository in which something has been run. */
  async #open(): Promise<SupersededOutputs | undefined> {
    for (const name of ["skybutler_plan", "skybutler_provenance", "run_provenance"]) {
      if (!(await this.butler.registry.findDatasetType(name))) continue;
      const { SupersededOutputs } = await import("../../provenance/superseded.ts");
      return new SupersededOutputs(this.butler, this.collections, (message) => this.log.warning(message));
    }
    return undefined;
  }
}

/** @throws SupersededInputError if the plan reads a dataset that a newer run failed to replace, unless that is accepted. */
export function refuseUnreplacedInputs(draft: Draft, { inputFilter, acceptOlderOutputs, log }: PlanContext): void {
  if (inputFilter.unreplaced.size === 0) return;
  const { store } = draft;
  const read = new Set<Older>();
  for (const label of draft.labels) {
    for (const quantum of store.quanta.of(label)) {
      for (const dataset of draft.inputsOf(quantum)) {
        const older = inputFilter.unreplaced.get(store.refs.ids.get(dataset));
        if (older) read.add(older);
      }
    }
  }
  const [first] = read;
  if (!first) return;
  const { ref, run, taskLabel, status } = first;
  const inputs = counted(read.size, "input");
  if (acceptOlderOutputs) {
    log.warning(`${inputs} will come from older runs, since "${run}" did not replace them all.`);
    return;
  }
  throw new SupersededInputError(`${inputs} would come from an older run than the one that was to make them anew.`, {
    cause:
      `in ${run}, the ${taskLabel} quantum for ${ref.datasetType.name} ${formatDataId(ref.dataId)} ` +
      `${PAST_TENSE[status as keyof typeof PAST_TENSE]}, so the search finds the one in the older ${ref.run}.`,
    advice:
      "finish that run with --resume, or leave that data out with -d. To use the older outputs, add --accept-older-outputs.",
  });
}

/**
 * The outputs that tasks declined during planning and that the input collections hold from an earlier run. No quantum
 * will say that it had no work for these, so the plan has to.
 */
export async function findDeclinedOutputs(draft: Draft, context: PlanContext): Promise<NoWorkOutputs> {
  const { butler, pipelineGraph, registered, inputCollections } = context;
  const { datasets } = draft.store;
  const declined: Record<string, DataCoordinate["values"][]> = {};
  const hooked = [...pipelineGraph.tasks.values()].filter(
    ({ traits }) => traits.hasAdjustQuantum || traits.hasAdjustAllQuanta,
  );
  if (hooked.length === 0) return declined;
  const producers = draft.producers({ removedToo: true });
  const isDeclined = (dataset: number): boolean =>
    !datasets.has(dataset) &&
    producers[dataset] !== NONE &&
    ["no-work", "adjusted-away", undefined].includes(draft.removalReasonOf(producers[dataset]!)?.kind);
  for (const { parentDatasetTypeName: name } of hooked.flatMap(({ allOutputs }) => allOutputs)) {
    const dataIds = Array.from(datasets.of(name, { removedToo: true }).filter(isDeclined), (d) => datasets.dataId(d));
    if (dataIds.length === 0 || !registered.has(name)) continue;
    const { datasetType } = pipelineGraph.datasetTypes.get(name)!;
    const all = butler.registry.query();
    const query = datasetType.dimensions.size > 0 ? all.joinDataCoordinates(dataIds) : all;
    const older = await query.datasets(datasetType, inputCollections).toArray();
    if (older.length > 0) declined[name] = older.map(({ dataId }) => dataId.requiredValues);
  }
  return declined;
}
