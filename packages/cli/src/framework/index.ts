// What our own commands use of the framework.
export { type CommandContext, type CommandTable, defineCommand, type ProgramDefinition } from "./command.ts";
export { argument, option, pythonOnly } from "./declare.ts";
export { CommandError, UsageError } from "./errors.ts";
export { CommandLog, type LogMessage } from "./log.ts";
export { type Completer, optionGroup, type Parameter, type ValuesOf } from "./parameter.ts";
export { splitCommas } from "./parsers.ts";
export type { ProgressBar } from "./progress.ts";
export { quoteCommandLine } from "./terminal.ts";
