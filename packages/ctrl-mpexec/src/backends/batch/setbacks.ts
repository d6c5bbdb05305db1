import type { QuantumGraph } from "@skybutler/pipe-base";
import type { CampaignFolder } from "./campaign-folder.ts";
import type { KilledWith } from "./needs.ts";
import type { Setback } from "./records.ts";

/** What a command that resumes keeps of a failed quantum: it starts afresh, with the resources that it had reached. */
function afresh({ killedWith: { memory, time } = {} }: Setback): Setback {
  const killedWith: KilledWith = { memory: memory && memory / 2, time: time && time / 2 };
  return { attempts: [], history: [], retried: 0, losses: 0, killedWith };
}

/** What has gone wrong with the quanta of a campaign, kept in its folder so that no coordinator has to find it out again. */
export class Setbacks {
  readonly #changed = new Set<number>();

  private constructor(
    private readonly graph: QuantumGraph,
    private readonly folder: CampaignFolder,
    readonly byIndex: Map<number, Setback>,
    /** The jobs whose results are counted here already, though a kill may have kept their files from being removed. */
    readonly countedJobs: ReadonlySet<string>,
    private next: number,
  ) {}

  /** A coordinator that takes over leaves failed quanta as they are. With `retriesFailed`, they are to run again. */
  static async load(graph: QuantumGraph, folder: CampaignFolder, retriesFailed: boolean): Promise<Setbacks> {
    const { entries, next } = await folder.readHistory();
    const saved = entries.flatMap(({ setbacks }) => setbacks);
    const byIndex = new Map(saved.map(([id, setback]) => [graph.getQuantumNodeByNodeId(id).index, setback]));
    const setbacks = new Setbacks(graph, folder, byIndex, new Set(entries.flatMap(({ jobs }) => jobs)), next);
    for (const [index, setback] of retriesFailed ? byIndex : []) {
      if (!setback.failure) continue;
      byIndex.set(index, afresh(setback));
      setbacks.#changed.add(index);
    }
    await setbacks.save([]);
    return setbacks;
  }

  /** The record of a quantum, for the caller to change. */
  edit(index: number): Setback {
    const setback = this.byIndex.get(index) ?? { attempts: [], history: [], retried: 0, losses: 0 };
    this.byIndex.set(index, setback);
    this.#changed.add(index);
    return setback;
  }

  /** Call it after the registry has taken what these jobs made, and before their files are removed. */
  async save(jobs: readonly string[]): Promise<void> {
    if (this.#changed.size === 0) return;
    const setbacks = Array.from(
      this.#changed,
      (index) => [this.graph.node(index).nodeId, this.byIndex.get(index)!] as const,
    );
    await this.folder.writeHistory(this.next++, { jobs, setbacks });
    this.#changed.clear();
  }
}
