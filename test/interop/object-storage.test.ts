import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { Butler, checkRepository, ReadOnlyError, Registry, storageFor } from "../../packages/daf-butler/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { notesRepository } from "../services/notes.ts";
import { scratch, theirs } from "./peer.ts";

const services = await temporaryServices(["s3"]);
afterAll(() => services.remove());
const env = { ...services.env, SKYBUTLER_CACHE_MB: "0" };
Object.assign(process.env, env);
const s3 = storageFor("s3://skybutler");

async function listed(folder: string) {
  const files: string[] = [];
  for await (const file of s3.list(folder)) files.push(file);
  return files;
}

it("S3 holds a repository that both implementations ingest into, read and prune", async () => {
  const [root, folder] = ["s3://skybutler/shared", scratch()];
  const config = { registry: { db: `sqlite:///${folder}/gen3.sqlite3` } };
  const notes = await notesRepository(root, config, [..."ABCD"]);
  await using butler = notes.butler;
  await butler.registry.registerRun("a run");
  await butler.put({ from: "A" }, "note", { instrument: "A" }, { run: "a run" });
  for (const [instrument, transfer] of [
    ["B", "move"],
    ["C", "direct"],
  ] as const) {
    const path = `s3://skybutler/incoming/night 1/${instrument}.yaml`;
    await s3.write(path, `from: ${instrument}\n`);
    await butler.ingest([{ path, refs: notes.noteRef(instrument, "a run") }], { transfer });
  }
  const program = `
import sys
from lsst.daf.butler import Butler
butler = Butler.from_config(sys.argv[1], run="a run")
print(*(butler.get("note", instrument=name)["from"] for name in "ABC"))
butler.put({"from": "D"}, "note", instrument="D")`;
  expect((await theirs("python", ["-c", program, root], { env })).stdout).toBe("A B C\n");
  expect(await butler.get("note", { instrument: "D" }, { collections: ["a run"] })).toEqual({ from: "D" });
  expect(await checkRepository(butler)).toMatchObject({ checked: 4, ok: true, stray: [] });

  await expect(Butler.create("s3://skybutler/unseeded")).rejects.toThrow("A SQLite registry cannot be kept at s3://");
  await s3.write("s3://skybutler/snapshot.sqlite3", readFileSync(join(folder, "gen3.sqlite3")));
  await using snapshot = await Registry.open("s3://skybutler/snapshot.sqlite3");
  expect(await snapshot.findCollection("a run")).toBeDefined();
  await expect(Registry.open("s3://skybutler/snapshot.sqlite3", { writeable: true })).rejects.toThrow(ReadOnlyError);

  await butler.removeRuns(["a run"]);
  expect(await listed(root)).toEqual([`${root}/butler.yaml`]);
  expect(await listed("s3://skybutler/incoming")).toEqual(["s3://skybutler/incoming/night 1/C.yaml"]);
});
