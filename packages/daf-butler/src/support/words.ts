/** A number with its noun: `1 dataset`, `2 datasets`. Pass an irregular plural, as in `counted(n, "quantum", "quanta")`. */
export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
