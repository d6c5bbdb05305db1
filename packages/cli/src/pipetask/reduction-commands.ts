import type { CommandTable } from "../framework/index.ts";

/** The commands that reduce a night's frames. */
export const reductionCommands: CommandTable = {
  reduce: {
    summary: "Turn a folder of raw frames into calibrated, aligned stacks.",
    load: () => import("./reduce.ts"),
  },
};
