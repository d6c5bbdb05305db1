export {
  type Command,
  type CommandContext,
  type CommandDefinition,
  type CommandEntry,
  type CommandTable,
  defineCommand,
  type GivenOption,
  type ProgramDefinition,
} from "./command.ts";
export { argument, option } from "./declare.ts";
export { CommandError, UsageError } from "./errors.ts";
export type { CommandLog, LogLevelName, LogMessage, LogSettings } from "./log.ts";
export { type Completer, optionGroup, type Parameter, type ParameterSet, type ValuesOf } from "./parameter.ts";
export { type Bounds, type KeyValueSyntax, splitCommas, splitKeyValues, toUpper } from "./parsers.ts";
export type { ProgressBar } from "./progress.ts";
export { runProgram } from "./run-program.ts";
export { quoteCommandLine, type Terminal } from "./terminal.ts";
