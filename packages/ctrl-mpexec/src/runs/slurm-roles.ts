import { messageOf } from "@skybutler/daf-butler/internal";
import { CampaignFolder } from "../backends/batch/campaign-folder.ts";
import { printLine, runJob } from "../backends/batch/run-job.ts";
import { setWorkerEntry } from "../backends/local/worker-entry.ts";
import { ownSlurmJob } from "../backends/slurm/slurm.ts";
import { JOB_ROLE } from "./slurm-options.ts";

/** The whole life of a Slurm job, whose program is the script that workers run. It gives the exit status. */
export async function runSlurmRole([script, role, folder, tag]: readonly string[]): Promise<number> {
  // The submitter's choice of script holds for this job's own workers, and for the jobs that it submits.
  setWorkerEntry(script!);
  try {
    if (role === JOB_ROLE) return (await runJob(new CampaignFolder(folder!), tag!, ownSlurmJob())) ? 0 : 1;
    await (await import("./slurm-coordinator.ts")).runCoordinator();
    return 0;
  } catch (error) {
    printLine(`Error: ${messageOf(error)}`);
    return 1;
  }
}
