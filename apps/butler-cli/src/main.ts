import { type ProgramDefinition, runProgram } from "@skybutler/cli";
import manifest from "../package.json" with { type: "json" };
import { install } from "./install.ts";

export async function main(program: ProgramDefinition): Promise<void> {
  install();
  process.exitCode = await runProgram({ ...program, version: manifest.version }, process.argv.slice(2));
  // When no work is left, exiting at once is quicker than letting Node free its heap.
  if (process.listenerCount("beforeExit") === 0) process.once("beforeExit", () => process.exit());
}
