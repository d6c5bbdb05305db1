import type { WorkObserver } from "@skybutler/analysis-tools/reduction";
import { type CommandContext, quoteCommandLine } from "../framework/index.ts";
import { supervise } from "./supervise.ts";

/** Prints each step of a reduction or a mosaic as its command, shows the progress of its quanta, and heeds Ctrl-C. */
export function workObserver(context: CommandContext, processes: number): WorkObserver {
  return {
    command: (words) => context.print(`$ ${quoteCommandLine(words)}`),
    message: (text) => context.print(text),
    warning: (text) => context.log.warning(text),
    execution: (execute) => supervise({ processes }, context, context.commandLine, execute),
  };
}
