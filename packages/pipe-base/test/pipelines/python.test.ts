// What holds for Python tasks where there is no Python. test/interop has the tests that need one.
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { Pipeline } from "../../src/index.ts";
import { taskLanguageOf } from "../../src/internal.ts";

const YAML = "description: d\ntasks: {a: some.module.Task}";

afterEach(() => void vi.unstubAllEnvs());

it.each([
  ["/absent/python", /The interpreter \/absent\/python cannot run Python tasks: there is no such program.*--python/],
  ["false", /The interpreter false ended with status 1/],
])("names the interpreter %s, which cannot be used", async (interpreter, message) => {
  vi.stubEnv("SKYBUTLER_PYTHON", interpreter);
  await expect((await Pipeline.fromString(YAML)).toGraph()).rejects.toMatchObject({
    code: "PYTHON_UNAVAILABLE",
    message: expect.stringMatching(message),
  });
});

it("refuses a Python task that a file at a URL names", async () => {
  vi.stubEnv("SKYBUTLER_PYTHON", "false");
  const server = createServer((_, response) => response.setHeader("content-length", YAML.length).end(YAML));
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const pipeline = await Pipeline.fromUri(`http://127.0.0.1:${(server.address() as AddressInfo).port}/p.yaml`);
  await expect(pipeline.toGraph()).rejects.toThrow("code is never fetched");
});

it.each([
  ["some.module.Task", "", "python"],
  ["./task.ts#task", "", "typescript"],
  ["lsst.pipe.base.tests.mocks.MockPipelineTask", "config.original.retarget(target=a.B, ConfigClass=a.C)", "python"],
  ["lsst.pipe.base.tests.mocks.MockPipelineTask", "config.original.retarget(target='./a.ts#B')", "typescript"],
])("tells the language of %s without importing it", (taskClassName, configText, language) => {
  expect(taskLanguageOf({ taskClassName, configText })).toBe(language);
});
