import { argument, type CommandContext, CommandError, defineCommand, option } from "../framework/index.ts";
import { collectionNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { confirmOption, repoArgument } from "../shared/options.ts";
import { type Candidate, findCandidates } from "./support/removal.ts";
import { printTables, type ResultTable, textColumns } from "./support/results.ts";

function report(context: CommandContext, done: boolean, doomed: Candidate[], runs: Candidate[]): void {
  const section = (heading: string, columns: string[], rows: ResultTable["rows"]): void => {
    if (!rows.length) return;
    context.print(heading);
    printTables(context, [{ columns: textColumns(...columns), rows, align: "left" }]);
  };
  const kinds = doomed.map(({ name, type }) => [name, type]);
  const links = doomed.flatMap(({ name, parents }) => parents.map((parent, index) => [index ? "" : name, parent]));
  const kept = runs.map(({ name }) => [name]);
  section(done ? "Removed:" : "To be removed:", ["Collection", "Collection Type"], kinds);
  section(
    done ? "Taken out of chains:" : "To be taken out of chains:",
    ["Child Collection", "Parent Collection"],
    links,
  );
  section('These runs match too, but only "butler remove-runs" removes runs:', ["Collection"], kept);
}

export default defineCommand({
  description: "Remove CHAINED, TAGGED and CALIBRATION collections. Their datasets stay in their runs.",
  examples: ["butler remove-collections repo 'u/me/*'", "butler remove-collections repo good --no-confirm"],
  arguments: {
    repo: repoArgument,
    pattern: argument.text("COLLECTION", "A name or glob.").completeWith(collectionNames),
  },
  options: {
    confirm: confirmOption,
    fromParents: option.flag("--remove-from-parents", "Take the collections out of any chains that list them."),
  },
  async run({ repo, pattern, confirm, fromParents }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const found = await findCandidates(butler.registry, pattern, context);
    const runs = found.filter(({ type }) => type === "RUN");
    const doomed = found.filter(({ type }) => type !== "RUN");
    if (!doomed.length) {
      const advice = runs.length ? ' Use "butler remove-runs" for runs.' : "";
      return context.print(`No CHAINED, TAGGED or CALIBRATION collection matches ${pattern}.${advice}`);
    }
    const names = new Set(doomed.map(({ name }) => name));
    for (const { name, parents } of fromParents ? [] : doomed) {
      const staying = parents.filter((parent) => !names.has(parent));
      if (staying.length) {
        throw new CommandError(`${name} is part of ${staying.join(", ")}. Add --remove-from-parents to take it out.`);
      }
    }
    const shown = fromParents ? doomed : doomed.map((collection) => ({ ...collection, parents: [] }));
    if (confirm) {
      report(context, false, shown, runs);
      if (!(await context.confirm("Continue?"))) return context.print("Nothing was removed.");
    }
    await butler.transaction(async ({ registry }) => {
      for (const { name, parents } of doomed) {
        for (const parent of parents) await registry.setCollectionChain(parent, name, { mode: "remove" });
      }
      for (const name of names) await registry.removeCollection(name);
    });
    return confirm ? context.print("The collections were removed.") : report(context, true, shown, runs);
  },
});
