import type { Command } from "./command.ts";
import { option } from "./declare.ts";
import { globalOptions } from "./log.ts";
import { flagsOf, type ParameterSet } from "./parameter.ts";
import { allFlags } from "./scan.ts";

const help = option.flag("-h, --help", "Show this help.");

/** What may stand before the command's name. */
export const programOptions = { help, version: option.flag("--version", "Show the version."), ...globalOptions };

/** Marks the keys of options that the framework adds to a command, so that they never meet the command's own. */
export const STANDARD = "*";

/** A command's own options, and those of the framework whose flags it leaves free. */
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
