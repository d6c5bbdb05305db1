import { readFile } from "node:fs/promises";
import { parseYaml } from "@skybutler/daf-butler";
import { didYouMean, messageOf } from "@skybutler/daf-butler/internal";
import type { GivenOption } from "./command.ts";
import { UsageError } from "./errors.ts";
import { flagsOf, type ParameterSet } from "./parameter.ts";

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function wordsOf(value: unknown): string[] {
  if (value === null || value === undefined) return [];
  if (Array.isArray(value)) return value.flatMap(wordsOf);
  if (value instanceof Date) return [value.toISOString().replace("Z", "")];
  return isMapping(value) ? Object.entries(value).map(([key, item]) => `${key}=${item}`) : [String(value)];
}

/** Reads a command's section of an options file, whose keys are flags without their dashes, or names of arguments. */
export async function readOptionsFile(file: string, command: string, parameters: ParameterSet): Promise<GivenOption[]> {
  let document: unknown;
  try {
    document = parseYaml(await readFile(file.startsWith("file:") ? new URL(file) : file), { file });
  } catch (cause) {
    throw new UsageError(`Cannot read the options file ${file}: ${messageOf(cause)}`, { cause });
  }
  const section = isMapping(document) ? document[command] : undefined;
  if (!isMapping(section)) {
    throw new UsageError(`The options file ${file} needs a section "${command}:" that maps options to their values.`);
  }
  const keys = new Map<string, string>();
  for (const [key, { shape }] of Object.entries(parameters)) {
    const names = shape.kind === "argument" ? [shape.spelling.toLowerCase()] : flagsOf(shape);
    for (const name of names) keys.set(name.replace(/^-+/, "").replaceAll("_", "-"), key);
  }
  return Object.entries(section).flatMap(([name, value]) => {
    const key = keys.get(name.replaceAll("_", "-"));
    if (key !== undefined) return wordsOf(value).map((word) => ({ key, value: word }));
    throw new UsageError(`${file} sets "${name}", which is no option of ${command}.${didYouMean(name, keys.keys())}`);
  });
}
