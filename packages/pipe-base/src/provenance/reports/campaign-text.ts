import { Table, type TableRow } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { CAVEAT_LEGEND, caveatCell } from "../files/status.ts";
import { tableText } from "../reading/table-text.ts";
import type { CampaignSummary, DatasetTypeSummary, TaskSummary } from "./campaign-summary.ts";

/** Whole words up to 80 characters. */
function shorten(text = ""): string {
  const line = String(text).trim().replace(/\s+/g, " ");
  return line.length <= 80 ? line : `${line.slice(0, 75).replace(/ [^ ]*$/, "")} [...]`;
}

function taskRow([Task, task]: [string, TaskSummary]): TableRow {
  const { n_unknown, n_successful, n_blocked, n_failed, n_wonky } = task;
  return {
    Task,
    Unknown: n_unknown,
    Successful: n_successful,
    Caveats: caveatCell(Object.entries(task.caveats).map(([code, dataIds]) => [code, dataIds.length])),
    Blocked: n_blocked,
    Failed: n_failed,
    Wonky: n_wonky,
    TOTAL: n_unknown + n_successful + n_blocked + n_failed + n_wonky,
    EXPECTED: task.n_expected,
  };
}

function datasetRow([Dataset, type]: [string, DatasetTypeSummary]): TableRow {
  const { n_visible, n_shadowed, n_predicted_only, n_unsuccessful, n_cursed } = type;
  return {
    Dataset,
    Visible: n_visible,
    Shadowed: n_shadowed,
    "Predicted Only": n_predicted_only,
    Unsuccessful: n_unsuccessful,
    Cursed: n_cursed,
    TOTAL: n_visible + n_shadowed + n_predicted_only + n_unsuccessful + n_cursed,
    EXPECTED: type.n_expected,
  };
}

function troubleRows({ failed_quanta, wonky_quanta, exceptions }: TaskSummary): TableRow[] {
  const row = (status: string, Exception: string, dataId: object, message: string | undefined): TableRow => ({
    "Status(Caveats)": status,
    Exception,
    ...dataId,
    Message: shorten(message),
  });
  return [
    ...failed_quanta.map(({ data_id, messages }) => row("FAILED", "", data_id, messages?.at(-1))),
    ...wonky_quanta.map(({ data_id, messages }) => row("WONKY", "", data_id, messages?.at(-1))),
    ...Object.entries(exceptions).flatMap(([type, own]) =>
      own.map(({ data_id, exception }) => row("SUCCESSFUL(P)", type.split(".").at(-1)!, data_id, exception?.message)),
    ),
  ];
}

/** The tables of a summary. `brief` leaves out those that list data IDs. */
export function formatCampaignSummary(summary: CampaignSummary, options: { readonly brief?: boolean } = {}): string {
  checkOptions("formatCampaignSummary", options, { brief: true });
  const { brief = false } = options;
  const [tasks, datasets] = [Object.entries(summary.tasks), Object.entries(summary.datasets)];
  const table = (rows: TableRow[], title = "", left: string[] = []): string[] =>
    rows.length > 0 ? [title + tableText(Table.fromRows(rows), left)] : [];
  const exceptions = tasks.flatMap(([Task, task]) =>
    Object.entries(task.exceptions).map(([Exception, own]) => ({ Task, Exception, Count: own.length })),
  );
  const blocks = [
    ...table(tasks.map(taskRow)),
    ["Caveat codes:", ...Object.entries(CAVEAT_LEGEND).map(([code, meaning]) => `${code}: ${meaning}`)].join("\n"),
    ...table(exceptions),
    ...table(datasets.map(datasetRow)),
  ];
  for (const [label, task] of brief ? [] : tasks)
    blocks.push(...table(troubleRows(task), `${label} errors:\n`, ["Exception", "Message"]));
  for (const [name, { cursed_datasets }] of brief ? [] : datasets) {
    const rows = cursed_datasets.map(({ data_id, messages }) => ({
      Status: "CURSED",
      ...data_id,
      Message: shorten(messages?.at(-1)),
    }));
    blocks.push(...table(rows, `${name} errors:\n`, ["Message"]));
  }
  return `${blocks.join("\n\n")}\n`;
}
