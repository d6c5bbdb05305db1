/**
 * Text that is the same for failures with one cause. Their messages differ in data IDs, numbers, names and paths, so
 * those are left out. The terminal and the report both group failures by it.
 */
export function failureCause(taskLabel: string, typeName = "", message = ""): string {
  const [line] = message.slice(0, 500).split("\n", 1);
  return JSON.stringify([taskLabel, typeName, line!.replace(/\{[^}]*\}|"[^"]*"|'[^']*'|\S*\/\S+|\S*\d\S*/g, "#")]);
}
