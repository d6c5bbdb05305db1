import { isButlerError, openSource, parseJson } from "@skybutler/daf-butler";
import type { CampaignSummary } from "@skybutler/pipe-base";
import { aggregateSummaries } from "@skybutler/pipe-base/internal";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { briefOption, presentSummary } from "./report-output.ts";

async function readSummary(file: string): Promise<CampaignSummary> {
  const json = parseJson(await (await openSource(file)).read(), { file });
  try {
    return aggregateSummaries([json as CampaignSummary]);
  } catch (cause) {
    throw isButlerError(cause) ? new CommandError(`Cannot use ${file}. ${cause.message}`, { cause }) : cause;
  }
}

export default defineCommand({
  description:
    'Add up the JSON files of "pipetask report --force-v2" for parts of a campaign that cover different data.',
  examples: ["pipetask aggregate-reports north.json south.json --full-output-filename all.json"],
  arguments: { files: argument.repeated("FILENAMES", "The summaries.").required() },
  options: { file: option.text("--full-output-filename <file>", "Write the sum there, as JSON."), brief: briefOption },
  async run({ files, ...flags }, context): Promise<void> {
    await presentSummary(aggregateSummaries(await Promise.all(files.map(readSummary))), flags, context);
  },
});
