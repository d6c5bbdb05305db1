import { cancelCampaigns } from "@skybutler/ctrl-mpexec";
import { counted } from "@skybutler/daf-butler/internal";
import { defineCommand } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { campaignFlags, campaignOf, resumeCommand } from "./campaign-flags.ts";

export default defineCommand({
  description:
    "End a campaign on Slurm and cancel its jobs, from any machine that can reach both. Finished quanta are kept, and " +
    '"pipetask run --resume" finishes the run.',
  examples: ["pipetask cancel -b repo -o u/me/try"],
  options: campaignFlags,
  async run(flags, context) {
    const { repo, collection } = campaignOf(flags);
    await using butler = await openButler(repo, context);
    const cancelled = await cancelCampaigns(butler, collection);
    if (cancelled.length === 0) context.print(`Nothing to cancel: no campaign of "${collection}" is under way.`);
    for (const { run, jobs } of cancelled) {
      context.print(`Cancelled the run "${run}", which had ${counted(jobs, "job")} out. To finish it:`);
      context.print(`  ${resumeCommand(repo, run)}`);
    }
  },
});
