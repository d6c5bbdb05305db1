import { runWorker as servePool } from "../backends/worker/run-worker.ts";
import { COORDINATOR_ROLE, JOB_ROLE } from "./slurm-options.ts";

/**
 * The whole life of a process that an executor has started: a worker of a pool, or a job on Slurm. A script that is
 * given to `setWorkerEntry` ends with this.
 */
export async function runWorker(): Promise<never> {
  const role = process.argv[2];
  if (role !== JOB_ROLE && role !== COORDINATOR_ROLE) return servePool();
  const { runSlurmRole } = await import("./slurm-roles.ts");
  process.exit(await runSlurmRole(process.argv.slice(1)));
}
