import { writeFile } from "node:fs/promises";
import { ButlerConfig } from "@skybutler/daf-butler";
import { defineCommand, option } from "../framework/index.ts";
import { repoArgument } from "../shared/options.ts";

export default defineCommand({
  description: "Print a repository's configuration as YAML, with the defaults filled in.",
  examples: ["butler config-dump repo", "butler config-dump repo --subset .datastore.templates"],
  arguments: { repo: repoArgument },
  options: {
    subset: option.text("-s, --subset <key>", "Only this part: a top-level key, or a path such as .registry.db."),
    searchPaths: option.list("-p, --searchpath <folder>", "More folders to search for defaults."),
    file: option.text("--file <file>", "Where to write; - is standard output.").default("-"),
  },
  async run({ repo, subset, searchPaths, file }, { terminal }) {
    const text = (await ButlerConfig.load(repo, { searchPaths })).dump({ subset });
    if (file === "-") terminal.out(text);
    else await writeFile(file, text);
  },
});
