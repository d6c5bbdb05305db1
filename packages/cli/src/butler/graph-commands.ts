import type { CommandTable } from "../framework/index.ts";

/** The commands that move the datasets of a quantum graph. */
export const graphCommands: CommandTable = {};
