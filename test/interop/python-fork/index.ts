// Importing takes Python seconds, and is most of what a test of Python tasks costs. So a test file imports once.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { run } from "../../programs.ts";

/**
 * Starts an interpreter that runs `preload` and then forks for each script. Call it at the top of a test file.
 * `forking` is a program to use in place of `real`, and `cache` is an empty folder for `XDG_CACHE_HOME`.
 */
export async function forkingPython(python: string, preload: string, env: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-fork-"));
  const [socket, forking] = [join(folder, "socket"), join(folder, "python")];
  const server = spawn(python, [join(import.meta.dirname, "server.py"), socket, preload], {
    env: { ...process.env, PYTHONHASHSEED: "0", PYTHONDONTWRITEBYTECODE: "1", OMP_NUM_THREADS: "1", ...env },
    stdio: ["pipe", "pipe", "inherit"],
  });
  afterAll(() => {
    server.stdin.end();
    rmSync(folder, { recursive: true, force: true });
  });
  const real = (await run(python, ["-c", "import sys; print(sys.executable)"])).stdout.trim();
  const client = join(import.meta.dirname, "client.py");
  writeFileSync(forking, `#!/bin/sh\nexec '${real}' -I -S '${client}' '${socket}' "$@"\n`, { mode: 0o755 });
  await once(server.stdout, "readable");
  if (server.stdout.read() === null) throw new Error(`${preload} failed.`);
  return { real, forking, cache: join(folder, "cache") };
}
