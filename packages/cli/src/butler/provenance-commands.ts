import type { CommandTable } from "../framework/index.ts";

/** The commands that gather and read the provenance of runs. */
export const provenanceCommands: CommandTable = {
  "aggregate-graph": {
    summary: "Register the outputs of batch jobs, and gather their provenance.",
    load: () => import("./aggregate-graph.ts"),
  },
  "ingest-graph": {
    summary: "Fold the logs and metadata of a run into its provenance file.",
    load: () => import("./ingest-graph.ts"),
  },
  "provenance-report": {
    summary: "Say how a run went, in tables or as a web page.",
    load: () => import("./provenance-report.ts"),
  },
  trace: { summary: "Show what made a dataset, or what it went into.", load: () => import("./trace.ts") },
};
