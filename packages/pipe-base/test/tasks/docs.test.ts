import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { connectionsOf, lintPipeline, Pipeline } from "../../src/index.ts";
import { importModule } from "../../src/internal.ts";
import { folderWith } from "../pipelines/helpers.ts";

const blocksOf = (page: string) =>
  [...readFileSync(join(import.meta.dirname, "../../../../docs", page), "utf8").matchAll(/^```\w+\n(.*?)^```/gms)].map(
    ([, code]) => code,
  );

it("applies the manual's instrument before the config of its pipeline", async () => {
  const named = blocksOf("writing-a-task.md").flatMap(
    (code) =>
      /^(?:\/\/|#) (\S+)\n/
        .exec(code)
        ?.slice(1)
        .map((name) => [name, code]) ?? [],
  );
  // The manual's task needs analysis-tools, which lies above this package. The manual's walkthrough runs the real one.
  const standIn = `import { defineTask } from "@skybutler/pipe-base";
    import * as z from "zod";
    const config = z.strictObject({ minStars: z.int().default(10) });
    export const measureSeeing = defineTask({ dimensions: [], config, run() {} });`;
  const folder = folderWith({ ...Object.fromEntries(named), "seeing.ts": standIn });
  const pipeline = await Pipeline.fromUri(join(folder, "seeing.yaml"));
  pipeline.addInstrument(join(folder, "camera.ts#Camera"));
  expect(await lintPipeline(pipeline)).toEqual([]);
  const node = (await pipeline.toGraph()).task("measure");
  expect(
    connectionsOf(node)
      .config.historyOf("minStars")
      .map(({ value }) => value),
  ).toEqual([30, 5]);
});

it("runs the manual's example of the testing kit", async () => {
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await importModule("./example.ts", folderWith({ "example.ts": blocksOf("testing-kit.md")[0] }));
  expect(log.mock.calls).toEqual([[2]]);
  log.mockRestore();
});
