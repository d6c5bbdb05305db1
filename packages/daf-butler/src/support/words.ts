/** A number with its noun: `1 dataset`, `2 datasets`. Pass an irregular plural, as in `counted(n, "quantum", "quanta")`. */
export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** The first few names, and how many more there are. */
export function someOf(names: readonly string[], limit = 4): string {
  const more = names.length > limit ? ` and ${names.length - limit} more` : "";
  return names.slice(0, limit).join(", ") + more;
}
