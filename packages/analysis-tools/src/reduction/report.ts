import type { Butler } from "@skybutler/daf-butler";
import type { Finding } from "@skybutler/pipe-base";
import { exportReport, type ReportOptions } from "../workflow/export-report.ts";
import { readNote } from "../workflow/notes.ts";
import type { Steps } from "../workflow/steps.ts";
import { MASTER_TYPES, STACKS } from "./plan.ts";

export const SUMMARY_NOTE = { type: "reduction_summary", chain: `notes/${STACKS}` };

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
  const summary = await readNote<{ findings?: Finding[] }>(butler, SUMMARY_NOTE);
  return summary?.findings ?? [];
}

/** Writes the export's report, and gives its path if anything has run. */
export async function writeNightReport(
  steps: Steps,
  options: ReportOptions,
  findings?: readonly Finding[],
): Promise<string | undefined> {
  return exportReport(steps, options, await nightCollections(await steps.butler()), findings);
}
