// Runs programs for the tests that use the bundle as a user does.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const ROOT = resolve(import.meta.dirname, "..");

export type Outcome = { status: number; stdout: string; stderr: string };

export type RunOptions = { cwd?: string; env?: Record<string, string>; mayFail?: boolean };

export function run(program: string, words: string[], options: RunOptions = {}): Promise<Outcome> {
  return new Promise((done, fail) => {
    const settings = {
      cwd: options.cwd ?? ROOT,
      env: { ...process.env, ...options.env },
      maxBuffer: 2 ** 28,
    };
    execFile(program, words, settings, (error, stdout, stderr) => {
      if (!error) done({ status: 0, stdout, stderr });
      else if (options.mayFail && typeof error.code === "number") done({ status: error.code, stdout, stderr });
      else fail(new Error(`${error.message}\n${stdout.slice(-6000)}`));
    }).stdin?.end();
  });
}

/** Runs one of our programs. It rejects on a non-zero exit unless `mayFail` is set. */
export const ours = (program: string, words: string[], options?: RunOptions) =>
  run(process.execPath, [join(ROOT, "apps/butler-cli/bin", `${program}.js`), ...words], options);

/** A folder that is removed when the current test ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-interop-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
