import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { connectionsOf, Pipeline, PipelineGraph } from "../../src/index.ts";
import { loadPipelineTask } from "../../src/internal.ts";
import { folderWith } from "../pipelines/helpers.ts";

const TASK = `import { defineTask } from "@skybutler/pipe-base";
import { z } from "zod";
import { gain } from "./helper.ts";
export const scale = defineTask({ dimensions: [], config: z.object({ gain: z.number().default(gain) }), run() {} });
export const versioned = defineTask({ dimensions: [], version: "3", run() {} });
`;
const files = (gain = 2) => ({
  "parts/task.ts": TASK,
  "parts/helper.ts": `export const gain: number = ${gain};`,
  "parts/part.yaml": "description: part\ntasks: {s: ./task.ts#scale, v: ./task.ts#versioned}",
  "top.yaml":
    "description: top\nimports: parts/part.yaml\ntasks: {s: {class: ./parts/task.ts#scale, config: {saveLogOutput: false}}}",
});
const graphIn = async (folder: string) => (await Pipeline.fromUri(join(folder, "top.yaml"))).toGraph();

it("loads a TypeScript task from beside the file that names it, with nothing installed", async () => {
  const task = (await graphIn(folderWith(files()))).task("s");
  expect([connectionsOf(task).config.values, task.logOutput]).toEqual([{ gain: 2 }, undefined]);
});

it("finds relative tasks again from a stored graph, a moved folder or a saved pipeline", async () => {
  const [folder, moved] = [folderWith(files()), folderWith({})];
  const json = (await graphIn(folder)).toJSON();
  await PipelineGraph.fromJSON(json).importTasks();
  await expect(PipelineGraph.fromJSON(json).importTasks({ taskPath: moved })).rejects.toThrow(
    /task "s".*no file .*--task-path/,
  );
  await (await Pipeline.fromUri(join(folder, "top.yaml"))).writeToUri(join(moved, "top.yaml"));
  expect((await graphIn(moved)).tasks.size).toBe(2);
  cpSync(folder, moved, { recursive: true });
  await PipelineGraph.fromJSON(json).importTasks({ taskPath: moved });
});

it("versions a task by its declaration, or else by its source and helpers", async () => {
  const versions = async (gain: number) =>
    [...(await graphIn(folderWith(files(gain)))).tasks.values()].map((task) => task.traits.codeVersion);
  const [first, same, changed] = [await versions(2), await versions(2), await versions(3)];
  expect(same).toEqual(first);
  expect([changed[0] === first[0], changed[1]]).toEqual([false, "3"]);
});

it("loads a package from the pipeline's folder, and Python names through aliases", async () => {
  const folder = folderWith({
    "node_modules/my-tasks/package.json":
      '{"name": "my-tasks", "type": "module", "exports": {".": {"import": "./main.js"}}}',
    "node_modules/my-tasks/main.js":
      'import { defineTask } from "@skybutler/pipe-base"; export const T = defineTask({ name: "t", dimensions: [], run() {} });',
    "aliases.yaml": "py.mod.Task: {task: my-tasks#T, configClass: py.mod.Settings}",
  });
  vi.stubEnv("SKYBUTLER_ALIASES", join(folder, "aliases.yaml"));
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await loadPipelineTask("my-tasks#T", { folder })).taskClass.defaultName).toBe("t");
  const task = (await (await Pipeline.fromString("description: d\ntasks: {t: py.mod.Task}")).toGraph()).task("t");
  expect([task.taskClassName, task.storedConfig.configClass]).toEqual(["py.mod.Task", "py.mod.Settings"]);
  await expect(loadPipelineTask("py.mod.Tsak")).rejects.toThrow('Did you mean "py.mod.Task"?');
});

it.each([
  ["./parts/task.ts#scael", 'exports no pipeline task "scael". Did you mean "scale"?'],
  ["./parts/task.ts", "Write ./parts/task.ts#Export to name a pipeline task. It has: scale, versioned."],
  ["./broken.ts#T", "Cannot import"],
  ["absent-package#T", 'The package "absent-package" cannot be found'],
])("explains why %s does not load", async (name, message) => {
  await expect(
    loadPipelineTask(name, { folder: folderWith({ ...files(), "broken.ts": "export const = 1" }) }),
  ).rejects.toThrow(message);
});
