import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { expect, it } from "vitest";
import { Butler, checkRepository } from "../../src/index.ts";
import { putStats, repo } from "./fixture.ts";

// The process kills itself just before the nth call that changes a file.
const WRITER = `
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
const [library, root, nth] = process.argv.slice(1);
const { Butler } = await import(library);
const butler = await Butler.open(root, { run: "run/1" });
let calls = 0;
for (const name of ["writeSync", "renameSync", "unlinkSync"]) {
  const original = fs[name];
  fs[name] = (...args) => (++calls === Number(nth) ? process.kill(process.pid, "SIGKILL") : original(...args));
}
syncBuiltinESMExports();
const refs = await butler.queryDatasets("stats");
await butler.putMany(refs.map((ref) => [{ again: true }, ref.withRun("run/2")]));
await butler.pruneDatasets(refs, { purge: true, unstore: true });
`;

it.each([
  ["while writing a file", 3],
  ["between two files of one commit", 4],
  ["half way through a deletion", 6],
])("has a file for every record after a kill %s", async (_, nth) => {
  const butler = await repo();
  await putStats(butler, 0, 1);
  await butler.registry.registerRun("run/2");
  await butler.close();
  const library = resolve(import.meta.dirname, "../../dist/index.js");
  const child = spawn(process.execPath, ["--input-type=module", "-e", WRITER, library, butler.root, String(nth)]);
  expect(await once(child, "exit")).toEqual([null, "SIGKILL"]);

  await using survivor = await Butler.open(butler.root, { writeable: true });
  expect(await checkRepository(survivor)).toMatchObject({ ok: true, checked: 2 });
  const refs = await survivor.queryDatasets("stats", { collections: "run/*", findFirst: false });
  expect(refs.map(({ run }) => run)).toEqual(Array(2).fill(nth === 6 ? "run/2" : "run/1"));
  for (const ref of refs) await survivor.get(ref);
  await checkRepository(survivor, { repair: true });
  expect(await checkRepository(survivor)).toMatchObject({ ok: true, trashed: 0 });
  if (nth !== 6) await survivor.putMany(refs.map((ref) => [{}, ref.withRun("run/2")]));
});
