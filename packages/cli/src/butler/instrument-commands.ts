import type { CommandTable } from "../framework/index.ts";

/** The commands that register instruments. */
export const instrumentCommands: CommandTable = {
  "register-instrument": {
    summary: "Add an instrument with its detectors and filters.",
    load: () => import("./register-instrument.ts"),
  },
};
