import { InvalidArgumentError } from "../support/errors.ts";
import { environmentVariable } from "./local.ts";

/** The number in an environment variable. @throws InvalidArgumentError if it holds anything else. */
export function numberSetting(name: string, fallback: number): number {
  const text = environmentVariable(name);
  if (text === undefined) return fallback;
  if (Number(text) >= 0) return Number(text);
  throw new InvalidArgumentError(`${name} is "${text}". Set it to a number, such as ${fallback}.`);
}
