import { type Butler, formatTable } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { arraysOf, Grouping } from "../backends/batch/grouping.ts";
import { formatMemory } from "../backends/batch/site.ts";
import { formatDuration } from "../reporting/wording.ts";
import { dependents } from "../scheduler/fixup.ts";
import { needsOf } from "./campaign-needs.ts";
import type { RunOptions } from "./execute-run.ts";
import type { PreparedRun } from "./prepare-run.ts";

const formatHours = (hours: number): string => hours.toFixed(hours < 10 ? 2 : 1);

/** The jobs that a campaign would submit for some quanta, and what they ask for, as lines. Slurm is not asked. */
export async function describeJobs(
  butler: Butler,
  { graph }: PreparedRun,
  options: RunOptions,
  isWanted: (index: number) => boolean,
): Promise<string[]> {
  const needs = await needsOf(butler, graph, options, options.slurm!);
  const arrays = arraysOf(new Grouping(graph, dependents(graph, options.fixup), needs).plan(isWanted));
  let [jobs, hours] = [0, 0];
  const rows = arrays.map((array) => {
    const { label, cores, memory, seconds } = array[0]!;
    const own = (array.length * cores * seconds) / 3600;
    [jobs, hours] = [jobs + array.length, hours + own];
    const counts = [array.length, array.reduce((sum, { quanta }) => sum + quanta.length, 0), cores];
    return [label, ...counts, formatMemory(memory), formatDuration(seconds), formatHours(own)];
  });
  const columns = ["Tasks", "Jobs", "Quanta", "Cores", "Memory", "Time limit", "Core-hours"];
  const table = formatTable(columns, rows, { align: columns.map((_, at) => (at === 0 ? "left" : "right")) });
  const unmeasured = needs.tasks.filter(({ times, given }) => times.quanta === 0 && given.time === undefined);
  const guess = `No earlier run or site file gives the time of ${counted(unmeasured.length, "task")}, so their jobs will be regrouped as that is measured.`;
  return [
    "",
    ...table.split("\n"),
    `${counted(jobs, "job")} would ask for ${formatHours(hours)} core-hours.`,
    ...(unmeasured.length > 0 ? [guess] : []),
    "",
  ];
}
