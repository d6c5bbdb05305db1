import { stringifyJson } from "../support/json.ts";
import { isPlainObject } from "../support/objects.ts";
import { parseYaml, stringifyYaml, YamlTagged } from "../yaml/index.ts";
import type { ConfigData } from "./read-config.ts";

const parse = (text: string): unknown => parseYaml(text, { unknownTags: "keep" }) ?? {};
const canonical = (data: unknown): string => stringifyYaml(data, { sortKeys: true });

function merged(current: unknown, additions: ConfigData): ConfigData {
  // An included section can take no more keys, but the other kind of include can.
  const result: ConfigData =
    current instanceof YamlTagged ? { includeConfigs: current.value } : { ...(current as ConfigData) };
  for (const [key, value] of Object.entries(additions))
    result[key] = isPlainObject(value) ? merged(result[key], value) : value;
  return result;
}

/** Adds keys to the block of lines that holds one mapping. */
function inserted(block: string, additions: ConfigData): string {
  const indent = /^( *)[^\s#]/m.exec(block)?.[1] ?? "";
  let text = block;
  for (const [key, value] of Object.entries(additions)) {
    const section = new RegExp(`(?<=^${indent}${key}: *(?:#.*)?\\n)(?:(?:${indent} .*| *(?:#.*)?)\\n)+`, "m");
    const inner = /^\w+$/.test(key) && isPlainObject(value) ? section.exec(text) : null;
    if (inner) text = text.replace(section, () => inserted(inner[0], value as ConfigData));
    else text += stringifyYaml({ [key]: value }).replace(/^(?=.)/gm, indent);
  }
  return text;
}

/** The text of a configuration with more keys. Comments and layout stay, unless the layout is an unusual one. */
export function withAdditions(text: string, additions: ConfigData, file: string): string {
  const wanted = merged(parse(text), additions);
  if (file.endsWith(".json")) return `${stringifyJson(wanted, { indent: 2 })}\n`;
  const edited = inserted(text.endsWith("\n") ? text : `${text}\n`, additions);
  try {
    if (canonical(parseYaml(edited, { unknownTags: "keep", duplicateKeys: "refuse" })) === canonical(wanted))
      return edited;
  } catch {
    // The insertion did not suit this file, so it is written afresh.
  }
  return stringifyYaml(wanted);
}
