import type { CommandTable } from "../framework/index.ts";

/** The commands that look back at runs. */
export const reportCommands: CommandTable = {
  report: { summary: "Compare saved graphs with what their runs hold.", load: () => import("./report.ts") },
  "aggregate-reports": { summary: "Add up reports on different data.", load: () => import("./aggregate-reports.ts") },
  diff: { summary: "Show what differs between two runs.", load: () => import("./diff.ts") },
};
