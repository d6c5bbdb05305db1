import { Butler } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { type LintFinding, lintPipeline } from "@skybutler/pipe-base";
import { formatLocation } from "@skybutler/pipe-base/internal";
import { defineCommand, option, UsageError } from "../framework/index.ts";
import { definitionFlags, readPipeline, requirePipeline } from "./pipeline-flags.ts";

function byPlace({ location: a }: LintFinding, { location: b }: LintFinding): number {
  return (a?.file ?? "").localeCompare(b?.file ?? "") || (a?.line ?? 0) - (b?.line ?? 0);
}

export default defineCommand({
  description:
    "Reports every mistake in a pipeline with its file and line: unknown config fields, broken contracts, unused " +
    "subsets, inputs that nothing provides, and constraints on dimensions that it does not use. It fails on errors.",
  examples: [
    "pipetask lint -p survey.yaml",
    'pipetask lint -p survey.yaml#frames -b repo -i Cam/defaults -d "tract = 1"',
  ],
  options: {
    ...definitionFlags,
    butlerConfig: option.text("-b, --butler-config <repo>", "A repository in which to look for the inputs."),
    input: option.list("-i, --input <collection>", "The collections that must hold the inputs."),
    dataQuery: option.text("-d, --data-query <where>", "The constraint that the pipeline will be planned with."),
    strict: option.flag("--strict", "Fail on warnings too."),
  },
  async run(flags, context) {
    requirePipeline(flags);
    if (flags.input.length > 0 && flags.butlerConfig === undefined)
      throw new UsageError("--input needs a repository: add -b.");
    const subject = await readPipeline(flags, context);
    await using butler = flags.butlerConfig === undefined ? undefined : await Butler.open(flags.butlerConfig);
    const { input: collections, dataQuery: where, selectTasks } = flags;
    const findings = await lintPipeline(subject, { registry: butler?.registry, collections, where, selectTasks });
    for (const { location, severity, message, rule } of findings.toSorted(byPlace)) {
      context.print(`${location ? `${formatLocation(location)}: ` : ""}${severity}: ${message} [${rule}]`);
    }

    const errors = findings.filter(({ severity }) => severity === "error").length;
    const unchecked = butler ? "" : " Add -b to check the inputs against a repository.";
    context.print(
      `${counted(subject.tasks.size, "task")}: ${counted(errors, "error")}, ${counted(findings.length - errors, "warning")}.${unchecked}`,
    );
    return errors > 0 || (flags.strict && findings.length > 0) ? 1 : 0;
  },
});
