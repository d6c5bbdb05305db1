import { Parameter, type ParameterShape } from "./parameter.ts";
import {
  type Bounds,
  type KeyValueSyntax,
  matchChoice,
  parseBoolean,
  parseInteger,
  parseNumber,
  splitCommas,
  splitKeyValues,
} from "./parsers.ts";

function valued(flags: string, help: string, placeholder: string): ParameterShape {
  return { kind: "value", spelling: flags.includes("<") ? flags : `${flags} <${placeholder}>`, help };
}

function single(shape: ParameterShape): Parameter<string | undefined> {
  return new Parameter(shape, (words) => words.at(-1));
}

function several(shape: ParameterShape): Parameter<string[]> {
  return new Parameter({ ...shape, many: true }, (words) => [...words]);
}

function boolean(shape: ParameterShape): Parameter<boolean> {
  return new Parameter(shape, (words) => parseBoolean(words.at(-1) ?? "false"));
}

/** Declares options. Flags are written as in the help: `"-o, --output <collection>"`; the placeholder is optional. */
export const option = {
  /** True if given. */
  flag: (flags: string, help: string): Parameter<boolean> => boolean({ kind: "flag", spelling: flags, help }),
  /** `--name` and `--no-name`. False unless `.default(true)` says otherwise. */
  toggle: (flags: string, help: string): Parameter<boolean> => boolean({ kind: "toggle", spelling: flags, help }),
  /** One word; of several, the last counts. */
  text: (flags: string, help: string): Parameter<string | undefined> => single(valued(flags, help, "text")),
  integer: (flags: string, help: string, bounds?: Bounds): Parameter<number | undefined> =>
    single(valued(flags, help, "n")).map((word) => parseInteger(word, bounds)),
  number: (flags: string, help: string, bounds?: Bounds): Parameter<number | undefined> =>
    single(valued(flags, help, "number")).map((word) => parseNumber(word, bounds)),
  /** One of `choices`, typed in any case. */
  choice: <const C extends string>(flags: string, help: string, choices: readonly C[]): Parameter<C | undefined> =>
    single({ ...valued(flags, help, "choice"), choices }).map((word) => matchChoice(word, choices)),
  /** Any number of `choices`, by repeating the option. */
  choices: <const C extends string>(flags: string, help: string, choices: readonly C[]): Parameter<C[]> =>
    several({ ...valued(flags, help, "choice"), choices }).map((words) =>
      words.map((word) => matchChoice(word, choices)),
    ),
  /** Values that are repeated or separated by commas. */
  list: (flags: string, help: string): Parameter<string[]> => several(valued(flags, help, "text")).map(splitCommas),
  /** Values that are repeated; commas are part of a value. */
  repeated: (flags: string, help: string): Parameter<string[]> => several(valued(flags, help, "text")),
  /** `key=value` pairs, in order. */
  keyValues: (flags: string, help: string, syntax?: KeyValueSyntax): Parameter<[string, string][]> =>
    several(valued(flags, help, "key=value")).map((words) => splitKeyValues(words, syntax)),
};

/**
 * Declares an option that only Python needs. It is accepted so that Python's scripts run, is left out of the help, and
 * when it is given, the log says that it has no effect. The option's help is the reason: a clause without a full stop.
 */
export function pythonOnly({ shape, read }: Parameter<unknown>): Parameter<unknown> {
  return new Parameter({ ...shape, hidden: true, noEffect: shape.help }, read);
}

/** Declares positional arguments, named as the usage line shows them: `"REPO"`. */
export const argument = {
  /** One word, required unless made `.optional()` or given a `.default()`. */
  text: (name: string, help: string): Parameter<string> =>
    single({ kind: "argument", spelling: name, help }).required(),
  /** One of `choices`, typed in any case. */
  choice: <const C extends string>(name: string, help: string, choices: readonly C[]): Parameter<C> =>
    single({ kind: "argument", spelling: name, help, choices })
      .map((word) => matchChoice(word, choices))
      .required(),
  /** Any number of words, also split at commas. `.required()` asks for at least one. */
  list: (name: string, help: string): Parameter<string[]> =>
    several({ kind: "argument", spelling: name, help }).map(splitCommas),
  /** Any number of words, taken as they are: use this for paths. */
  repeated: (name: string, help: string): Parameter<string[]> => several({ kind: "argument", spelling: name, help }),
};
