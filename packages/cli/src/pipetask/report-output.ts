import { type DataIdMapping, formatTable } from "@skybutler/daf-butler";
import { quoteValue } from "@skybutler/daf-butler/internal";
import {
  type CampaignSummary,
  type PipelineGraph,
  pipelineToText,
  type TaskExecutionReport,
} from "@skybutler/pipe-base";
import { formatCampaignSummary } from "@skybutler/pipe-base/internal";
import { type CommandContext, option } from "../framework/index.ts";
import { plainText } from "../shared/plain-text.ts";
import { writeJson } from "../shared/write-json.ts";

export const briefOption = option.flag("--brief", "Print only the counts.");

/** With a file, the details go there and only the counts are printed. */
export async function presentSummary(
  summary: CampaignSummary,
  { file, brief }: { readonly file: string | undefined; readonly brief: boolean },
  context: CommandContext,
): Promise<void> {
  context.print(formatCampaignSummary(summary, { brief: brief || Boolean(file) }));
  if (file) await writeJson(file, summary);
}

/** The pipeline as `--show pipeline-graph` draws it, with counts in place of dimensions. */
export function annotatedPipeline(pipeline: PipelineGraph, { tasks, datasets }: CampaignSummary): string {
  const counts = (expected: number, parts: Record<string, number>): string =>
    Object.entries(parts)
      .flatMap(([name, count]) => (count > 0 ? `${count} ${name} (${Math.round((100 * count) / expected)}%)` : []))
      .join(", ")
      .concat(` of ${expected}`);
  return pipelineToText(pipeline).replace(
    /([■○])([ │]+)(\w+): .*/g,
    (line, mark: string, gap: string, name: string) => {
      const [task, type] = mark === "■" ? [tasks[name], undefined] : [undefined, datasets[name]];
      if (task) {
        const { n_successful: successful, n_failed: failed, n_blocked: blocked } = task;
        const parts = { successful, failed, blocked, wonky: task.n_wonky, unknown: task.n_unknown };
        return `${mark}${gap}${name}: ${counts(task.n_expected, parts)}`;
      }
      if (!type) return line;
      const { n_visible: visible, n_shadowed: shadowed, n_cursed: cursed, n_unsuccessful: unsuccessful } = type;
      const parts = { visible, shadowed, "predicted only": type.n_predicted_only, unsuccessful, cursed };
      return `${mark}${gap}${name}: ${counts(type.n_expected, parts)}`;
    },
  );
}

function pythonDict(dataId: DataIdMapping): string {
  const items = Object.entries(dataId).map(([name, value]) => `'${name}': ${quoteValue(value)}`);
  return `{${items.join(", ")}}`;
}

/** The tables of a report on one graph. Up to five failures of a task are named in its row. */
export function printExecutionReport(
  report: Record<string, TaskExecutionReport>,
  brief: boolean,
  context: CommandContext,
): void {
  const tasks = Object.entries(report).map(([label, task]) => ({
    ...task,
    label,
    failed: Object.values(task.failed_quanta),
  }));
  const quanta = tasks.map(({ label, failed, n_quanta_blocked, n_succeeded, n_expected }) => [
    label,
    failed.length > 5 ? failed.length : `[${failed.map(({ data_id }) => pythonDict(data_id)).join(", ")}]`,
    ...[n_quanta_blocked, n_succeeded, n_expected],
  ]);
  context.print(`${formatTable(["Task", "Failed", "Blocked", "Succeeded", "Expected"], quanta)}\n`);
  for (const { label, failed } of brief ? [] : tasks) {
    for (const { data_id, error } of failed) {
      const lines =
        error?.length === 0 ? ["No error was logged."] : (error ?? []).flatMap((message) => message.split("\n"));
      context.print(plainText(`${[`${label} ${pythonDict(data_id)}`, ...lines].join("\n  ")}\n`));
    }
  }
  const datasets = tasks.flatMap(({ outputs }) =>
    Object.entries(outputs).map(([name, counts]) => [name, ...Object.values(counts)]),
  );
  context.print(formatTable(["DatasetType", "produced", "failed", "not_produced", "blocked", "expected"], datasets));
}
