import type { CommandTable } from "../framework/index.ts";

/** The commands that reduce a night's frames. */
export const reductionCommands: CommandTable = {};
