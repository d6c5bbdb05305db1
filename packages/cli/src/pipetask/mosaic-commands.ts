import type { CommandTable } from "../framework/index.ts";

/** The commands that make coadds and HiPS. */
export const mosaicCommands: CommandTable = {
  mosaic: {
    summary: "Turn calibrated images into a coadd and a HiPS for each band.",
    load: () => import("./mosaic.ts"),
  },
  "hips-graph": {
    summary: "List the coarse pixels that have coadds, or plan their HiPS tiles.",
    load: () => import("./hips-graph.ts"),
  },
};
