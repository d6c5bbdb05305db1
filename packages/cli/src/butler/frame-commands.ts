import type { CommandTable } from "../framework/index.ts";

/** The commands that take in a telescope's frames. */
export const frameCommands: CommandTable = {};
