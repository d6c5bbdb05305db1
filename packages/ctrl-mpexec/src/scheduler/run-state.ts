import { setMaxListeners } from "node:events";
import type { DatastoreRecord, Quantum } from "@skybutler/daf-butler";
import type { EarlierAttempt, QuantumGraph, QuantumNode } from "@skybutler/pipe-base";
import type { Attempt, Failure, StagedFile } from "../protocol/jobs.ts";
import { discardFiles } from "../writing/staged-files.ts";
import type { OutputWriter } from "../writing/writer.ts";
import { type EarlierOutputs, readAttempts } from "./earlier-work.ts";
import { InputRecords } from "./input-records.ts";
import type { ExecutionOptions } from "./options.ts";
import { countStatuses, type ExecutionResult, type QuantumOutcome } from "./outcomes.ts";
import type { Successors } from "./schedule.ts";

/** The failure of a quantum whose partial outputs may not be replaced. */
export const IN_THE_WAY: Failure = {
  kind: "repeatable",
  className: "ExistingOutputsError",
  message: "An earlier attempt left partial outputs. Add --resume or --clobber-outputs to replace them.",
  logTail: [],
};

export interface RunSetup {
  readonly graph: QuantumGraph;
  readonly successors: Successors;
  readonly writer: OutputWriter;
  /** Finished quanta are kept. */
  readonly earlier: ReadonlyMap<number, EarlierOutputs>;
  /** Whether partial outputs are replaced, or fail their quantum. */
  readonly clobber: boolean;
  /** Hears of a quantum's files once they are in place, and then of its outcome. */
  readonly provenance?:
    | { placed(records: readonly DatastoreRecord[]): void; settled(outcome: QuantumOutcome): void }
    | undefined;
}

/**
 * What has become of each quantum in one pass over a graph. Whatever decides when and where quanta run hands their
 * results to this, so they are written and told of in one way on every back end.
 */
export class RunState {
  readonly outcomes: QuantumOutcome[];
  readonly inputs: InputRecords;
  /** By index, the attempts that the logs of earlier commands told of. */
  readonly history = new Map<number, EarlierAttempt[]>();
  readonly #stop = new AbortController();
  #ending: Pick<ExecutionResult, "stopped" | "error"> = {};

  constructor(
    readonly setup: RunSetup,
    private readonly options: ExecutionOptions,
  ) {
    const { graph, writer } = setup;
    this.outcomes = Array.from(graph, (node) => ({ node, status: "not-run", attempts: [] }));
    this.inputs = new InputRecords(graph.pipelineGraph, writer.butler);
    setMaxListeners(0, this.#stop.signal);
  }

  /** Aborted once nothing more may start. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** The first error that stopped the run. */
  get error(): unknown {
    return this.#ending.error;
  }

  /** Prepares the run, lets `work` run its quanta, and registers what is left. An error of `work` is in the result. */
  async follow(slots: number, work: () => Promise<void>): Promise<ExecutionResult> {
    const { graph, writer, earlier } = this.setup;
    const { signal, observer } = this.options;
    const started = performance.now();
    const interrupt = (): void => this.halt("interrupted");
    const fail = (error: unknown): void => this.halt("error", error);
    await this.#prepare();
    signal?.addEventListener("abort", interrupt);
    if (signal?.aborted) interrupt();
    writer.onError = fail;
    observer?.began?.(graph, slots);
    for (const [index, { isFinished }] of earlier) if (isFinished) this.#settle(index, { status: "kept" });
    await work().catch(fail);
    await writer.flush().catch(fail);
    signal?.removeEventListener("abort", interrupt);
    // A quantum that succeeded counts as not run if its outputs could not be registered.
    for (const index of writer.unrecorded()) this.outcomes[index] = { ...this.outcomes[index]!, status: "not-run" };
    const counts = countStatuses(this.outcomes);
    const ok = counts.succeeded + counts.kept === graph.size;
    const seconds = (performance.now() - started) / 1000;
    return { graph, outcomes: this.outcomes, counts, ok, seconds, ...(ok ? {} : this.#ending) };
  }

  /** Clears the way for all quanta at once, so that no kill can leave old outputs downstream of new ones. */
  async #prepare(): Promise<void> {
    const { graph, writer, earlier, clobber } = this.setup;
    const kept = [...earlier.values()].flatMap(({ isFinished, outputs }) => (isFinished ? [...outputs] : []));
    for (const [predictedId, ref] of kept) this.inputs.substitute(predictedId, ref);
    const replaced = clobber ? [...earlier].filter(([, { isFinished }]) => !isFinished) : [];
    for (const [index, { log }] of replaced) this.history.set(index, await readAttempts(writer.butler, log));
    await writer.remove(replaced.flatMap(([, { outputs }]) => [...outputs.values()]));
    if (!writer.hasRegistry) return;
    await this.inputs.fetch([
      ...graph.overallInputRefs(),
      // Init inputs are fetched now, because otherwise each of the quanta that start together would ask for them.
      ...graph.taskLabels.flatMap((label) => graph.initInputRefs(label) ?? []),
      ...kept.flatMap(([, ref]) => (this.inputs.isRead(ref) ? [ref] : [])),
    ]);
  }

  isSettled(index: number): boolean {
    return this.outcomes[index]!.status !== "not-run";
  }

  /** Whether a quantum's successors may read its outputs. */
  isDone(index: number): boolean {
    const { status } = this.outcomes[index]!;
    return status === "succeeded" || status === "kept";
  }

  /** Whether an earlier command left partial outputs of a quantum, which this one may not replace. */
  isInTheWay(index: number): boolean {
    const { clobber, earlier } = this.setup;
    return !clobber && earlier.get(index)?.isFinished === false;
  }

  setAttempts(index: number, attempts: readonly Attempt[]): void {
    this.outcomes[index] = { ...this.outcomes[index]!, attempts };
  }

  async succeed({ index }: QuantumNode, quantum: Quantum, files: readonly StagedFile[]): Promise<void> {
    const records = await this.setup.writer.accept(index, quantum, files);
    this.setup.provenance?.placed(records);
    this.inputs.noteOutputs(quantum, records);
    this.#settle(index, { status: "succeeded" });
  }

  /** The log and any annotated outputs of the last attempt are kept, for the person who has to find out why. */
  async fail(node: QuantumNode, failure: Failure, files: readonly StagedFile[] = []): Promise<void> {
    if (failure.kind === "storage") await discardFiles(files);
    else if (files.length > 0) {
      const records = await this.setup.writer.accept(undefined, node.quantum, files);
      this.setup.provenance?.placed(records);
    }
    this.#settle(node.index, { status: failure.kind === "timeout" ? "timed-out" : "failed", failure });
    if (failure.kind === "invalid") this.halt("invalid-quantum");
    else if (failure.kind === "storage") this.halt("error");
    else if (this.options.failFast) this.halt("fail-fast");
  }

  block(index: number, failure: number): void {
    if (!this.isSettled(index)) this.#settle(index, { status: "blocked", blockedBy: this.setup.graph.node(failure) });
  }

  halt(stopped: ExecutionResult["stopped"], error?: unknown): void {
    this.#ending = { stopped: this.#ending.stopped ?? stopped, error: this.#ending.error ?? error };
    this.#stop.abort();
  }

  #settle(index: number, change: Partial<QuantumOutcome>): void {
    const outcome = { ...this.outcomes[index]!, ...change };
    this.outcomes[index] = outcome;
    this.setup.provenance?.settled(outcome);
    this.options.observer?.settled?.(outcome);
  }
}
