import { argument, CommandError, defineCommand, option, optionGroup } from "../framework/index.ts";
import { collectionNames, datasetTypeNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { confirmOption, repoArgument, whereOption } from "../shared/options.ts";
import { datasetTables } from "./support/dataset-tables.ts";
import { printTables } from "./support/results.ts";
import { selectDatasets } from "./support/select-datasets.ts";

export default defineCommand({
  description: "Take datasets out of TAGGED collections, delete their files, or remove them altogether.",
  examples: [
    `butler prune-datasets repo --purge u/me/run1 --datasets calexp --where "instrument = 'HSC' AND visit = 404"`,
    "butler prune-datasets repo u/me/run1 --unstore --datasets postISRCCD --dry-run",
  ],
  arguments: {
    repo: repoArgument,
    searched: argument
      .list("COLLECTIONS", "Where to look for the datasets; by default in those of --purge or --disassociate.")
      .completeWith(collectionNames),
  },
  options: {
    ...optionGroup("Which datasets", {
      datasetTypes: option
        .list("--datasets <type>", "Names or globs of dataset types; all by default.")
        .completeWith(datasetTypeNames),
      findAll: option.flag("--find-all", "Take the matches in every collection, not only the first for each data ID."),
      where: whereOption,
    }),
    ...optionGroup("What to do", {
      tags: option
        .list("--disassociate <tag>", "Take them out of these TAGGED collections.")
        .completeWith(collectionNames),
      run: option
        .text(
          "--purge <run>",
          "Unregister them and delete their files. They must all be in this run, which is also the default for COLLECTIONS.",
        )
        .completeWith(collectionNames),
      unstore: option.flag("--unstore", "Delete their files. They stay registered."),
    }),
    dryRun: option.flag("--dry-run", "List the datasets and change nothing."),
    confirm: confirmOption,
    quiet: option.flag("--quiet", "Print nothing and do not ask."),
  },
  async run({ repo, searched, datasetTypes, findAll, where, tags, run, unstore, dryRun, confirm, quiet }, context) {
    if (quiet && dryRun) throw new CommandError("--quiet would hide all that --dry-run does. Leave one out.");
    if (!run && !unstore && !tags.length)
      throw new CommandError("Say what to do: --purge, --unstore or --disassociate.");
    if (run && tags.length) throw new CommandError("--purge empties every tag, so it does not go with --disassociate.");
    const collections = [searched, run ? [run] : [], tags].find((names) => names.length);
    if (!collections) throw new CommandError("Name the collections to prune from. For all, give '*' and --find-all.");
    await using butler = await openButler(repo, context, { writeable: !dryRun });
    const kind = run && (await butler.registry.getCollection(run)).type;
    if (kind && kind !== "RUN") throw new CommandError(`--purge needs a RUN collection, but ${run} is ${kind}.`);
    const groups = await selectDatasets(butler, { datasetTypes, collections, where, findFirst: !findAll }, context);
    const refs = groups.flat();
    if (!refs.length) return quiet ? undefined : context.print("No datasets were found, so nothing was pruned.");
    const otherRuns = new Set(refs.map((ref) => ref.run).filter((name) => run && name !== run));
    if (otherRuns.size) {
      throw new CommandError(
        `--purge names the run ${run}, but the selection also has datasets of ${[...otherRuns].join(", ")}, so nothing ` +
          "was pruned. Leave out COLLECTIONS to search that run alone, or narrow the selection with --datasets or --where.",
      );
    }

    const steps = [tags.length && `taken out of ${tags.join(", ")}`, unstore && "deleted from storage"];
    const effect = run ? "removed altogether" : steps.filter(Boolean).join(" and ");
    const list = (verb: string): void => {
      context.print(`These datasets ${verb} ${effect}:`);
      printTables(context, datasetTables(groups));
    };
    if (dryRun) return list("would be");
    const asks = confirm && !quiet;
    if (asks) list("will be");
    if (asks && !(await context.confirm("Continue?"))) return context.print("Nothing was pruned.");
    const purge = Boolean(run);
    await butler.pruneDatasets(refs, {
      purge,
      tags,
      unstore: unstore || purge,
      disassociate: purge || tags.length > 0,
    });
    if (asks) return context.print(`The datasets were ${effect}.`);
    return quiet ? undefined : list("were");
  },
});
