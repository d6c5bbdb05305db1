import type { DatasetRef, DatastoreRecord, LimitedButler, Quantum } from "@skybutler/daf-butler";
import type { PipelineGraph } from "@skybutler/pipe-base";

/** A dataset that exists in place of a predicted one. */
type StandIn = Pick<DatasetRef, "id" | "run">;

/** Knows where every input is, so that a worker needs no registry and a quantum need not wait for a commit. */
export class InputRecords {
  readonly #records = new Map<string, DatastoreRecord[]>();
  readonly #standIns = new Map<string, StandIn>();

  constructor(
    private readonly pipeline: PipelineGraph,
    private readonly butler: LimitedButler,
  ) {}

  /** Whether some task reads datasets of this type. */
  isRead({ datasetType }: DatasetRef): boolean {
    return this.pipeline.consumingEdgesOf(datasetType.name).length > 0;
  }

  /** Notes what became of some datasets. Those without a record do not exist. */
  note(refs: readonly Pick<DatasetRef, "id">[], records: readonly DatastoreRecord[]): void {
    const noted = new Map(refs.map(({ id }): [string, DatastoreRecord[]] => [id, []]));
    for (const record of records) noted.get(record.datasetId)?.push(record);
    for (const [id, own] of noted) this.#records.set(id, own);
  }

  /** Notes what a quantum wrote, as far as other quanta read it. */
  noteOutputs({ outputRefs }: Quantum, records: readonly DatastoreRecord[]): void {
    this.note(
      outputRefs.filter((ref) => this.isRead(ref)),
      records,
    );
  }

  async fetch(refs: readonly DatasetRef[]): Promise<void> {
    if (refs.length > 0) this.note(refs, await this.butler.exportRecords(refs));
  }

  /** Has readers of a predicted dataset read one that another plan made. */
  substitute(predictedId: string, existing: StandIn): void {
    if (existing.id !== predictedId) this.#standIns.set(predictedId, existing);
  }

  standInFor(predictedId: string): StandIn | undefined {
    return this.#standIns.get(predictedId);
  }

  /** What has been noted or fetched of a dataset so far. */
  recordsOf(id: string): readonly DatastoreRecord[] {
    return this.#records.get(id) ?? [];
  }

  /** The quantum with the records of those inputs that exist. */
  async complete(predicted: Quantum): Promise<Quantum> {
    const quantum = this.#standIns.size === 0 ? predicted : this.#substituted(predicted);
    const refs = [...quantum.inputRefs, ...quantum.initInputs];
    const attached = new Set(quantum.datastoreRecords.map(({ datasetId }) => datasetId));
    await this.fetch(refs.filter(({ id }) => !this.#records.has(id) && !attached.has(id)));
    const known = [...new Set(refs.map(({ id }) => id))].flatMap((id) => this.#records.get(id) ?? []);
    const fromGraph = quantum.datastoreRecords.filter(({ datasetId }) => !this.#records.get(datasetId)?.length);
    return quantum.with({ datastoreRecords: [...known, ...fromGraph] });
  }

  #substituted(quantum: Quantum): Quantum {
    const swap = (ref: DatasetRef): DatasetRef => {
      const standIn = this.#standIns.get(ref.id);
      return standIn ? ref.withRun(standIn.run, standIn.id) : ref;
    };
    return quantum.with({ inputs: new Map([...quantum.inputs].map(([name, refs]) => [name, refs.map(swap)])) });
  }
}
