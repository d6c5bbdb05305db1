import type { CommandTable } from "../framework/index.ts";

/** The commands that make and examine quantum graphs. */
export const planningCommands: CommandTable = {};
