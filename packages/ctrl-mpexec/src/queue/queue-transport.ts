import { checkOptions } from "@skybutler/daf-butler";
import type { Job, JobControl, JobResult, Session, Transport } from "../workers/transport.ts";
import { Link } from "./link.ts";
import { Submission } from "./submission.ts";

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
  /** Each worker keeps to its own machine's cores and memory. */
  readonly cores: number = Number.POSITIVE_INFINITY;
  readonly memory: number = Number.POSITIVE_INFINITY;
  #submission: Submission | undefined;
  #ending: Promise<unknown> = Promise.resolve();
  #grown = (): void => {};

  private constructor(
    private readonly link: Link,
    private readonly notice: (message: string) => void,
  ) {}

  /** @throws QueueError, within seconds, if the server cannot be used. */
  static async connect(queue: string, options: QueueTransportOptions = {}): Promise<QueueTransport> {
    checkOptions("QueueTransport.connect", options, { notice: true });
    const { notice = (): void => {} } = options;
    return new QueueTransport(await Link.open(queue, "write", notice), notice);
  }

  /** Enough that a worker always finds its next quantum waiting, and no more, whatever the size of the graph. */
  get slots(): number {
    return 2 * (this.#submission?.workerSlots ?? 0) + 64;
  }

  onGrowth(listener: () => void): void {
    this.#grown = listener;
  }

  open(session: Session): void {
    this.#end();
    this.#submission = new Submission(this.link, session, this.notice, () => this.#grown());
  }

  execute(job: Job, control: JobControl): Promise<JobResult> {
    return this.#submission!.execute(job, control);
  }

  async close(): Promise<void> {
    this.#end();
    await this.#ending;
    this.link.close();
  }

  #end(): void {
    this.#ending = Promise.all([this.#ending, this.#submission?.end()]);
    this.#submission = undefined;
    this.#grown = (): void => {};
  }
}
