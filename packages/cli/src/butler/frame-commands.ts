import type { CommandTable } from "../framework/index.ts";

/** The commands that take in a telescope's frames. */
export const frameCommands: CommandTable = {
  "ingest-raws": { summary: "Take raw FITS frames into a repository.", load: () => import("./ingest-raws.ts") },
};
