// What a task prints, starts or changes in its process must not get lost, outlive it, or reach another quantum.
import { existsSync, statSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { isRunning } from "../../../packages/ctrl-mpexec/test/bench.ts";
import { makeProject, type Project } from "./project.ts";

const count = (text: string, pattern: RegExp) => text.match(pattern)?.length ?? 0;

it("passes on all that a task prints and logs, even if it then dies", async () => {
  const project = await makeProject();
  project.setTask({
    body: `for (let i = 0; i < 20000; i++) console.log("row " + "星".repeat(40));
      process.stderr.write("e".repeat(3e6) + "!\\n");
      for (let i = 0; i < 3000; i++) log.info("note " + "x".repeat(200));
      if (v === 2) process.kill(process.pid, "SIGKILL");
      return { out: { v } };`,
  });
  const { stdout, stderr } = await project.run("-i in -o o", "each");
  expect([count(stdout, /^row 星{40}$/gm), stderr.replace(/[^e]e{1,20000}(?!e)/g, "").length > 9e6]).toEqual([
    60_000,
    true,
  ]);
  expect(count(stderr, /note x{200}/g)).toBeGreaterThanOrEqual(9000);
  expect(await project.values("out")).toEqual([1, 3]);
});

it("gives each quantum the config, the environment and the folder that the first had", async () => {
  const project = await makeProject();
  project.setTask({
    body: `const seen = [config.list.length, config.k, process.env.SEEN ?? "", "PATH" in process.env, process.cwd() === "/"];
      config.list.push(v); config.k++; process.env.SEEN = "yes"; delete process.env.PATH; process.chdir("/");
      if (v === 2) throw new Error("Left untidy");
      return { out: { v: seen } };`,
  });
  await project.run("-i in -o o", "each");
  expect(await project.values("out")).toEqual(Array(2).fill([1, 1, "", true, false]));
  expect(statSync(project.path("cache/skybutler/compiled")).mode & 0o077).toBe(0);
});

describe("the programs that a task starts end", () => {
  /** Starts a plain child, a detached one, and a grandchild whose parent has gone, and then does `next`. */
  async function spawning(next: string, detectors = 1) {
    const project = await makeProject({ detectors });
    project.setTask({
      imports: 'import { execSync, spawn } from "node:child_process"; import fs from "node:fs";',
      body: `if (v === 1) {
        const pids = [false, true].map((detached) => spawn("sleep", ["600"], { stdio: "inherit", detached }).pid);
        pids.push(Number(execSync("sleep 600 >/dev/null 2>&1 & echo $!")));
        fs.writeFileSync("pids.tmp", pids.join()); fs.renameSync("pids.tmp", "pids");
      } ${next}; return { out: { v } };`,
    });
    return project;
  }
  async function expectEnded(project: Project) {
    const pids = project.read("pids").split(",").map(Number);
    expect(pids.filter((pid) => pid > 0)).toHaveLength(3);
    await expect.poll(() => pids.filter(isRunning), { timeout: 20_000 }).toEqual([]);
  }
  const begun = (project: Project) =>
    expect.poll(() => existsSync(project.path("pids")), { timeout: 40_000 }).toBe(true);

  it("with its quantum, while the run goes on", async () => {
    const project = await spawning(
      'while (v === 2 && !fs.existsSync("gate")) await new Promise((wake) => setTimeout(wake, 10))',
      2,
    );
    const running = project.run("-i in -o o", "each");
    await begun(project);
    await expectEnded(project);
    project.write({ gate: "" });
    expect((await running).status).toBe(0);
  });

  it.each([
    ["a time-out", "for (;;);", " --timeout 3"],
    ["a crash", 'await null; process.kill(process.pid, "SIGKILL")', ""],
  ])("after %s", async (_, next, flags) => {
    const project = await spawning(next);
    expect((await project.run(`-i in -o o${flags}`, "each")).status).toBe(1);
    await expectEnded(project);
  });

  it.each([
    ["SIGINT", "for (;;);"],
    ["SIGKILL", "for (;;);"],
    ["SIGKILL", "await new Promise(() => {})"],
  ] as const)("when the command gets %s during `%s`", async (signal, next) => {
    const project = await spawning(next);
    const { child } = project.startRun("-i in -o o", "each");
    await begun(project);
    child.kill(signal);
    await expectEnded(project);
  });
});
