import type { Butler, Quantum } from "@skybutler/daf-butler";
import type { ExecutionResources, QuantumGraph } from "@skybutler/pipe-base";
import { type Job, type JobResult, quantaIn, type Session } from "../../protocol/jobs.ts";
import type { Demand, JobControl, Transport } from "../../scheduler/transport.ts";
import { checkReachableByWorkers } from "../../writing/workspace.ts";
import { Admission } from "../admission.ts";
import { LocalPool } from "../local/local-pool.ts";
import { JobRunner } from "../worker/job-runner.ts";

/**
 * Runs one quantum at a time in this process, so tasks need be in no file. It cannot stop one that has started. Python
 * tasks go to a worker.
 */
export class InProcess implements Transport {
  readonly slots = 1;
  /** The quanta that have succeeded, as they were run. */
  readonly executed: Quantum[] = [];
  /** What the tasks that failed have thrown. */
  readonly errors: unknown[] = [];
  readonly #admission = new Admission(this);
  readonly #python = new LocalPool();
  #session: Session | undefined;
  #runner: JobRunner | undefined;

  constructor(
    private readonly graph: QuantumGraph,
    private readonly butler: Butler,
    private readonly resources: Partial<ExecutionResources> = {},
  ) {}

  open(session: Session): void {
    if (quantaIn(session, "python") > 0) {
      checkReachableByWorkers(this.butler);
      this.#python.open(session);
    }
    this.#session = session;
    this.#runner = undefined;
  }

  reserve(demand: Demand): Promise<() => void> {
    return this.#admission.reserve(demand);
  }

  async execute(job: Job, control: JobControl): Promise<JobResult> {
    const { graph, butler } = this;
    const { numCores: cores = job.cores, maxMemory: memory = job.memory } = this.resources;
    if (job.language === "python") {
      const result = await this.#python.execute({ ...job, cores, memory }, control);
      if (!result.attempt.failure) this.executed.push(graph.getQuantumNodeByNodeId(job.quantumId).quantum);
      return result;
    }
    this.#runner ??= await JobRunner.open(this.#session!, { own: { pipeline: graph.pipelineGraph, butler } });
    control.started();
    const { result, quantum, error } = await this.#runner.run({ ...job, cores, memory }, control.log);
    if (quantum) this.executed.push(quantum);
    else this.errors.push(error);
    return result;
  }

  close(): Promise<void> {
    return this.#python.close();
  }
}
