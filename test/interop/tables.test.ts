import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Butler, readParquet } from "../../packages/daf-butler/src/index.ts";
import { scratch, theirs } from "./peer.ts";

it("reads the peer's tables, and writes them so that it reads the same", async () => {
  const repo = join(scratch(), "repo");
  const peer = (action) => theirs("python", [join(import.meta.dirname, "oracles/tables.py"), action, repo]);
  await peer("put");
  const butler = await Butler.open(repo, { run: "ours", collections: ["theirs"] });
  for (const name of ["stars", "text"]) {
    const stars = await butler.get(name);
    expect(stars.row(1)).toEqual({
      id: 2n ** 62n + 1n,
      count: 2 ** 32 - 1,
      flux: Number.NaN,
      name: 'é"',
      good: false,
      grid: [
        [4, 5],
        [6, 7],
      ],
      gaps: null,
    });
    expect(stars.column("flux")).toMatchObject({
      type: "float32",
      unit: "nJy",
      description: "PSF flux: total",
      format: "%.2f",
    });
    expect(stars.meta).toMatchObject({ survey: "x", nested: { a: [1, 2] } });
  }
  const frame = await butler.get("frame", {}, { parameters: { columns: ["when"] } });
  expect(frame.toRows()).toEqual([
    { when: 1_577_836_800_123_456_789n, objectId: 10 },
    { when: null, objectId: 20 },
  ]);
  expect([await butler.get("shuffled.columns"), await butler.get("stars.rowcount")]).toEqual([["x"], 3]);
  for (const codec of ["zstd", "gzip"]) {
    const table = await readParquet(readFileSync(join(repo, `${codec}.parquet`)));
    expect(table.toRows()).toEqual(Array.from({ length: 5000 }, (_, n) => ({ n, kind: n % 2 ? "b" : "a" })));
  }
  for (const { name } of await butler.registry.queryDatasetTypes()) await butler.put(await butler.get(name), name);
  await butler.close();
  expect((await peer("check")).stdout).toBe("same\n");
});
