import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Butler } from "@skybutler/daf-butler";
import type { Finding } from "@skybutler/pipe-base";
import { describeChanges, ExportFolder } from "./export-folder.ts";
import type { Steps } from "./steps.ts";

/**
 * Writes the web page of what has run in some collections to `file`, and says whether there was anything to show. The
 * page opens with `findings`.
 */
export type ReportWriter = (
  butler: Butler,
  collections: readonly string[],
  file: string,
  findings: readonly Finding[],
) => Promise<boolean>;

export type ReportOptions = { readonly export?: string | undefined; readonly report?: ReportWriter | undefined };

const REPORT_NAME = "report.html";

/**
 * Writes the report of some collections into the export's folder, without losing a file of the user's that has that
 * name. It gives the path if there was anything to show.
 */
export async function exportReport(
  steps: Steps,
  { export: folder, report }: ReportOptions,
  collections: readonly string[],
  findings: readonly Finding[] = [],
): Promise<string | undefined> {
  if (folder === undefined || !report) return undefined;
  const butler = await steps.butler();
  using out = new ExportFolder(folder, "report");
  if (out.isUnlisted) {
    const page = await readFile(join(folder, REPORT_NAME), "utf8").catch(() => "");
    if (page.includes('<a class="brand" href="#top">Skybutler</a>')) await out.adopt(REPORT_NAME);
  }
  if (!(await out.writeWith(REPORT_NAME, (file) => report(butler, collections, file, findings)))) return undefined;
  for (const line of describeChanges(folder, await out.finish({ prune: false }))) steps.say(line);
  return join(folder, REPORT_NAME);
}
