import { urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import { option, quoteCommandLine, UsageError, type ValuesOf } from "../framework/index.ts";
import { collectionNames } from "../shared/completers.ts";

/** The flags by which `status` and `cancel` find a campaign on Slurm. */
export const campaignFlags = {
  repo: option.text("-b, --butler-config <repo>", "The repository of a campaign on Slurm."),
  output: option.text("-o, --output <collection>", "The campaign's output chain.").completeWith(collectionNames),
  outputRun: option.text("--output-run <run>", "Or its output run.").completeWith(collectionNames),
};

export function campaignOf({ repo, output, outputRun = output }: ValuesOf<typeof campaignFlags>): {
  repo: string;
  collection: string;
} {
  if (repo !== undefined && outputRun !== undefined) return { repo, collection: outputRun };
  throw new UsageError("Name the campaign with -b REPO and -o OUTPUT.");
}

/** The command line that finishes a campaign's run. */
export function resumeCommand(repo: string, run: string): string {
  return `pipetask run ${quoteCommandLine(["-b", urlWithoutSecrets(repo), "--output-run", run])} --resume --slurm`;
}
