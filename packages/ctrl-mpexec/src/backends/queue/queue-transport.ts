import { stringifyJson } from "@skybutler/daf-butler";
import { checkOptions, urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import { jsonWithoutSecrets } from "@skybutler/pipe-base/internal";
import { QueueError } from "../../protocol/errors.ts";
import type { Job, JobResult, Session } from "../../protocol/jobs.ts";
import type { Demand, JobControl, Transport } from "../../scheduler/transport.ts";
import { Admission } from "../admission.ts";
import { RedisConnection } from "./redis-connection.ts";
import { Submission } from "./submission.ts";

/** How many jobs are queued even while there is no worker. */
const SPARE_JOBS = 64;

const passwordRefused = (what: string, advice: string): QueueError =>
  new QueueError(`${what} has a URL with a password, which Redis would store. ${advice}, or run without the queue.`);

export interface QueueTransportOptions {
  /** Told when the run waits for a worker, loses one, or loses Redis. */
  readonly notice?: ((message: string) => void) | undefined;
}

/**
 * Carries quanta to `pipetask worker`s through Redis. Give it to `executeRun` as its `transport`.
 *
 * @example
 * const transport = await QueueTransport.connect("redis://head-node");
 * await runPipeline(butler, { ...options, transport }).finally(() => transport.close());
 */
export class QueueTransport implements Transport {
  /** Only jobs are counted here, since each worker keeps to its own machine's cores and memory. */
  readonly #capacity = { slots: SPARE_JOBS };
  readonly #admission = new Admission(this.#capacity);
  #submission: Submission | undefined;
  #ending: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly connection: RedisConnection,
    private readonly notice: (message: string) => void,
  ) {}

  /** @throws QueueError, within seconds, if the server cannot be used. */
  static async connect(queue: string, options: QueueTransportOptions = {}): Promise<QueueTransport> {
    checkOptions("QueueTransport.connect", options, { notice: true });
    const { notice = (): void => {} } = options;
    return new QueueTransport(await RedisConnection.open(queue, "write", notice), notice);
  }

  get slots(): number {
    return this.#submission?.workerSlots || 1;
  }

  /** @throws QueueError if a task's config holds a password. */
  open(session: Session): void {
    if (stringifyJson(jsonWithoutSecrets(session.pipelineGraph)) !== stringifyJson(session.pipelineGraph))
      throw passwordRefused("A task's config", "Have the task read the password from the workers' environment");
    this.#end();
    this.#submission = new Submission(this.connection, session, this.notice, (workerSlots) => {
      // Enough that a worker always finds its next quantum waiting, and no more, whatever the size of the graph.
      this.#capacity.slots = 2 * workerSlots + SPARE_JOBS;
      this.#admission.advance();
    });
  }

  reserve(demand: Demand): Promise<() => void> {
    return this.#admission.reserve(demand);
  }

  execute(job: Job, control: JobControl): Promise<JobResult> {
    if (job.records.some(({ path }) => urlWithoutSecrets(path) !== path))
      return Promise.reject(passwordRefused(`An input of "${job.taskLabel}"`, "Ingest it again with --transfer copy"));
    return this.#submission!.execute(job, control);
  }

  async close(): Promise<void> {
    this.#end();
    await this.#ending;
    this.connection.close();
  }

  #end(): void {
    this.#ending = Promise.all([this.#ending, this.#submission?.end()]);
    this.#submission = undefined;
    this.#capacity.slots = SPARE_JOBS;
  }
}
