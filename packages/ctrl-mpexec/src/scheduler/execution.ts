import { setMaxListeners } from "node:events";
import { isDeepStrictEqual } from "node:util";
import type { DatastoreRecord, Quantum } from "@skybutler/daf-butler";
import type { EarlierAttempt, QuantumGraph, QuantumNode } from "@skybutler/pipe-base";
import { InputDigests, type InputFiles, QuantumHasher } from "@skybutler/pipe-base/internal";
import type { Attempt, Failure, JobResult } from "../protocol/jobs.ts";
import { packQuantum } from "../protocol/packing.ts";
import { discardFiles, stagedAttempts } from "../writing/staged-files.ts";
import type { OutputWriter } from "../writing/writer.ts";
import { type EarlierOutputs, readAttempts } from "./earlier-work.ts";
import { InputRecords } from "./input-records.ts";
import type { ExecutionOptions } from "./options.ts";
import { countStatuses, type ExecutionResult, type QuantumOutcome } from "./outcomes.ts";
import { runSchedule } from "./schedule.ts";
import type { Demand, Transport } from "./transport.ts";

const RETRIED: readonly Failure["kind"][] = ["error", "crash", "timeout"];

const IN_THE_WAY: Failure = {
  kind: "repeatable",
  className: "ExistingOutputsError",
  message: "An earlier attempt left partial outputs. Add --resume or --clobber-outputs to replace them.",
  logTail: [],
};

const INPUT_CHANGED: Failure = {
  kind: "error",
  className: "InputChangedError",
  message: "The file of an input was changed while the quantum ran, so its results are discarded.",
  logTail: [],
};

/** Gives a promise while the stream is full, so that a task cannot print faster than its text is read. */
function print(text: string, stream: "stdout" | "stderr"): Promise<unknown> | undefined {
  const written = new Promise((done) => process[stream].write(text, done));
  return process[stream].writableNeedDrain ? written : undefined;
}

export interface ExecutionSetup {
  readonly graph: QuantumGraph;
  readonly successors: readonly (readonly number[])[];
  /** Already opened for this graph. */
  readonly transport: Transport;
  readonly writer: OutputWriter;
  /** Finished quanta are kept. */
  readonly earlier: ReadonlyMap<number, EarlierOutputs>;
  /** Whether partial outputs are replaced, or fail their quantum. */
  readonly clobber: boolean;
  /** Hears of a quantum's files once they are in place, and then of its outcome. */
  readonly provenance?:
    | { placed(records: readonly DatastoreRecord[]): void; settled(outcome: QuantumOutcome): void }
    | undefined;
  /** For a caller that steps through the quanta. It is awaited after each success, once that is registered. */
  readonly pause?: (() => Promise<void>) | undefined;
}

/** One pass over a graph. It is the same for every transport, with a registry or without. */
export class Execution {
  readonly #outcomes: QuantumOutcome[];
  readonly #inputs: InputRecords;
  readonly #hasher: QuantumHasher;
  readonly #digests: InputDigests;
  readonly #history = new Map<number, EarlierAttempt[]>();
  /** The ids of the datasets that this execution has written. */
  readonly #written = new Set<string>();
  readonly #stop = new AbortController();
  #ending: Pick<ExecutionResult, "stopped" | "error"> = {};
  #jobs = 0;

  constructor(
    private readonly setup: ExecutionSetup,
    private readonly options: ExecutionOptions,
  ) {
    const { graph, writer } = setup;
    this.#outcomes = Array.from(graph, (node) => ({ node, status: "not-run", attempts: [] }));
    this.#inputs = new InputRecords(graph.pipelineGraph, writer.butler);
    this.#hasher = new QuantumHasher(graph);
    this.#digests = new InputDigests(writer.butler);
    setMaxListeners(0, this.#stop.signal);
  }

  async run(): Promise<ExecutionResult> {
    const { graph, successors, transport, writer } = this.setup;
    const { signal, observer } = this.options;
    const started = performance.now();
    const interrupt = (): void => this.#halt("interrupted");
    const fail = (error: unknown): void => this.#halt("error", error);
    await this.#prepare();
    signal?.addEventListener("abort", interrupt);
    if (signal?.aborted) interrupt();
    writer.onError = fail;
    observer?.began?.(graph, transport.slots);
    for (const [index, { isFinished }] of this.setup.earlier) if (isFinished) this.#settle(index, { status: "kept" });
    await runSchedule({
      successors,
      signal: this.#stop.signal,
      reserve: async (index) =>
        this.#outcomes[index]!.status === "kept" ? () => {} : transport.reserve(this.#demand(graph.node(index))),
      run: (index, release) =>
        this.#runNode(graph.node(index), release).catch((error) => {
          fail(error);
          return false;
        }),
      blocked: (index, failure) => {
        if (this.#outcomes[index]!.status !== "kept")
          this.#settle(index, { status: "blocked", blockedBy: graph.node(failure) });
      },
    }).catch(fail);
    await writer.flush().catch(fail);
    signal?.removeEventListener("abort", interrupt);
    // A quantum that succeeded counts as not run if its outputs could not be registered.
    for (const index of writer.unrecorded()) this.#outcomes[index] = { ...this.#outcomes[index]!, status: "not-run" };
    const counts = countStatuses(this.#outcomes);
    const ok = counts.succeeded + counts.kept === graph.size;
    const seconds = (performance.now() - started) / 1000;
    return { graph, outcomes: this.#outcomes, counts, ok, seconds, ...(ok ? {} : this.#ending) };
  }

  /** Clears the way for all quanta at once, so that no kill can leave old outputs downstream of new ones. */
  async #prepare(): Promise<void> {
    const { graph, writer, earlier, clobber } = this.setup;
    const kept = [...earlier.values()].flatMap(({ isFinished, outputs }) => (isFinished ? [...outputs] : []));
    for (const [predictedId, ref] of kept) this.#inputs.substitute(predictedId, ref);
    const replaced = clobber ? [...earlier].filter(([, { isFinished }]) => !isFinished) : [];
    for (const [index, { log }] of replaced) this.#history.set(index, await readAttempts(writer.butler, log));
    await writer.remove(replaced.flatMap(([, { outputs }]) => [...outputs.values()]));
    if (!writer.hasRegistry) return;
    await this.#inputs.fetch([
      ...graph.overallInputRefs(),
      // Init inputs are fetched now, because otherwise each of the quanta that start together would ask for them.
      ...graph.taskLabels.flatMap((label) => graph.initInputRefs(label) ?? []),
      ...kept.flatMap(([, ref]) => (this.#inputs.isRead(ref) ? [ref] : [])),
    ]);
  }

  #demand({ taskNode: { traits, label } }: QuantumNode): Demand {
    return {
      taskLabel: label,
      language: traits.language,
      cores: traits.resources?.cores ?? this.options.coresPerQuantum ?? 1,
      memory: traits.resources?.memory ?? this.options.memoryPerQuantum,
      exclusive: !traits.canMultiprocess,
    };
  }

  async #runNode(node: QuantumNode, release: () => void): Promise<boolean> {
    const { writer, earlier, clobber, provenance, pause } = this.setup;
    const { retries = 0, observer } = this.options;
    if (this.#outcomes[node.index]!.status === "kept") return true;
    if (!clobber && earlier.has(node.index)) return this.#fail(node, IN_THE_WAY, []);
    const quantum = await this.#inputs.complete(node.quantum);
    const history = this.#history.get(node.index) ?? [];
    const attempts: Attempt[] = [];
    for (;;) {
      const { attempt, files } = await this.#attempt(node, quantum, history);
      const { failure } = attempt;
      const willRetry =
        !!failure && RETRIED.includes(failure.kind) && attempts.length < retries && !this.#stop.signal.aborted;
      attempts.push(attempt);
      this.#outcomes[node.index] = { node, status: "not-run", attempts };
      observer?.attemptEnded?.(node, attempt, willRetry);
      if (!failure) {
        if (!pause) release();
        // Lets the next job leave first, so that its worker is busy while these files are moved.
        await new Promise(setImmediate);
        const records = await writer.accept(node.index, quantum, files);
        provenance?.placed(records);
        for (const { datasetId } of records) this.#written.add(datasetId);
        this.#inputs.note(
          quantum.outputRefs.filter((ref) => this.#inputs.isRead(ref)),
          records,
        );
        this.#settle(node.index, { status: "succeeded" });
        if (pause) await writer.flush().then(pause);
        return true;
      }
      if (failure.kind === "cancelled") return false;
      if (willRetry) history.push(...(await stagedAttempts(files, failure)));
      if (willRetry || failure.kind === "storage") await discardFiles(files);
      else {
        // The log and any annotated outputs of the last attempt are kept, for the person who has to find out why.
        const records = await writer.accept(undefined, quantum, files);
        provenance?.placed(records);
      }
      if (!willRetry) return this.#fail(node, failure, attempts);
    }
  }

  async #attempt(node: QuantumNode, quantum: Quantum, earlierAttempts: readonly EarlierAttempt[]): Promise<JobResult> {
    const { timeout, observer } = this.options;
    const readInputs = (): Promise<InputFiles> =>
      this.#digests.read(quantum.datastoreRecords, (id) => this.#written.has(id));
    const files = await readInputs();
    const existing = new Set(quantum.datastoreRecords.map(({ datasetId }) => datasetId));
    const { language, cores, memory } = this.#demand(node);
    const job = {
      ...packQuantum(quantum),
      quantumId: node.nodeId,
      taskLabel: node.taskLabel,
      language,
      staging: this.setup.writer.stagingPrefix(this.#jobs++),
      hash: this.#hasher.hash(node.taskNode, quantum, ({ id }) => existing.has(id), files),
      cores,
      memory,
      earlierAttempts,
    };
    let hasStarted = false;
    const started = (): void => {
      if (!hasStarted) observer?.attemptStarted?.(node);
      hasStarted = true;
    };
    const result = await this.setup.transport.execute(job, {
      timeout,
      started,
      signal: this.#stop.signal,
      log: (record) => observer?.log?.(node, record),
      output: (text, stream) => (observer?.output ? observer.output(text, stream) : print(text, stream)),
    });
    started();
    if (result.attempt.failure) return result;
    // The hash in the metadata must describe the bytes that the task really read.
    const { digests } = await readInputs();
    if (isDeepStrictEqual(digests, files.digests)) return result;
    await discardFiles(result.files);
    return { attempt: { ...result.attempt, caveats: 0, failure: INPUT_CHANGED }, files: [] };
  }

  #fail(node: QuantumNode, failure: Failure, attempts: readonly Attempt[]): false {
    this.#settle(node.index, { status: failure.kind === "timeout" ? "timed-out" : "failed", failure, attempts });
    if (failure.kind === "invalid") this.#halt("invalid-quantum");
    else if (failure.kind === "storage") this.#halt("error");
    else if (this.options.failFast) this.#halt("fail-fast");
    return false;
  }

  #settle(index: number, change: Partial<QuantumOutcome>): void {
    const outcome = { ...this.#outcomes[index]!, ...change };
    this.#outcomes[index] = outcome;
    this.setup.provenance?.settled(outcome);
    this.options.observer?.settled?.(outcome);
  }

  #halt(stopped: ExecutionResult["stopped"], error?: unknown): void {
    this.#ending = { stopped: this.#ending.stopped ?? stopped, error: this.#ending.error ?? error };
    this.#stop.abort();
  }
}
