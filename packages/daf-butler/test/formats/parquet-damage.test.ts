import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readParquet, Table, writeParquet } from "../../src/index.ts";

const FIXTURES = join(import.meta.dirname, "fixtures");
const { SKYBUTLER_FUZZ = "1", SKYBUTLER_FUZZ_SEED = "1" } = process.env;

it("reads or refuses fuzzed Parquet, within a small heap and a minute", () => {
  const files = readdirSync(FIXTURES).flatMap((name) => (name.endsWith(".parq") ? join(FIXTURES, name) : []));
  const rounds = 60 * Number(SKYBUTLER_FUZZ);
  const words = [
    "--max-old-space-size=128",
    join(import.meta.dirname, "mutations.mjs"),
    SKYBUTLER_FUZZ_SEED,
    `${rounds}`,
  ];
  const { stdout, stderr, status } = spawnSync(process.execPath, [...words, ...files], {
    encoding: "utf8",
    timeout: 55_000,
  });
  expect(status, stderr).toBe(0);
  const { read, refused, faults, peakMegabytes } = JSON.parse(stdout);
  expect(faults).toEqual([]);
  expect(read + refused).toBe(rounds * files.length);
  expect(refused).toBeGreaterThan(read);
  // The cap on the heap does not cover buffers.
  expect(peakMegabytes).toBeLessThan(400);
});

it("notices any changed bit among the values that it wrote", async () => {
  const flux = Float64Array.from({ length: 20 }, (_, row) => Math.sin(row + 1));
  const bytes = Buffer.from(await writeParquet(Table.fromColumns({ flux })));
  const start = bytes.indexOf(new Uint8Array(flux.buffer));
  expect(start).toBeGreaterThan(0);
  for (let at = start; at < start + flux.byteLength; at += 7) {
    const changed = Uint8Array.from(bytes, (byte, position) => (position === at ? byte ^ (1 << (at % 8)) : byte));
    await expect(readParquet(changed)).rejects.toThrow("does not match its checksum");
  }
});
