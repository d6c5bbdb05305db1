// Every pipeline of drp_pipe, ap_pipe and cp_pipe that Python builds must have the same tasks here.
import { readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, it } from "vitest";
import { forkingPython } from "../interop/python-fork/index.ts";
import { ours, ROOT, run } from "../programs.ts";

const bin = (await run("bash", [resolve(ROOT, "../shared/peer/rubin/install")])).stdout.trim();
const PRINT_SETUP = "import json, os; print(json.dumps(dict(os.environ)))";
const stack: Record<string, string> = JSON.parse((await run(join(bin, "python"), ["-c", PRINT_SETUP])).stdout);
const { forking } = await forkingPython(join(bin, "python"), join(import.meta.dirname, "preload_tasks.py"), {
  SKYBUTLER_HELPER: join(ROOT, "apps/butler-cli/dist/python"),
});
const options = {
  env: { ...stack, SKYBUTLER_PYTHON: forking, SKYBUTLER_ALIASES: "" },
  mayFail: true,
};

const pipelines = ["drp_pipe", "ap_pipe", "cp_pipe"].flatMap((name) => {
  const folder = join(stack[`${name.toUpperCase()}_DIR`]!, "pipelines");
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".yaml"));
  return files.sort().map((file) => [`${name}/${file}`, join(folder, file)] as const);
});

/** Each task of a drawing, with its dimensions. */
function tasksIn(drawing: string): string[] {
  const nodes = [...drawing.matchAll(/■\W*(\w+): \{(.*)\}/g)];
  return nodes.map(([, label, dimensions]) => `${label} {${dimensions!.split(", ").sort()}}`).sort();
}

it("finds the pipelines", () => {
  expect(pipelines.length).toBeGreaterThan(300);
});

it.for(pipelines)("shows Python's tasks for %s", async ([, file], { skip }) => {
  const expected = await run(forking, [join(import.meta.dirname, "task_graph.py"), file], options);
  if (expected.status !== 0) skip(`Python does not build it: ${expected.stderr.trim().split("\n").at(-1)}`);
  const actual = await ours("pipetask", ["build", "-p", file, "--show", "task-graph"], options);
  expect(actual.status, actual.stderr).toBe(0);
  expect(tasksIn(actual.stdout)).toEqual(tasksIn(expected.stdout));
  expect(tasksIn(actual.stdout)).not.toEqual([]);
});
