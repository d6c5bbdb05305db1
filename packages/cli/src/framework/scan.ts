import { parseArgs } from "node:util";
import { didYouMean, messageOf } from "@skybutler/daf-butler/internal";
import type { GivenOption } from "./command.ts";
import { UsageError } from "./errors.ts";
import { flagsOf, labelOf, type ParameterSet, type ParameterShape, type ValuesOf } from "./parameter.ts";
import type { Terminal } from "./terminal.ts";

/** A command line sorted into options and the rest. */
export interface Scan {
  readonly given: GivenOption[];
  readonly operands: string[];
  /** The words that look like options but are not among those declared. */
  readonly unknown: string[];
}

function negationOf(shape: ParameterShape): string {
  return `--no-${labelOf(shape).slice(2)}`;
}

/** Every flag that a set of options answers to. */
export function allFlags(options: ParameterSet): string[] {
  return Object.values(options).flatMap(({ shape }) => [
    ...flagsOf(shape),
    ...(shape.kind === "toggle" ? [negationOf(shape)] : []),
  ]);
}

const NEGATIVE_NUMBER = /^-(\d+|\d*\.\d+)(e[+-]?\d+)?$/;

/** Picks the options out of `words`. With `stopAtOperand`, all from the first operand on are left as they are. */
export function scan(options: ParameterSet, words: readonly string[], stopAtOperand = false): Scan {
  // An option with a `value` here is a flag, and takes none from the command line.
  const declared = new Map<string, { key: string; value?: string }>();
  for (const [key, { shape }] of Object.entries(options)) {
    for (const flag of flagsOf(shape)) declared.set(flag, shape.kind === "value" ? { key } : { key, value: "true" });
    if (shape.kind === "toggle") declared.set(negationOf(shape), { key, value: "false" });
  }
  const types = Array.from(declared, ([flag, { value }]) => {
    const type = value === undefined ? "string" : "boolean";
    return flag.startsWith("--") ? [flag.slice(2), { type }] : [flag, { type, short: flag.slice(1) }];
  });
  // The parser would take a negative number for short options, so it gets a stand-in, and we read values from `words`.
  const args = words.map((word) => (NEGATIVE_NUMBER.test(word) && !declared.has(word) ? "0" : word));
  const { tokens } = parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true });
  const found: Scan = { given: [], operands: [], unknown: [] };
  for (const token of tokens) {
    if (token.kind === "positional") {
      if (stopAtOperand) return { ...found, operands: words.slice(token.index) };
      found.operands.push(words[token.index]!);
    } else if (token.kind === "option-terminator") {
      // The parser also takes a dash inside a group of short options, as in "-v-x", for the end of the options.
      if (words[token.index] !== "--") return { ...found, unknown: [...found.unknown, words[token.index]!] };
    } else {
      const option = declared.get(token.rawName);
      if (!option || (option.value !== undefined && token.inlineValue)) {
        found.unknown.push(words[token.index]!);
        continue;
      }
      const value = option.value ?? (token.inlineValue ? token.value : words[token.index + 1]);
      if (value === undefined) throw new UsageError(`Option ${labelOf(options[option.key]!.shape)} needs a value.`);
      found.given.push({ key: option.key, value });
    }
  }
  return found;
}

export function refuseUnknownOption(word: string, options: ParameterSet): never {
  const flag = word.split("=")[0]!;
  const flags = allFlags(options);
  if (flags.includes(flag)) throw new UsageError(`Option ${flag} takes no value.`);
  const hint = flag.startsWith("--") ? didYouMean(flag, flags) : "";
  const longer = flags.filter((known) => flag.length > 3 && known.startsWith(flag));
  throw new UsageError(`There is no option ${flag}.${longer.length === 1 ? ` Did you mean "${longer[0]}"?` : hint}`);
}

/** Assigns operands to arguments. An argument that takes several words leaves enough for those after it. */
export function assignOperands(parameters: ParameterSet, operands: readonly string[]): GivenOption[] {
  const rest = [...operands];
  const entries = Object.entries(parameters);
  const given = entries.flatMap(([key, { shape }], index) => {
    const count = shape.many ? Math.max(shape.required ? 1 : 0, rest.length - (entries.length - index - 1)) : 1;
    return rest.splice(0, count).map((value) => ({ key, value }));
  });
  if (rest.length) throw new UsageError(`Unexpected ${rest.length > 1 ? "arguments" : "argument"}: ${rest.join(" ")}`);
  return given;
}

/** Converts the words given for each parameter to its value. */
export function readValues<P extends ParameterSet>(
  parameters: P,
  given: readonly GivenOption[],
  env: Terminal["env"],
): ValuesOf<P> {
  const entries = Object.entries(parameters).map(([key, { shape, read }]) => {
    const words = given.filter((use) => use.key === key).map((use) => use.value);
    const inherited = shape.variable && env[shape.variable];
    if (!words.length && inherited) words.push(inherited);
    if (!words.length && shape.required) {
      throw new UsageError(`Missing ${shape.kind === "argument" ? "argument" : "option"} ${labelOf(shape)}.`);
    }
    try {
      return [key, read(words)];
    } catch (cause) {
      throw new UsageError(`Invalid value for ${labelOf(shape)}: ${messageOf(cause)}`, { cause });
    }
  });
  return Object.fromEntries(entries) as ValuesOf<P>;
}
