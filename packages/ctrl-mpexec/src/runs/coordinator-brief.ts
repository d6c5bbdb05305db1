// What a coordinator's job is told. It travels in the job's environment and not in the repository, since the site file
// and the submitter's variables may hold passwords.
import type { JobRequest } from "../backends/batch/batch-system.ts";
import type { Site } from "../backends/batch/site.ts";
import type { Environment } from "../backends/slurm/commands.ts";
import { BatchSystemError } from "../protocol/errors.ts";

const BRIEF = "SKYBUTLER_COORDINATOR";
/**
 * Each of the submitter's variables is copied under this prefix. The coordinator hands those to the jobs that it
 * submits, and not its own, to which its node and the set-up lines have added.
 */
const SUBMITTED = "SKYBUTLER_SUBMITTED_";

export interface CoordinatorBrief {
  /** The campaign's folder. */
  readonly folder: string;
  /** The command that submitted it, as the campaign's record names that. */
  readonly command: string;
  readonly site: Site;
  readonly summaryFile: string | undefined;
  /** What it asks of Slurm for its successor. */
  readonly request: Omit<JobRequest, "env">;
}

export function coordinatorRequest(brief: CoordinatorBrief, submitted: Environment): JobRequest {
  const copies = Object.entries(submitted).map(([name, value]) => [SUBMITTED + name, value]);
  return { ...brief.request, env: { ...Object.fromEntries(copies), [BRIEF]: JSON.stringify(brief) } };
}

export function readCoordinatorBrief(): { brief: CoordinatorBrief; submitted: Environment } {
  const text = process.env[BRIEF];
  if (text === undefined) throw new BatchSystemError("This job was not given the submitter's environment.");
  const copies = Object.entries(process.env).filter(([name]) => name.startsWith(SUBMITTED));
  const submitted = Object.fromEntries(copies.map(([name, value]) => [name.slice(SUBMITTED.length), value]));
  return { brief: JSON.parse(text), submitted };
}
