import type { CommandTable } from "../framework/index.ts";

/** The commands that run quantum graphs and clear up after them. */
export const executionCommands: CommandTable = {
  run: { summary: "Plan a pipeline and execute it, or resume a run.", load: () => import("./run.ts") },
  "pre-exec-init-qbb": {
    summary: "Write a graph's configs and init outputs, for batch jobs.",
    load: () => import("./pre-exec-init-qbb.ts"),
  },
  "run-qbb": { summary: "Execute a graph without the registry, as a batch job.", load: () => import("./run-qbb.ts") },
  worker: { summary: "Execute the quanta of the runs on a queue.", load: () => import("./worker.ts") },
  status: { summary: "Show the runs and workers of a queue.", load: () => import("./status.ts") },
  purge: { summary: "Remove an output chain and its runs.", load: () => import("./purge.ts") },
  cleanup: { summary: "Remove the runs that an output chain no longer holds.", load: () => import("./cleanup.ts") },
};
