// Keeps the passwords of URLs out of all that is stored or shown: graphs, provenance, configs and metadata.
import { isPlainObject, urlWithoutSecrets, withoutSecrets } from "@skybutler/daf-butler/internal";

/** The last line of a stored config from which something was removed. Such a config must not be run. */
const OMISSION = "# The password of a URL was left out of this config.\n";
const STRING_LITERAL = /(["'])((?:\\.|(?!\1)[^\\])*)\1/g;

/** A copy of some JSON without the secrets of the URLs in its strings. */
export function jsonWithoutSecrets<T>(json: T): T {
  if (typeof json === "string") return withoutSecrets(json) as T;
  if (Array.isArray(json)) return json.map(jsonWithoutSecrets) as T;
  if (!isPlainObject(json)) return json;
  const entries = Object.entries(json).map(([key, value]) => [
    withoutSecrets(key),
    key === "config_str" && typeof value === "string" ? configWithoutSecrets(value) : jsonWithoutSecrets(value),
  ]);
  return Object.fromEntries(entries);
}

/** A config's text as it may be stored. A field's description is left alone, since a URL there is only an example. */
export function configWithoutSecrets(text: string): string {
  if (!text.includes("://")) return text;
  const clean = (line: string): string =>
    line.replace(STRING_LITERAL, (_, quote: string, value: string) => quote + urlWithoutSecrets(value) + quote);
  const cleaned = text.replace(/^[^#\n].*:\/\/.*$/gm, clean);
  return cleaned === text ? text : `${cleaned.trimEnd()}\n${OMISSION}`;
}

export const configLacksSecrets = (text: string): boolean => text.endsWith(OMISSION);
