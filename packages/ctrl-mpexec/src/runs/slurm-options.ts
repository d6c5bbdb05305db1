import type { OptionNames } from "@skybutler/daf-butler/internal";
import type { Site } from "../backends/batch/site.ts";

/** How to run a graph as a campaign of Slurm jobs. */
export interface SlurmOptions {
  /** From `readSlurmSite`. */
  readonly site?: Site | undefined;
  /** Submit the first jobs, and leave the rest of the campaign to a job. The result is then `stopped` as `detached`. */
  readonly detach?: boolean | undefined;
  /** The labels that the site file may name. By default those of the graph's pipeline. */
  readonly taskLabels?: readonly string[] | undefined;
  /** The threads that each numerical library of a Python task may use: by default its job's cores, and 0 for no limit. */
  readonly pythonThreads?: number | undefined;
  /** Where a job that finishes the campaign writes the outcome of every quantum, as `makeReport` gives it. */
  readonly summaryFile?: string | undefined;
  /** Told of lost jobs, of the site's limits, and of other things that a person should hear of. */
  readonly notice?: ((message: string) => void) | undefined;
}

export const SLURM_OPTIONS: OptionNames<SlurmOptions> = {
  site: true,
  detach: true,
  taskLabels: true,
  pythonThreads: true,
  summaryFile: true,
  notice: true,
};

/** The first argument of a worker's script when it runs as a Slurm job: one of quanta, or one that coordinates. */
export const JOB_ROLE = "slurm-job";
export const COORDINATOR_ROLE = "slurm-coordinator";
