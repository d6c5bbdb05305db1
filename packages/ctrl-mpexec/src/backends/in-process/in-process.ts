import type { Butler, Quantum } from "@skybutler/daf-butler";
import type { ExecutionResources, PipelineGraph } from "@skybutler/pipe-base";
import type { Job, JobResult, Session } from "../../protocol/jobs.ts";
import type { Demand, JobControl, Transport } from "../../scheduler/transport.ts";
import { Admission } from "../admission.ts";
import { JobRunner } from "../worker/job-runner.ts";

/** Runs one quantum at a time in this process, so tasks need be in no file. It cannot stop one that has started. */
export class InProcess implements Transport {
  readonly slots = 1;
  /** The quanta that have succeeded, as they were run. */
  readonly executed: Quantum[] = [];
  /** What the tasks that failed have thrown. */
  readonly errors: unknown[] = [];
  readonly #admission = new Admission(this);
  #session: Session | undefined;
  #runner: JobRunner | undefined;

  constructor(
    private readonly pipeline: PipelineGraph,
    private readonly butler: Butler,
    private readonly resources: Partial<ExecutionResources> = {},
  ) {}

  open(session: Session): void {
    this.#session = session;
    this.#runner = undefined;
  }

  reserve(demand: Demand): Promise<() => void> {
    return this.#admission.reserve(demand);
  }

  async execute(job: Job, control: JobControl): Promise<JobResult> {
    const { pipeline, butler } = this;
    const { numCores: cores = job.cores, maxMemory: memory = job.memory } = this.resources;
    this.#runner ??= await JobRunner.open(this.#session!, { own: { pipeline, butler } });
    control.started();
    const { result, quantum, error } = await this.#runner.run({ ...job, cores, memory }, control.log);
    if (quantum) this.executed.push(quantum);
    else this.errors.push(error);
    return result;
  }

  async close(): Promise<void> {}
}
