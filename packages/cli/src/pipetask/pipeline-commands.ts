import type { CommandTable } from "../framework/index.ts";

/** The commands that build and check pipelines. */
export const pipelineCommands: CommandTable = {};
