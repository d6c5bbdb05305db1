import type { CommandTable } from "../framework/index.ts";

/** The commands of `pipetask`. Each is imported only when it is run or its help is asked for. */
export const pipetaskCommands: CommandTable = {
  "aggregate-reports": { summary: "Add up reports on different data.", load: () => import("./aggregate-reports.ts") },
  build: { summary: "Read a pipeline, and save, draw or show it.", load: () => import("./build.ts") },
  cancel: { summary: "End a campaign on Slurm, and cancel its jobs.", load: () => import("./cancel.ts") },
  cleanup: { summary: "Remove the runs that an output chain no longer holds.", load: () => import("./cleanup.ts") },
  diff: { summary: "Show what differs between two runs.", load: () => import("./diff.ts") },
  explain: { summary: "Say why a quantum is in the plan or not.", load: () => import("./explain.ts") },
  "hips-graph": {
    summary: "List the coarse pixels that have coadds, or plan their HiPS tiles.",
    load: () => import("./hips-graph.ts"),
  },
  lint: { summary: "Report the mistakes in a pipeline, with file and line.", load: () => import("./lint.ts") },
  mosaic: {
    summary: "Turn calibrated images into a coadd and a HiPS for each band.",
    load: () => import("./mosaic.ts"),
  },
  photometry: {
    summary: "Turn reduced frames into light curves and catalogues.",
    load: () => import("./photometry.ts"),
  },
  "pre-exec-init-qbb": {
    summary: "Write a graph's configs and init outputs, for batch jobs.",
    load: () => import("./pre-exec-init-qbb.ts"),
  },
  purge: { summary: "Remove an output chain and its runs.", load: () => import("./purge.ts") },
  qgraph: { summary: "Plan a pipeline, and save or show its quantum graph.", load: () => import("./qgraph.ts") },
  reduce: {
    summary: "Turn a folder of raw frames into calibrated, aligned stacks.",
    load: () => import("./reduce.ts"),
  },
  report: { summary: "Compare saved graphs with what their runs hold.", load: () => import("./report.ts") },
  run: { summary: "Plan a pipeline and execute it, or resume a run.", load: () => import("./run.ts") },
  "run-qbb": { summary: "Execute a graph without the registry, as a batch job.", load: () => import("./run-qbb.ts") },
  status: { summary: "Show how a campaign on Slurm or a queue stands.", load: () => import("./status.ts") },
  "update-graph-run": {
    summary: "Copy a graph, with another output run.",
    load: () => import("./update-graph-run.ts"),
  },
  worker: { summary: "Execute the quanta of the runs on a queue.", load: () => import("./worker.ts") },
};
