import { isPlainObject } from "../support/objects.ts";
import { didYouMean } from "../support/suggest.ts";
import { ButlerConfigError } from "./errors.ts";

/** The mapping at `path` in a configuration, which may be absent. @throws ButlerConfigError if it is something else. */
export function mappingAt(path: string, value: unknown): Readonly<Record<string, unknown>> {
  if (isPlainObject(value)) return value;
  if (value === undefined || value === null) return {};
  throw new ButlerConfigError(`The setting ${path} must be a mapping of keys to values.`);
}

/** Like `mappingAt`, and refuses any key but the `known` ones. */
export function checkKeys(path: string, value: unknown, known: readonly string[]): Readonly<Record<string, unknown>> {
  const mapping = mappingAt(path, value);
  const unknown = Object.keys(mapping).find((key) => !known.includes(key));
  if (unknown === undefined) return mapping;
  const advice = didYouMean(unknown, known) || ` It takes ${known.join(", ") || "none"}.`;
  throw new ButlerConfigError(`The setting ${path} has the unknown key "${unknown}".${advice}`);
}

export const sectionOf = (value: unknown): Readonly<Record<string, unknown>> => (isPlainObject(value) ? value : {});
