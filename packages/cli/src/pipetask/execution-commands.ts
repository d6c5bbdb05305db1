import type { CommandTable } from "../framework/index.ts";

/** The commands that run quantum graphs and clear up after them. */
export const executionCommands: CommandTable = {};
