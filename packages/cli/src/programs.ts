import { registerAnalysisTools } from "@skybutler/analysis-tools/storage";
import { registerPipeBaseStorage } from "@skybutler/pipe-base";
import { butlerCommands } from "./butler/commands.ts";
import type { CommandContext, ProgramDefinition } from "./framework/index.ts";
import { pipetaskCommands } from "./pipetask/commands.ts";

const PLUGINS = "DAF_BUTLER_PLUGINS";

/**
 * Registers our storage classes and formatters, then those of the plugins in `DAF_BUTLER_PLUGINS`. Both programs do
 * this before a command, and a script for worker processes must too. A plugin that fails goes to `warn` and is left out.
 */
export async function registerStorage(
  env: CommandContext["terminal"]["env"],
  warn: (message: string) => void,
): Promise<void> {
  registerPipeBaseStorage();
  registerAnalysisTools();
  const list = env[PLUGINS];
  if (list) await (await import("./framework/plugin-storage.ts")).registerStorageOf(list, warn);
}

function prepare({ terminal, log }: CommandContext): Promise<void> {
  return registerStorage(terminal.env, (message) => log.warning(message));
}

/** The `butler` program, for `runProgram` or `context.run`. */
export const butlerProgram: ProgramDefinition = {
  name: "butler",
  description: "Create, query and change a data repository.",
  commands: butlerCommands,
  pluginVariable: PLUGINS,
  runElsewhere: async (words, notice) => (await import("./butler/hand-to-python.ts")).handToPython(words, notice),
  prepare,
};

/** The `pipetask` program, for `runProgram` or `context.run`. */
export const pipetaskProgram: ProgramDefinition = {
  name: "pipetask",
  description: "Build, plan and run pipelines on a data repository.",
  commands: pipetaskCommands,
  prepare,
};
