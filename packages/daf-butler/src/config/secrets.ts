import { urlWithoutSecrets } from "../support/errors.ts";
import { isPlainObject } from "../support/objects.ts";
import { sectionOf } from "./keys.ts";
import type { ConfigData } from "./read-config.ts";

/** A configuration that is fit to print or store, and the keys that lost a secret, such as `registry.db`. */
export function withoutConfigSecrets(config: Readonly<ConfigData>): { data: ConfigData; keys: string[] } {
  const keys: string[] = [];
  const clean = (value: unknown, path: readonly (string | number)[]): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => clean(item, [...path, index]));
    if (isPlainObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, clean(item, [...path, key])]));
    if (typeof value !== "string") return value;
    const cleaned = urlWithoutSecrets(value);
    if (cleaned !== value) keys.push(path.join("."));
    return cleaned;
  };
  const data = clean(config, []) as ConfigData;
  const { password, ...registry } = sectionOf(data.registry);
  if (password === undefined || password === null) return { data, keys };
  return { data: { ...data, registry }, keys: [...keys, "registry.password"] };
}
