export { type Cell, formatTable, type TextTableLayout as TableLayout } from "@skybutler/daf-butler";
export {
  type Command,
  type CommandContext,
  type CommandDefinition,
  type CommandEntry,
  type CommandTable,
  defineCommand,
  type GivenOption,
  type ProgramDefinition,
} from "./framework/command.ts";
export { argument, option } from "./framework/declare.ts";
export { CommandError, UsageError } from "./framework/errors.ts";
export { CommandLog, type LogLevelName, type LogMessage, type LogSettings } from "./framework/log.ts";
export { type Completer, optionGroup, Parameter, type ParameterSet, type ValuesOf } from "./framework/parameter.ts";
export { type Bounds, type KeyValueSyntax, splitCommas, splitKeyValues, toUpper } from "./framework/parsers.ts";
export type { ProgressBar } from "./framework/progress.ts";
export { runProgram } from "./framework/run-program.ts";
export type { Terminal } from "./framework/terminal.ts";
export { butlerProgram, pipetaskProgram, registerStorage } from "./programs.ts";
export { openButler } from "./shared/open-butler.ts";
export {
  collectionsOption,
  confirmOption,
  datasetTypeOption,
  registerDatasetTypesOption,
  repoArgument,
  transferDimensionsOption,
  transferOption,
  whereOption,
} from "./shared/options.ts";
