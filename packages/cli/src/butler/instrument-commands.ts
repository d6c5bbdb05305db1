import type { CommandTable } from "../framework/index.ts";

/** The commands that register instruments. */
export const instrumentCommands: CommandTable = {};
