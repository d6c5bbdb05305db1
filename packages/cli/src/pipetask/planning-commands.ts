import type { CommandTable } from "../framework/index.ts";

/** The commands that make and examine quantum graphs. */
export const planningCommands: CommandTable = {
  qgraph: { summary: "Plan a pipeline, and save or show its quantum graph.", load: () => import("./qgraph.ts") },
  explain: { summary: "Say why a quantum is in the plan or not.", load: () => import("./explain.ts") },
  "update-graph-run": {
    summary: "Copy a graph, with another output run.",
    load: () => import("./update-graph-run.ts"),
  },
};
