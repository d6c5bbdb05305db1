import type { CommandTable } from "../framework/index.ts";

/** The commands that query and change a repository. */
export const repositoryCommands: CommandTable = {};
