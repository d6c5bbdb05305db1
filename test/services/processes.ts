import { setTimeout as sleep } from "node:timers/promises";
import type { onTestFinished } from "vitest";
import { start } from "../../apps/butler-cli/test/start.ts";

export async function until(condition: () => unknown, what: string, seconds = 120): Promise<void> {
  for (const deadline = Date.now() + seconds * 1000; !(await condition()); await sleep(25)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
  }
}

/** Starts `pipetask`, and kills it with its children if it outlives the test. */
export function launch(words: string[], env: Record<string, string>, whenFinished: typeof onTestFinished) {
  const program = start(words, env);
  let printed = "";
  let isOver = false;
  program.child.stderr.on("data", (chunk) => {
    printed += chunk;
  });
  void program.ended.then(() => {
    isOver = true;
  });
  whenFinished(async () => {
    program.signalGroup("SIGKILL");
    await program.ended;
  });
  const says = (text: string) =>
    until(() => {
      if (isOver && !printed.includes(text)) throw new Error(`It ended without saying "${text}":\n${printed}`);
      return printed.includes(text);
    }, `it says "${text}"`);
  return { ...program, says };
}
