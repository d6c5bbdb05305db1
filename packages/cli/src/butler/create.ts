import { Butler } from "@skybutler/daf-butler";
import { defineCommand, option } from "../framework/index.ts";
import { repoArgument } from "../shared/options.ts";

export default defineCommand({
  description: "Make an empty repository, which the Python Butler can open too.",
  examples: ["butler create repo", "butler create repo --seed-config site.yaml --standalone"],
  arguments: { repo: repoArgument.describe("The folder for the repository. It is made if it does not exist.") },
  options: {
    config: option.text("--seed-config <file>", "Settings to put in butler.yaml."),
    dimensionConfig: option.text("--dimension-config <file>", "Dimensions to use in place of the default ones."),
    standalone: option.flag("--standalone", "Write the defaults into butler.yaml too, so that they can never change."),
    override: option.flag("--override", "Let the seed configuration place the database and the files outside REPO."),
    outfile: option.text("-f, --outfile <file>", "Write the configuration here, not in REPO."),
  },
  async run({ repo, ...options }, { log }) {
    await (await Butler.create(repo, { ...options, onWarning: (message) => log.warning(message) })).close();
  },
});
