import { type ProgramDefinition, runProgram } from "@skybutler/cli";
import manifest from "../package.json" with { type: "json" };
import { install } from "./install.ts";

export async function main(program: ProgramDefinition): Promise<void> {
  install();
  process.exitCode = await runProgram({ ...program, version: manifest.version }, process.argv.slice(2));
  // Once all is written, Node would take its heap apart, which the system does sooner.
  if (process.listenerCount("beforeExit") === 0) process.once("beforeExit", () => process.exit());
}
