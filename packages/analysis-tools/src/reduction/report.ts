// The report of a night: the runs of its masters, stacks and light curves, under the findings of its reduction.
import { join } from "node:path";
import type { Butler } from "@skybutler/daf-butler";
import type { Finding } from "@skybutler/pipe-base";
import { describeChanges } from "../workflow/export-folder.ts";
import { exportReport, REPORT_NAME, type ReportWriter } from "../workflow/export-report.ts";
import { readNote } from "../workflow/notes.ts";
import type { Steps } from "../workflow/steps.ts";
import { MASTER_TYPES, STACKS } from "./plan.ts";

/** The chains that hold the runs of a repository's night, in the order in which they were made. */
async function nightCollections({ registry }: Butler): Promise<string[]> {
  const chains = await registry.queryCollections(["masters/*", `${STACKS}*`, "photometry*"], { types: ["CHAINED"] });
  const names = chains.map(({ name }) => name).sort();
  const masters = MASTER_TYPES.flatMap((type) => names.filter((name) => name.startsWith(`masters/${type}/`)));
  return [
    ...masters,
    ...names.filter((name) => name === STACKS),
    ...names.filter((name) => /^photometry(\/|$)/.test(name)),
  ];
}

/** The findings of the last reduction that finished, for a later step that writes the night's report anew. */
export async function storedFindings(butler: Butler): Promise<readonly Finding[]> {
  const summary = await readNote<{ findings?: Finding[] }>(butler, {
    type: "reduction_summary",
    chain: `notes/${STACKS}`,
  });
  return summary?.findings ?? [];
}

/** Writes the export's report, and gives its path if anything has run. */
export async function writeNightReport(
  steps: Steps,
  { export: folder, report }: { readonly export?: string | undefined; readonly report?: ReportWriter | undefined },
  findings: readonly Finding[] = [],
): Promise<string | undefined> {
  if (folder === undefined || !report) return undefined;
  const butler = await steps.butler();
  const changes = await exportReport(folder, async (file) =>
    report(butler, await nightCollections(butler), file, findings),
  );
  for (const line of changes ? describeChanges(folder, changes) : []) steps.say(line);
  return changes && join(folder, REPORT_NAME);
}
