import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { importModule, lintPipeline, Pipeline } from "../../src/index.ts";
import { folderWith } from "../pipelines/helpers.ts";

const blocksOf = (page: string) =>
  [...readFileSync(join(import.meta.dirname, "../../../../docs", page), "utf8").matchAll(/^```\w+\n(.*?)^```/gms)].map(
    ([, code]) => code,
  );

it("runs the task, pipeline and instrument of the manual", async () => {
  const named = blocksOf("writing-a-task.md").flatMap(
    (code) =>
      /^(?:\/\/|#) (\S+)\n/
        .exec(code)
        ?.slice(1)
        .map((name) => [name, code]) ?? [],
  );
  const folder = folderWith(Object.fromEntries(named));
  const pipeline = await Pipeline.fromUri(join(folder, "bright.yaml"));
  pipeline.addInstrument(join(folder, "camera.ts#Camera"));
  expect(await lintPipeline(pipeline)).toEqual([]);
  const node = (await pipeline.toGraph()).task("bright");
  expect(node.config.historyOf("minFlux").map(({ value }) => value)).toEqual([300, 800]);
  expect(await (await node.instantiate()).run({ sources: [{ flux: 700 }, { flux: 900 }] })).toEqual({
    bright: [{ flux: 900 }],
  });
});

it("runs the manual's example of the testing kit", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await importModule("./example.ts", folderWith({ "example.ts": blocksOf("testing-kit.md")[0] }));
  expect(log.mock.calls).toEqual([[2]]);
  log.mockRestore();
});
