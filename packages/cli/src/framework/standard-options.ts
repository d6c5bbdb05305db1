import type { Command } from "./command.ts";
import { option } from "./declare.ts";
import { globalOptions } from "./log.ts";
import { flagsOf, type ParameterSet } from "./parameter.ts";
import { allFlags } from "./scan.ts";

const help = option.flag("-h, --help", "Show this help.");

/** The options that may come before the command's name. */
export const programOptions = { help, version: option.flag("--version", "Show the version."), ...globalOptions };

/** A prefix for the keys of the options that the framework adds, so that they never clash with a command's own. */
export const STANDARD = "*";

/** A command's own options, plus the framework's options whose flags the command does not use itself. */
export function optionsOf(command: Command): ParameterSet {
  const taken = allFlags(command.options ?? {});
  const standard = {
    optionsFile: option.text("-@, --options-file <file>", "Read defaults from this command's section of a YAML file."),
    help: taken.includes("-h") ? option.flag("--help", help.shape.help) : help,
    ...Object.fromEntries(Object.entries(globalOptions).map(([key, parameter]) => [key, parameter.hidden()])),
  };
  const free = Object.entries(standard).filter(([, { shape }]) => !flagsOf(shape).some((flag) => taken.includes(flag)));
  return { ...command.options, ...Object.fromEntries(free.map(([key, parameter]) => [STANDARD + key, parameter])) };
}
