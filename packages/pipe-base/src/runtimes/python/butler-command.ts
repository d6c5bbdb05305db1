import { once } from "node:events";
import type { Socket } from "node:net";
import { createInterface } from "node:readline";
import { startPython } from "./process.ts";

/**
 * Runs a command of Python's `butler`, such as one that a plugin adds, and gives its exit status. It gives nothing if
 * there is no usable Python, or if that has no such command. `onFound` is called just before the command starts.
 */
export async function runPythonButler(
  words: readonly string[],
  onFound: (interpreter: string) => void,
): Promise<number | undefined> {
  const { child, interpreter } = startPython("butler_command", { stdin: "inherit", output: "inherit" });
  const exit = once(child, "exit").catch(() => []);
  if (child.pid === undefined) return undefined;
  // A program that is not Python may end without reading.
  for (const pipe of child.stdio) pipe?.on("error", () => {});
  const [requests, answers] = child.stdio.slice(3) as Socket[];
  requests!.write(`${JSON.stringify(words)}\n`);
  let isFound = false;
  for await (const line of createInterface({ input: answers! })) {
    isFound = JSON.parse(line).kind === "found";
    break;
  }
  if (isFound) {
    onFound(interpreter);
    requests!.write('"go"\n');
  }
  const [status] = await exit;
  for (const pipe of child.stdio) pipe?.destroy();
  return isFound ? (status ?? 1) : undefined;
}
