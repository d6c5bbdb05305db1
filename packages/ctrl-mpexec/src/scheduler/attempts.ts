import { isDeepStrictEqual } from "node:util";
import type { LimitedButler, Quantum } from "@skybutler/daf-butler";
import type { EarlierAttempt, QuantumNode } from "@skybutler/pipe-base";
import { InputDigests, type InputFiles, type QuantumHasher } from "@skybutler/pipe-base/internal";
import type { Attempt, Failure, JobResult, StagedFile } from "../protocol/jobs.ts";
import { packQuantum } from "../protocol/packing.ts";
import { discardFiles, stagedAttempts } from "../writing/staged-files.ts";
import type { ExecutionOptions } from "./options.ts";
import type { Demand, Transport } from "./transport.ts";

const RETRIED: readonly Failure["kind"][] = ["error", "crash", "timeout"];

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

export interface AttemptSetup {
  /** Already opened for the graph. */
  readonly transport: Pick<Transport, "execute">;
  /** For finding the files of inputs. */
  readonly butler: LimitedButler;
  readonly hasher: QuantumHasher;
  /** Gives up the attempt that is running, and prevents further ones. */
  readonly signal: AbortSignal;
  /** Starts the names of the files of one attempt. */
  stagingPrefix(attempt: number): string;
  /** Tells of a failure that another attempt in the same place would only repeat. */
  needsOtherWorker?(failure: Failure): boolean;
}

/** A quantum that is ready to run. */
export interface AttemptOrder {
  readonly node: QuantumNode;
  /** With the records of its inputs. */
  readonly quantum: Quantum;
  readonly demand: Demand;
  readonly retries: number;
  /** What its log is to say of earlier attempts. Each attempt that is retried is added. */
  readonly history: EarlierAttempt[];
  /** Each attempt is added as it ends. */
  readonly attempts: Attempt[];
}

/** Makes the attempts at quanta: it hashes each, hands it to a worker, and tries again where that is allowed. */
export class AttemptRunner {
  readonly #digests: InputDigests;
  /** The ids of the datasets that these attempts have written. */
  readonly #written = new Set<string>();
  #count = 0;

  constructor(
    private readonly setup: AttemptSetup,
    private readonly options: Pick<ExecutionOptions, "timeout" | "observer">,
  ) {
    this.#digests = new InputDigests(setup.butler);
  }

  /** Gives the staged files of the last attempt. */
  async run(order: AttemptOrder): Promise<readonly StagedFile[]> {
    const { node, retries, history, attempts } = order;
    for (;;) {
      const { attempt, files } = await this.#attempt(order);
      const { failure } = attempt;
      const mayRetry = attempts.length < retries && !this.setup.signal.aborted;
      const willRetry =
        !!failure && mayRetry && RETRIED.includes(failure.kind) && !this.setup.needsOtherWorker?.(failure);
      attempts.push(attempt);
      this.options.observer?.attemptEnded?.(node, attempt, willRetry);
      if (!failure) for (const { record } of files) this.#written.add(record.datasetId);
      if (!willRetry) return files;
      history.push(...(await stagedAttempts(files, failure)));
      await discardFiles(files);
    }
  }

  async #attempt({ node, quantum, demand, history }: AttemptOrder): Promise<JobResult> {
    const { transport, hasher, signal } = this.setup;
    const { timeout, observer } = this.options;
    const readInputs = (): Promise<InputFiles> =>
      this.#digests.read(quantum.datastoreRecords, (id) => this.#written.has(id));
    const files = await readInputs();
    const existing = new Set(quantum.datastoreRecords.map(({ datasetId }) => datasetId));
    const { language, cores, memory } = demand;
    const job = {
      ...packQuantum(quantum),
      quantumId: node.nodeId,
      taskLabel: node.taskLabel,
      language,
      staging: this.setup.stagingPrefix(this.#count++),
      hash: hasher.hash(node.taskNode, quantum, ({ id }) => existing.has(id), files),
      cores,
      memory,
      earlierAttempts: history,
    };
    let hasStarted = false;
    const started = (): void => {
      if (!hasStarted) observer?.attemptStarted?.(node);
      hasStarted = true;
    };
    const result = await transport.execute(job, {
      timeout,
      started,
      signal,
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
}
