import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { butlerProgram, type ProgramDefinition, pipetaskProgram, runProgram } from "../src/index.ts";

type Surroundings = { env?: Record<string, string>; input?: string[]; columns?: number };

/** Runs a program in this process and captures what it prints. */
export async function run(program: ProgramDefinition, words: string[], surroundings: Surroundings = {}) {
  const input = [...(surroundings.input ?? [])];
  const result = { status: 0, stdout: "", stderr: "" };
  result.status = await runProgram(program, words, {
    env: surroundings.env ?? {},
    out: (text) => {
      result.stdout += text;
    },
    err: (text) => {
      result.stderr += text;
    },
    readLine: async () => input.shift(),
    columns: () => surroundings.columns,
  });
  return result;
}

export const butler = (...words: string[]) => run(butlerProgram, words);
export const pipetask = (...words: string[]) => run(pipetaskProgram, words);

/** A folder that is removed when the current test ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-cli-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
