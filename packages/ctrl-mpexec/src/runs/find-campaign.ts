import type { Butler } from "@skybutler/daf-butler";
import { CampaignFolder } from "../backends/batch/campaign-folder.ts";
import type { CampaignRecord, ProgressRecord } from "../backends/batch/records.ts";
import { BatchSystemError } from "../protocol/errors.ts";
import { outputChain } from "./collections.ts";
import { findPlan } from "./stored-plan.ts";

/** The campaign that a run's stored plan was last submitted as. */
export interface FoundCampaign {
  readonly run: string;
  readonly folder: CampaignFolder;
  readonly record: CampaignRecord;
  readonly progress: ProgressRecord | undefined;
  /** It has neither ended nor been cancelled. */
  readonly isUnderWay: boolean;
}

export async function findCampaign(butler: Butler, run: string): Promise<FoundCampaign | undefined> {
  const folder = CampaignFolder.of(butler, run);
  const record = await folder?.read("campaign");
  // A run of the same name may have been removed since.
  if (!folder || !record || !(await butler.registry.findCollection(run))) return undefined;
  if ((await findPlan(butler, run))?.id !== record.plan.id) return undefined;
  const progress = await folder.read("progress");
  const isUnderWay = progress?.state === "running" && (await folder.requested("cancel")) === undefined;
  return { run, folder, record, progress, isUnderWay };
}

/**
 * A new run in a chain reads the runs before it. On top of a campaign that is under way, it would be planned from a
 * part of that campaign's results, or would submit the same quanta again, and `pipetask status` would hide the first.
 * @throws BatchSystemError if the newest run of `output` is such a campaign.
 */
export async function refuseRunOnTopOfCampaign(butler: Butler, output: string | undefined): Promise<void> {
  const run = (await outputChain(butler, output))?.[0];
  if (run === undefined || !(await findCampaign(butler, run))?.isUnderWay) return;
  throw new BatchSystemError(
    `The run "${run}" is still under way on Slurm, so no new run can be added to "${output}". Wait until ` +
      '"pipetask status" says that it has ended, end it with "pipetask cancel", or choose another output.',
  );
}

/**
 * Clears the way for a command that writes to a run without going on with its campaign. What the jobs have staged is
 * discarded, since it may rest on results that this command will make anew.
 * @throws BatchSystemError if the campaign is under way.
 */
export async function discardCampaign(butler: Butler, run: string): Promise<void> {
  const found = await findCampaign(butler, run);
  if (found?.isUnderWay) {
    throw new BatchSystemError(
      `The run "${run}" is a campaign that is under way on Slurm. Go on with it with --resume --slurm and the same ` +
        'pipeline, or end it first with "pipetask cancel".',
    );
  }
  await found?.folder.forget();
}
