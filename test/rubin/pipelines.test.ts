// Rubin's real pipelines, with their real Python tasks, against Python's own pipetask.
import { join, resolve } from "node:path";
import { expect, it } from "vitest";
import { ROOT, run } from "../programs.ts";

const RUBIN = resolve(ROOT, "../shared/peer/rubin");

async function compare(...words: string[]): Promise<string> {
  const bin = (await run("bash", [join(RUBIN, "install")])).stdout.trim();
  return (await run(join(bin, "python"), [join(RUBIN, "compare.py"), ...words])).stdout;
}

it.each(["HSC/DRP-RC2.yaml", "HSC/DRP-Prod.yaml#step1", "HSC/DRP-ci_hsc.yaml"])(
  "plans the same quanta as Python for %s",
  async (pipeline) => {
    expect(await compare("graph", pipeline, "10", "4")).toMatch(/^\d{2,} passed, 0 failed$/m);
  },
);

it("gets the same pixels, config, metadata and log from IsrTask", async () => {
  expect(await compare("isr")).toMatch(/^7 passed, 0 failed$/m);
});
