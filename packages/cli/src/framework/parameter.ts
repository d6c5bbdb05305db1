/** Suggests values in a shell. It gets the words already typed for the command's other parameters, by their keys. */
export type Completer = (typed: Readonly<Record<string, string | undefined>>) => Promise<readonly string[]>;

/** What the parser, the help and shell completion know of a parameter. */
export interface ParameterShape {
  /** A `flag` takes no value, and a `toggle` is a flag with a `--no-` form. */
  readonly kind: "argument" | "value" | "flag" | "toggle";
  /** An option's flags, such as `-d, --dataset-type <name>`, or an argument's name. */
  readonly spelling: string;
  readonly help: string;
  readonly many?: boolean;
  readonly required?: boolean;
  readonly hidden?: boolean;
  /** Why the option does nothing, if it is accepted only so that scripts written for Python run. */
  readonly noEffect?: string;
  readonly section?: string;
  readonly shownDefault?: string;
  readonly choices?: readonly string[];
  readonly variable?: string;
  readonly completer?: Completer;
}

/**
 * An option or argument whose value is a `T`, made by `option` or `argument`. It is immutable, so commands can share
 * one and adjust it: each method returns a new parameter.
 */
export class Parameter<T> {
  constructor(
    readonly shape: ParameterShape,
    /** Makes the value from the words given for the parameter, of which there may be none. */
    readonly read: (words: readonly string[]) => T,
  ) {}

  /** Makes it a usage error to leave the parameter out. */
  required(): Parameter<NonNullable<T>> {
    return new Parameter({ ...this.shape, required: true }, this.read as (words: readonly string[]) => NonNullable<T>);
  }

  /** Lets an argument be left out. */
  optional(): Parameter<T | undefined> {
    return new Parameter({ ...this.shape, required: false }, (words) => (words.length ? this.read(words) : undefined));
  }

  /** The value to use when the parameter is left out. */
  default(value: NonNullable<T>): Parameter<NonNullable<T>> {
    const shape = { ...this.shape, required: false, shownDefault: String(value) };
    return new Parameter(shape, (words) => (words.length ? (this.read(words) as NonNullable<T>) : value));
  }

  /** Converts or checks the value, unless it is undefined. An error from `convert` becomes a usage error. */
  map<U>(convert: (value: NonNullable<T>) => U): Parameter<U | Extract<T, undefined>> {
    return new Parameter(this.shape, (words) => {
      const value = this.read(words);
      return value === undefined ? (value as Extract<T, undefined>) : convert(value as NonNullable<T>);
    });
  }

  /** Replaces the help text. */
  describe(help: string): Parameter<T> {
    return new Parameter({ ...this.shape, help }, this.read);
  }

  /** Leaves the option out of the help. */
  hidden(): Parameter<T> {
    return new Parameter({ ...this.shape, hidden: true }, this.read);
  }

  /** Falls back on an environment variable. */
  env(variable: string): Parameter<T> {
    return new Parameter({ ...this.shape, variable }, this.read);
  }

  /** Says what a shell should suggest, in place of file names. */
  completeWith(completer: Completer): Parameter<T> {
    return new Parameter({ ...this.shape, completer }, this.read);
  }
}

/** Parameters by the keys under which a command receives their values. Spread one into another to share a group. */
export type ParameterSet = Readonly<Record<string, Parameter<unknown>>>;

/** The values that a set of parameters gives. */
export type ValuesOf<P extends ParameterSet> = { readonly [K in keyof P]: P[K] extends Parameter<infer T> ? T : never };

/** Lists options under a heading of their own in the help. */
export function optionGroup<P extends ParameterSet>(section: string, options: P): P {
  const entries = Object.entries(options).map(([key, { shape, read }]) => [
    key,
    new Parameter({ ...shape, section }, read),
  ]);
  return Object.fromEntries(entries) as P;
}

/** An option's flags, without the `--no-` form of a toggle. */
export function flagsOf({ kind, spelling }: ParameterShape): string[] {
  return kind === "argument" ? [] : spelling.split(/[ ,]+/).filter((word) => word.startsWith("-"));
}

/** What messages call a parameter: an option's long flag, or an argument's name. */
export function labelOf(shape: ParameterShape): string {
  const flags = flagsOf(shape);
  return flags.find((flag) => flag.startsWith("--")) ?? flags[0] ?? shape.spelling;
}
