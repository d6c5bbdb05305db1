import { runPythonButler } from "@skybutler/pipe-base/internal";

/** Has Python's `butler` run a command that we lack. Gives its exit status, or nothing if Python lacks it too. */
export function handToPython(words: readonly string[], notice: (message: string) => void): Promise<number | undefined> {
  return runPythonButler(words, (python) =>
    notice(`"${words[0]}" is a command of Python's butler, so ${python} runs it.`),
  );
}
