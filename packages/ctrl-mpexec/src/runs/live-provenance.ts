import type { Butler, DatastoreRecord } from "@skybutler/daf-butler";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { gatherProvenance } from "@skybutler/pipe-base/internal";
import type { ExecutionResult, QuantumOutcome } from "../scheduler/outcomes.ts";
import { type GatheredBytes, initOutputsOf, registeredOutputs } from "./record-run.ts";

/** Gathers the provenance of a new run behind its execution, in time that this process would spend waiting for workers. */
export class LiveProvenance {
  readonly #outputs = new Map<string, DatastoreRecord>();
  readonly #outcomes: (QuantumOutcome | undefined)[];
  readonly #bytes: Promise<GatheredBytes | undefined>;
  readonly #sleepers: { readonly count: number; wake(): void }[] = [];
  /** So many quanta have settled with no gap between them; infinite once the execution has ended. */
  #settled = 0;

  constructor(butler: Butler, graph: QuantumGraph) {
    this.#outcomes = new Array(graph.size).fill(undefined);
    // Gathering afterwards meets the same error, and tells of it.
    this.#bytes = this.#gather(butler, graph).catch(() => undefined);
  }

  placed(records: readonly DatastoreRecord[]): void {
    for (const record of records) this.#outputs.set(record.datasetId, record);
  }

  settled(outcome: QuantumOutcome): void {
    this.#outcomes[outcome.node.index] = outcome;
    while (this.#outcomes[this.#settled]) this.#settled++;
    this.#wake();
  }

  /** The provenance file, unless it could not be made. It counts all that was placed as produced. */
  finish({ outcomes }: ExecutionResult): Promise<GatheredBytes | undefined> {
    for (const [index, outcome] of outcomes.entries()) this.#outcomes[index] = outcome;
    this.#settled = Number.POSITIVE_INFINITY;
    this.#wake();
    return this.#bytes;
  }

  async #gather(butler: Butler, graph: QuantumGraph): Promise<GatheredBytes> {
    // Nothing here may hold up the first jobs.
    await this.#waitFor(1);
    for (const [id, record] of await registeredOutputs(butler, graph.header.outputRun, initOutputsOf(graph)))
      this.#outputs.set(id, record);
    return gatherProvenance(graph, butler, {
      outputs: this.#outputs,
      unseen: "UNKNOWN",
      observed: (index) => this.#outcomes[index]!.attempts,
      settled: (count) => this.#waitFor(count),
    });
  }

  async #waitFor(count: number): Promise<void> {
    if (this.#settled < count) await new Promise<void>((wake) => this.#sleepers.push({ count, wake }));
    // Workers that wait for their next job come first.
    if (this.#settled < Number.POSITIVE_INFINITY) await new Promise(setImmediate);
  }

  #wake(): void {
    while (this.#sleepers[0] && this.#sleepers[0].count <= this.#settled) this.#sleepers.shift()!.wake();
  }
}
