import type { Butler } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { collectionNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { confirmOption, repoArgument } from "../shared/options.ts";
import { findCandidates } from "./support/removal.ts";
import { collectionsByType } from "./support/type-collections.ts";

async function describeContents(butler: Butler, runs: readonly string[]): Promise<string> {
  const holders = await collectionsByType(butler.registry, await butler.registry.queryDatasetTypes("*"), runs);
  const parts: string[] = [];
  let total = 0;
  for (const [name, collections] of holders) {
    const count = await butler.registry.query().datasets(name, collections, { findFirst: false }).count();
    if (count) parts.push(`${name}(${count})`);
    total += count;
  }
  return counted(total, "dataset") + (total ? `: ${parts.join(", ")}` : "");
}

export default defineCommand({
  description: "Remove RUN collections, with their datasets and files. This cannot be undone.",
  examples: ["butler remove-runs repo 'u/me/test/*'", "butler remove-runs repo u/me/run1 --no-confirm --force"],
  arguments: {
    repo: repoArgument,
    pattern: argument.text("COLLECTION", "A name or glob.").completeWith(collectionNames),
  },
  options: {
    confirm: confirmOption,
    force: option.flag("--force", "With --no-confirm, also remove runs that chains list."),
  },
  async run({ repo, pattern, confirm, force }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const runs = (await findCandidates(butler.registry, pattern, context)).filter(({ type }) => type === "RUN");
    if (!runs.length) return context.print(`No RUN collection matches ${pattern}.`);
    const lines = runs.map(
      ({ name, parents }) => `  ${name}${parents.length ? ` (part of ${parents.join(", ")})` : ""}`,
    );
    if (!confirm && !force && runs.some(({ parents }) => parents.length)) {
      const listed = lines.filter((_, index) => runs[index]!.parents.length).join("\n");
      throw new CommandError(`Chains list these runs. Add --force, or leave out --no-confirm:\n${listed}`);
    }
    const names = runs.map(({ name }) => name);
    const summary = `${counted(runs.length, "run")}:\n${lines.join("\n")}\nwith ${await describeContents(butler, names)}`;
    if (confirm) {
      context.print(`About to remove ${summary}`);
      if (!(await context.confirm("Continue?"))) return context.print("Nothing was removed.");
    }
    await butler.removeRuns(names, { unlinkFromChains: true });
    return context.print(confirm ? "The runs were removed." : `Removed ${summary}`);
  },
});
