// A search finds an older run's dataset wherever a newer run has none. If the newer run meant to make that dataset and
// did not, the older one is out of date: it comes from a config, code or inputs that have been replaced.
import { type Butler, type DatasetRef, isButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { entryOf } from "../support/maps.ts";
import { findPlans, findProvenance, isPlanRecorded } from "./reading/stored.ts";
import {
  type DatasetIdentity,
  identityOf,
  type OutputOutcome,
  RunOutcomes,
  requiredEdges,
  timeOfId,
  wroteEverything,
} from "./run-outcomes.ts";

/** Why a dataset that a search finds first is out of date. */
export interface Supersession {
  /** The newer run, and the task of that run which did not write the dataset, or one that it was made from. */
  readonly run: string;
  readonly taskLabel: string;
  readonly status: Exclude<OutputOutcome["status"], "written">;
}

interface SearchPath {
  readonly runs: readonly string[];
  /** For each run, the TAGGED and CALIBRATION collections that are searched before it. */
  readonly selectionsBefore: ReadonlyMap<string, readonly string[]>;
  readonly provenance: ReadonlyMap<string, DatasetRef>;
  readonly plans: ReadonlyMap<string, DatasetRef>;
}

/** Tells which of the datasets that a search of some collections finds first are superseded. */
export class SupersededOutputs {
  #path: Promise<SearchPath> | undefined;
  readonly #opened = new Map<string, Promise<RunOutcomes | undefined>>();
  readonly #complete = new Map<string, Promise<boolean>>();
  readonly #doubted = new Map<string, Promise<ReadonlySet<string>>>();
  readonly #verdicts = new Map<string, Promise<Supersession | undefined>>();

  constructor(
    private readonly butler: Butler,
    private readonly collections: readonly string[],
    private readonly warn: (message: string) => void = () => {},
  ) {}

  /** The reason for each of some datasets of one type that is superseded, by its id. */
  async among(refs: readonly DatasetRef[]): Promise<Map<string, Supersession>> {
    const found = new Map<string, Supersession>();
    const type = refs[0]?.datasetType.composite;
    if (!type) return found;
    const doubtedRuns = new Set<string>();
    for (const run of new Set(refs.map(({ run }) => run)))
      if ((await this.#doubtedTypes(run)).has(type.name)) doubtedRuns.add(run);
    if (doubtedRuns.size === 0) return found;
    for (const ref of refs) {
      const verdict = doubtedRuns.has(ref.run) ? await this.#judge(identityOf(ref)) : undefined;
      if (verdict) found.set(ref.id, verdict);
    }
    // A dataset that someone has tagged or certified ahead of the newer run was chosen on purpose.
    const { selectionsBefore } = await this.#searchPath();
    for (const run of new Set(Array.from(found.values(), ({ run }) => run))) {
      const selections = selectionsBefore.get(run)!;
      const chosen = selections.length > 0 ? await this.butler.registry.queryDatasetAssociations(type, selections) : [];
      for (const { ref } of chosen) if (found.get(ref.id)?.run === run) found.delete(ref.id);
    }
    return found;
  }

  #searchPath(): Promise<SearchPath> {
    const read = async (): Promise<SearchPath> => {
      const selectionsBefore = new Map<string, readonly string[]>();
      let selections: readonly string[] = [];
      for (const { name, type } of await this.butler.registry.flattenCollections(this.collections)) {
        if (type === "RUN") selectionsBefore.set(name, selections);
        else selections = [...selections, name];
      }
      const runs = [...selectionsBefore.keys()];
      const byRun = async (find: typeof findPlans): Promise<Map<string, DatasetRef>> =>
        new Map((runs.length > 1 ? await find(this.butler, runs) : []).map((ref) => [ref.run, ref]));
      return { runs, selectionsBefore, provenance: await byRun(findProvenance), plans: await byRun(findPlans) };
    };
    this.#path ??= read();
    return this.#path;
  }

  /** If the provenance is damaged, the plan and the registry tell nearly as much. */
  #outcomesOf(run: string): Promise<RunOutcomes | undefined> {
    return entryOf(this.#opened, run, async () => {
      const path = await this.#searchPath();
      const [provenance, plan] = [path.provenance.get(run), path.plans.get(run)];
      if (!provenance && !plan) return undefined;
      const isRecorded = plan && isPlanRecorded(plan, provenance);
      const isDamage = (error: unknown): boolean =>
        isButlerError(error, "INVALID_GRAPH_FILE") || isButlerError(error, "CORRUPT_DATASET");
      return RunOutcomes.open(this.butler, run, { provenance, plan: isRecorded ? undefined : plan })
        .catch((error) => {
          if (!isDamage(error) || !plan) throw error;
          return RunOutcomes.open(this.butler, run, { plan });
        })
        .catch((error) => {
          if (!isDamage(error)) throw error;
          this.warn(`Cannot tell which outputs the run "${run}" left unwritten. ${messageOf(error)}`);
          return undefined;
        });
    });
  }

  /** Nearly every run is complete. Any trouble in finding that out is left for `#outcomesOf` to deal with. */
  #isComplete(run: string): Promise<boolean> {
    return entryOf(this.#complete, run, async () => {
      const path = await this.#searchPath();
      const [provenance, plan] = [path.provenance.get(run), path.plans.get(run)];
      if (!provenance || (plan && !isPlanRecorded(plan, provenance))) return false;
      return wroteEverything(this.butler, provenance).catch(() => false);
    });
  }

  async #runsAhead(run: string, { incompleteOnly = false } = {}): Promise<RunOutcomes[]> {
    const { runs } = await this.#searchPath();
    const ahead: RunOutcomes[] = [];
    for (const name of runs.slice(0, Math.max(0, runs.indexOf(run)))) {
      const outcomes = incompleteOnly && (await this.#isComplete(name)) ? undefined : await this.#outcomesOf(name);
      if (outcomes) ahead.push(outcomes);
    }
    return ahead;
  }

  /** The types of which a run may hold superseded datasets. Only for those is more than a header read. */
  #doubtedTypes(run: string): Promise<ReadonlySet<string>> {
    return entryOf(this.#doubted, run, async () => {
      const ahead = await this.#runsAhead(run, { incompleteOnly: true });
      const types = new Set(ahead.flatMap(({ unwrittenTypes }) => [...unwrittenTypes]));
      const pipelines = [];
      for (const name of types.size > 0 ? (await this.#searchPath()).runs : [])
        pipelines.push(...((await this.#outcomesOf(name))?.pipelines ?? []));
      for (const name of types) {
        for (const task of pipelines.flatMap((pipeline) => pipeline.consumersOf(name))) {
          if (!requiredEdges(task).some((edge) => edge.parentDatasetTypeName === name)) continue;
          for (const edge of task.allOutputs) types.add(edge.parentDatasetTypeName);
        }
      }
      return types;
    });
  }

  #judge(dataset: DatasetIdentity): Promise<Supersession | undefined> {
    return entryOf(this.#verdicts, dataset.id, async () => {
      if (!(await this.#doubtedTypes(dataset.run)).has(dataset.datasetTypeName)) return undefined;
      const madeAt = timeOfId(dataset.id) ?? Number.NEGATIVE_INFINITY;
      for (const other of await this.#runsAhead(dataset.run)) {
        const { status, taskLabel = "", plannedAt = Number.POSITIVE_INFINITY } = (await other.outcomeOf(dataset)) ?? {};
        // A run that comes first may be the older one, as when a rescue is listed after the run that it completes.
        if (status === undefined || plannedAt < madeAt) continue;
        return status === "written" ? undefined : { run: other.run, taskLabel, status };
      }
      return this.#judgeByInputs(dataset);
    });
  }

  /** A quantum whose inputs have all been withdrawn is in no later plan, since it would have no work. */
  async #judgeByInputs(dataset: DatasetIdentity): Promise<Supersession | undefined> {
    const own = await (await this.#outcomesOf(dataset.run))?.outcomeOf(dataset);
    for (const inputs of own?.requiredInputs() ?? []) {
      let verdict: Supersession | undefined;
      for (const input of inputs) {
        verdict = await this.#judge(input);
        if (verdict?.status !== "no work") break;
      }
      if (verdict?.status === "no work") return verdict;
    }
    return undefined;
  }
}
