import type { DataIdValue } from "@skybutler/daf-butler";

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[], limit = 4): string {
  const more = names.length > limit ? ` and ${names.length - limit} more` : "";
  return names.slice(0, limit).join(", ") + more;
}

/** `a, b and c`. */
export function listed(texts: readonly string[]): string {
  return texts.length < 2 ? texts.join("") : `${texts.slice(0, -1).join(", ")} and ${texts.at(-1)}`;
}

/** A value as `where` would have it. */
export function spellValue(value: DataIdValue): string {
  return typeof value === "string" ? `'${value}'` : String(value);
}
