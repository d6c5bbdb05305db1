// Python writes seeded random tables, we get and put them, and Python must find them equal, types and all.
import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, it, onTestFinished } from "vitest";
import { Butler, readParquetRowGroups, Table } from "../../packages/daf-butler/src/index.ts";
import { LONG, peerBin, ROOT, SHARED, scratch } from "./peer.ts";

const SEED = process.env.SKYBUTLER_FUZZ_SEED ?? "1";
/** With this many tables of each of the eight kinds, every type of column comes up. */
const COUNT = LONG ? 40 : 8;

it("gives pandas, astropy, NumPy and Arrow their tables back as they were", async () => {
  const repo = join(scratch(), "repo");
  const script = join(import.meta.dirname, "oracles/random_tables.py");
  const python = spawn(join(peerBin, "python"), [script, repo, SEED, `${COUNT}`], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => void python.kill());
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  expect((await lines.next()).value).toBe("stored");

  await using butler = await Butler.open(repo, { writeable: true, collections: "theirs" });
  await butler.transaction(async () => {
    for (const run of ["untouched", "cells"]) await butler.registry.registerRun(run);
    for (const ref of await butler.queryAllDatasets()) {
      const table = await butler.get<Table>(ref);
      await butler.put(table, ref.datasetType, {}, { run: "untouched" });
      // This table has none of the file's arrays, so it is written from the cells that a program sees.
      const columns = table.columns.map((column) => ({ ...column, values: Array.from(column.values) }));
      await butler.put(new Table(columns, table), ref.datasetType, {}, { run: "cells" });
      if (ref.datasetType.storageClass === "AstropyTable") continue;
      let rows = 0;
      for await (const part of readParquetRowGroups(await butler.openSource(ref))) rows += part.length;
      expect(rows).toBe(table.length);
    }
  });
  python.stdin.end("untouched cells\n");
  expect(JSON.parse((await lines.next()).value)).toEqual({ compared: 2 * 8 * COUNT, differences: [] });
});

it.runIf(LONG)("has none of the known faults with data", () => {
  const { stdout, status } = spawnSync(join(SHARED, "faults/run"), ["data"], { cwd: ROOT, encoding: "utf8" });
  expect(status, stdout).toBe(0);
});
