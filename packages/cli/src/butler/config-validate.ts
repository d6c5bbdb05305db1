import { defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { datasetTypeOption, repoArgument } from "../shared/options.ts";

export default defineCommand({
  description: "Check that each dataset type has a formatter and a file template that fit it. Exits with 1 if not.",
  examples: ["butler config-validate repo", "butler config-validate repo -d raw,bias"],
  arguments: { repo: repoArgument },
  options: {
    quiet: option.flag("-q, --quiet", "Do not list the problems."),
    datasetTypes: datasetTypeOption.describe("Check only these dataset types."),
    ignore: option.list("-i, --ignore <name>", "Pass over these dataset types."),
  },
  async run({ repo, quiet, datasetTypes, ignore }, context) {
    await using butler = await openButler(repo, context);
    const problems = await butler.validateConfiguration({
      datasetTypes: datasetTypes.length ? datasetTypes : undefined,
      ignore,
    });
    if (!quiet) for (const problem of problems) context.log.error(problem);
    if (!problems.length) context.print("The configuration has no problems.");
    return problems.length ? 1 : 0;
  },
});
