import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Butler } from "@skybutler/daf-butler";
import type { Finding } from "@skybutler/pipe-base";
import { type ExportChanges, ExportFolder } from "./export-folder.ts";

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

export const REPORT_NAME = "report.html";

/** Puts what `write` makes in a folder as its report, without losing a file of the user's that has that name. */
export async function exportReport(
  folder: string,
  write: (file: string) => Promise<boolean>,
): Promise<ExportChanges | undefined> {
  using out = new ExportFolder(folder, "report");
  if (out.isUnlisted) {
    const page = await readFile(join(folder, REPORT_NAME), "utf8").catch(() => "");
    if (page.includes('<a class="brand" href="#top">Skybutler</a>')) await out.adopt(REPORT_NAME);
  }
  return (await out.writeWith(REPORT_NAME, write)) ? await out.finish({ prune: false }) : undefined;
}
