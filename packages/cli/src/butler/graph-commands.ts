import type { CommandTable } from "../framework/index.ts";

/** The commands that move the datasets of a quantum graph. */
export const graphCommands: CommandTable = {
  "transfer-from-graph": {
    summary: "Register the outputs that batch jobs wrote.",
    load: () => import("./transfer-from-graph.ts"),
  },
  "zip-from-graph": {
    summary: "Pack the outputs of a graph into a zip archive.",
    load: () => import("./zip-from-graph.ts"),
  },
  "retrieve-artifacts-for-quanta": {
    summary: "Copy out the files that some quanta read and wrote.",
    load: () => import("./retrieve-artifacts-for-quanta.ts"),
  },
};
