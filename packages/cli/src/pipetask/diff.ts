import { formatDataId, formatTable } from "@skybutler/daf-butler";
import { type DifferenceGroup, diffRuns, type RunDifferences } from "@skybutler/pipe-base";
import { formatBytes, formatSeconds } from "#web/format";
import { argument, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { openRunProvenance } from "../shared/open-provenance.ts";
import { repoArgument } from "../shared/options.ts";
import { plainText } from "../shared/plain-text.ts";

function change([first, second]: DifferenceGroup["values"]): string {
  if (first === undefined) return `only in B (${second})`;
  if (second === undefined) return `only in A (${first})`;
  return first === second ? `replaced within ${first}` : `${first} -> ${second}`;
}

function groupLines(groups: readonly DifferenceGroup[], limit: number): string[] {
  return groups.flatMap(({ name, values, dataIds }) => [
    `${dataIds.length} ${name}: ${change(values)}`,
    ...dataIds.slice(0, limit).map((dataId) => `  ${formatDataId(dataId, "words") || "(no dimensions)"}`),
    ...(limit > 0 && dataIds.length > limit ? [`  and ${dataIds.length - limit} more`] : []),
  ]);
}

function timeTable({ times }: RunDifferences): string {
  const rows = times.map(({ label, times: pair }) => {
    const [a, b] = pair;
    return [
      label,
      ...pair.map((own) => own?.quanta ?? 0),
      ...pair.map((own) => (own ? formatSeconds(own.median) : "")),
      a?.median && b ? `${(b.median / a.median).toFixed(2)}x` : "",
      ...pair.map((own) => (own ? formatSeconds(own.total) : "")),
      ...pair.map((own) => (own ? formatBytes(own.peakMemory) : "")),
    ];
  });
  return formatTable(
    ["Task", "Done A", "Done B", "Median A", "Median B", "B/A", "Total A", "Total B", "Memory A", "Memory B"],
    rows,
  );
}

export default defineCommand({
  description: "Show what differs between two runs: tasks, configs, versions, inputs, outcomes and run times.",
  examples: ["pipetask diff repo u/me/try/20250301T120000Z u/me/try/20250302T090000Z"],
  arguments: {
    repo: repoArgument,
    first: argument.text("RUN_A", "A run, or a chain, whose latest run is taken."),
    second: argument.text("RUN_B", "The one to compare it with."),
  },
  options: {
    limit: option.integer("--limit <n>", "How many data IDs to list for each difference.", { min: 0 }).default(3),
  },
  async run({ repo, first, second, limit }, context): Promise<void> {
    await using butler = await openButler(repo, context);
    using a = await openRunProvenance(butler, first, context);
    using b = await openRunProvenance(butler, second, context);
    const differences = await diffRuns(a, b);
    const sections = {
      Tasks: differences.tasks.map(({ label, classes }) => `${label}: ${change(classes)}`),
      "Configs (A != B)": differences.configs.flatMap(({ label, differences }) =>
        differences.map((line) => `${label}:${line}`),
      ),
      Versions: differences.versions.map(({ name, versions }) => `${name}: ${change(versions)}`),
      Inputs: groupLines(differences.inputs, limit),
      Outcomes: groupLines(differences.outcomes, limit),
    };
    context.print(`A: ${a.header.outputRun}\nB: ${b.header.outputRun}\n`);
    for (const [title, lines] of Object.entries(sections))
      context.print(
        plainText(lines.length > 0 ? [`${title}:`, ...lines].join("\n  ") : `${title.replace(/ .*/, "")}: the same.`),
      );
    context.print(`\n${timeTable(differences)}`);
  },
});
