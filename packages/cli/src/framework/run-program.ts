import { isButlerError } from "@skybutler/daf-butler";
import { messageOf, withoutSecrets } from "@skybutler/daf-butler/internal";
import type { ProgramDefinition } from "./command.ts";
import { StatusLine } from "./progress.ts";
import { Session } from "./session.ts";
import { processTerminal, type Terminal } from "./terminal.ts";

/** Errors of the operating system, such as a missing file, say all that a user needs without their stack. */
function isExpected(error: unknown): boolean {
  return isButlerError(error) || (error instanceof Error && "syscall" in error);
}

function traceOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const own = error.stack ?? error.message;
  return error.cause === undefined ? own : `${own}\nCaused by ${traceOf(error.cause)}`;
}

/**
 * Runs a program on the words after its name and gives the exit status: 0 for success, 1 for a failure and 2 for a
 * command line that was not understood. Errors are printed, never thrown. `terminal` replaces parts of the process's.
 *
 * @example process.exitCode = await runProgram(butlerProgram, process.argv.slice(2));
 */
export async function runProgram(
  program: ProgramDefinition,
  words: readonly string[],
  terminal: Partial<Terminal> = {},
): Promise<number> {
  const surroundings = { ...processTerminal(), ...terminal };
  const session = new Session(program, new StatusLine(surroundings));
  try {
    return await session.run(words);
  } catch (error) {
    const usage = isButlerError(error, "USAGE");
    const debugging = session.log.threshold() <= 10;
    const lines = [`Error: ${messageOf(error)}`];
    if (usage) lines.push(`See "${session.topic} --help".`);
    if (debugging) lines.push(traceOf(error));
    else if (!isExpected(error)) lines.push("This was not expected. Add --log-level DEBUG to see where it happened.");
    // Errors of Node and of libraries, and the causes of ours, may quote a URL whole.
    surroundings.err(`${withoutSecrets(lines.join("\n"))}\n`);
    session.log.writeToFiles({ name: program.name, level: "ERROR", message: messageOf(error) });
    return usage ? 2 : 1;
  }
}
