import type { CommandTable } from "../framework/index.ts";

/** The commands that take in calibrated images, and give out coadds and HiPS. */
export const skyCommands: CommandTable = {
  "ingest-images": {
    summary: "Take calibrated FITS images with a WCS into a repository.",
    load: () => import("./ingest-images.ts"),
  },
  "register-skymap": {
    summary: "Define the tracts and patches that coadds are made on.",
    load: () => import("./register-skymap.ts"),
  },
  "export-coadds": {
    summary: "Join the patches of each band into one FITS file.",
    load: () => import("./export-coadds.ts"),
  },
  "export-hips": {
    summary: "Write HiPS folders from the tiles in a repository.",
    load: () => import("./export-hips.ts"),
  },
  view: { summary: "Show exported HiPS in a browser, with Aladin Lite.", load: () => import("./view.ts") },
};
