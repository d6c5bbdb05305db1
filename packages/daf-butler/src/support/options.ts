import { InvalidArgumentError } from "./errors.ts";
import { nearestName } from "./suggest.ts";

/** Every key of an options type, as an object. The compiler refuses one that lacks a key or has one too many. */
export type OptionNames<Options> = { readonly [Name in keyof Options]-?: true };

/** Python's spelling of an option, as we would spell it: `order_by` becomes `orderBy`. */
const toCamelCase = (name: string): string => name.replace(/[_-]+(.)/g, (_, letter: string) => letter.toUpperCase());

function kindOf(value: unknown): string {
  if (value === null) return "null";
  return typeof value === "object" ? "a list or other collection" : `a ${typeof value}`;
}

/**
 * Refuses options that a call does not have, since a misspelt one would otherwise silently do nothing. An option
 * whose value is `undefined` counts as not given. `advise` can supply the next step for a name that it recognises.
 *
 * @throws InvalidArgumentError
 */
export function checkOptions<Options extends object>(
  call: string,
  options: Options | undefined,
  known: NoInfer<OptionNames<Options>>,
  advise?: (name: string) => string | undefined,
): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null || Symbol.iterator in options) {
    const names = Object.keys(known).join(", ");
    throw new InvalidArgumentError(`${call} takes its options (${names}) in an object, but got ${kindOf(options)}.`);
  }
  for (const name in options) {
    if (Object.hasOwn(known, name) || options[name] === undefined) continue;
    const names = Object.keys(known);
    const nearest = nearestName(toCamelCase(name), names);
    const choices = names.length > 0 ? `Its options are: ${names.sort().join(", ")}.` : "It takes none.";
    const advice = advise?.(name) ?? (nearest === undefined ? choices : `Did you mean "${nearest}"?`);
    throw new InvalidArgumentError(`${call} has no option "${name}". ${advice}`);
  }
}

/** Refuses a value that is not one of an option's choices, for callers whom no compiler checks. */
export function checkChoice<Choice>(
  name: string,
  value: Choice | undefined,
  choices: readonly NoInfer<Choice>[],
): void {
  if (value === undefined || choices.includes(value)) return;
  throw new InvalidArgumentError(`The option ${name} cannot be "${value}". Use one of: ${choices.join(", ")}.`);
}
