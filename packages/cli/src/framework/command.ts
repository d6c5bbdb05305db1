import type { CommandLog } from "./log.ts";
import type { ParameterSet, ValuesOf } from "./parameter.ts";
import type { ProgressBar } from "./progress.ts";
import type { Terminal } from "./terminal.ts";

/** One use of an option. `key` is its key in the command's `options`; a flag's value is `"true"` or `"false"`. */
export interface GivenOption {
  readonly key: string;
  readonly value: string;
}

/** What a running command can do besides reading its values. */
export interface CommandContext {
  /** The program, the command and its words, as typed. */
  readonly commandLine: readonly string[];
  /** The options that were set, in order: those of an options file first, then those typed. */
  readonly given: readonly GivenOption[];
  readonly terminal: Terminal;
  /** Messages for standard error and the log files, filtered by `--log-level`. */
  readonly log: CommandLog;
  /** Writes a line of results to standard output. */
  print(line?: string): void;
  /** Starts a progress bar. It shows with `--progress`; a `wanted` one also by default, on a terminal. */
  progress(label: string, options?: { readonly total?: number; readonly wanted?: boolean }): ProgressBar;
  /** Asks a yes-or-no question, where no is the default. Throws if there is no input to answer from. */
  confirm(question: string): Promise<boolean>;
  /**
   * Runs another command in this process, with the same terminal and log, and gives its exit status. Its errors are
   * thrown, not printed. `echo` prints the command line first; `print` takes the place of its standard output.
   */
  run(
    program: ProgramDefinition,
    words: readonly string[],
    options?: { readonly echo?: boolean; readonly print?: (text: string) => void },
  ): Promise<number>;
}

/** A command, as `defineCommand` takes it. */
export interface CommandDefinition<A extends ParameterSet, O extends ParameterSet> {
  /** What the command does, for its help. A plugin's first sentence also appears in the list of commands. */
  readonly description: string;
  /** Whole command lines, shown at the end of the help. */
  readonly examples: readonly [string, ...string[]];
  /** In the order in which they are typed. At most one may take several words. */
  readonly arguments?: A;
  readonly options?: O;
  /** Does the work. It may return an exit status; the default is 0. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most commands have no return statement
  run(values: ValuesOf<A & O>, context: CommandContext): Promise<number | void> | number | void;
}

/** A command with its parameter types erased. */
export type Command = CommandDefinition<ParameterSet, ParameterSet>;

/** Defines a command. The types of the values that `run` gets follow from `arguments` and `options`. */
export function defineCommand<
  A extends ParameterSet = Record<never, never>,
  O extends ParameterSet = Record<never, never>,
>(definition: CommandDefinition<A, O>): Command {
  return definition as Command;
}

/** A command that is imported only when it is run or its help is asked for. */
export interface CommandEntry {
  /** One line for the list of commands. */
  readonly summary: string;
  load(): Promise<{ readonly default: Command }>;
}

/** Commands by name. */
export type CommandTable = Readonly<Record<string, CommandEntry>>;

/** A program made of commands, for `runProgram`. */
export interface ProgramDefinition {
  readonly name: string;
  readonly description: string;
  readonly version?: string;
  readonly commands: CommandTable;
  /** The environment variable that lists manifests of plugin commands. Without it the program takes none. */
  readonly pluginVariable?: string;
  /** Gets the words from an unknown command's name on. It gives an exit status, or nothing if it has no such command. */
  runElsewhere?(words: readonly string[], notice: (message: string) => void): Promise<number | undefined>;
  /** Runs after the command line is understood and before the command. */
  prepare?(context: CommandContext): Promise<void>;
}
