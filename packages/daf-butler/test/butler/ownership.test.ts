// Whose a file is: what an ingest takes over, and what a deletion leaves.
import {
  chmodSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  type Butler,
  checkRepository,
  type DatasetRef,
  defineStorageClass,
  jsonFormatter,
  type TransferMode,
} from "../../src/index.ts";
import { addType, emptyRepo, filesIn, putStats, refOf, repo, scratch, writeFile } from "./fixture.ts";

const pathOf = async (butler: Butler, ref: DatasetRef) => fileURLToPath(await butler.getURI(ref));

async function ingest(butler: Butler, path: string, run: string, transfer?: TransferMode) {
  const [ref] = await butler.ingest([{ path, refs: await refOf(butler, "stats", { detector: 0 }, run) }], { transfer });
  return ref!;
}

describe("by default, the repository has a copy of its own", () => {
  it("of an ingested file, which can then be rewritten", async () => {
    const butler = await repo();
    const path = writeFile(join(scratch(), "latest.yaml"), "v: 1\n");
    const ref = await ingest(butler, path, "monday");
    writeFileSync(path, "v: 7\n");
    expect(await butler.get(ref)).toEqual({ v: 1 });
  });

  it("of a file that merely lies in its folder", async () => {
    const butler = await repo();
    await ingest(butler, writeFile(join(butler.root, "in/0.yaml"), "v: 1\n"), "try");
    await butler.removeRuns("try");
    expect(filesIn(butler.root)).toEqual(["in/0.yaml"]);
  });

  it("but a file at its own template path is taken over", async () => {
    const butler = await repo();
    await ingest(butler, writeFile(join(butler.root, "try/stats/stats_Cam_D0_try.yaml"), "v: 1\n"), "try");
    expect(await checkRepository(butler)).toMatchObject({ ok: true, checked: 1, stray: [] });
    expect(filesIn(butler.root)).toHaveLength(1);
  });

  it("of transferred files, also those that the source knows by their absolute paths", async () => {
    const [source, target] = [await repo(), await emptyRepo()];
    const outside = writeFile(join(scratch(), "0.yaml"), "v: 1\n");
    const refs = [await ingest(source, outside, "direct", "direct"), ...(await putStats(source, 1))];
    await target.transferFrom(source, refs, { registerDatasetTypes: true, transferDimensions: true });
    rmSync(outside);
    expect(statSync(await pathOf(target, refs[1]!)).nlink).toBe(1);
    expect(await target.get(refs[0]!)).toEqual({ v: 1 });
  });

  it.each([linkSync, symlinkSync])("of a moved file that has another name", async (link) => {
    const [butler, folder] = [await repo(), scratch()];
    const kept = writeFile(join(folder, "kept.yaml"), "v: 1\n");
    link(kept, join(folder, "moved.yaml"));
    const ref = await ingest(butler, join(folder, "moved.yaml"), "in", "move");
    writeFileSync(kept, "v: 7\n");
    expect([filesIn(folder), await butler.get(ref)]).toEqual([["kept.yaml"], { v: 1 }]);
  });
});

describe("a file that another dataset uses is not deleted", () => {
  it.each(["symlink", "relsymlink", "link", "direct", "split", "none"] as const)("after %s", async (mode) => {
    const butler = await repo();
    const [first] = await putStats(butler, 0);
    const second = await ingest(butler, await pathOf(butler, first!), "second", mode);
    await butler.removeRuns("run/1");
    expect(await butler.get(second)).toEqual({ detector: 0 });
    expect(await checkRepository(butler)).toMatchObject({ ok: true, stray: [] });
    await butler.removeRuns("second");
    expect(filesIn(butler.root)).toEqual([]);
  });

  // Python, and our first release, record such files as they are told to.
  it.each(["symlink", "direct"] as const)("if it was a %s file before it got an owner", async (mode) => {
    const butler = await repo();
    const path = writeFile(join(butler.root, "in/0.yaml"), "v: 1\n");
    const alias = join(scratch(), "alias");
    symlinkSync(butler.root, alias);
    const borrower = await ingest(butler, join(alias, "in/0.yaml"), "borrower", mode);
    await ingest(butler, path, "owner", "none");
    await butler.removeRuns("owner");
    expect(await butler.get(borrower)).toEqual({ v: 1 });
    expect(lstatSync(await pathOf(butler, borrower)).isFile()).toBe(true);
    expect(await checkRepository(butler)).toMatchObject({ ok: true, stray: [] });
  });

  it.each(["symlink", "direct"] as const)("nor moved, after %s", async (mode) => {
    const butler = await repo();
    const path = writeFile(join(scratch(), "0.yaml"), "v: 1\n");
    const first = await ingest(butler, path, "first", mode);
    await expect(ingest(butler, path, "second", "move")).rejects.toThrow(`belongs to the dataset ${first.id}`);
    expect(await butler.get(first)).toEqual({ v: 1 });
  });

  it("nor overwritten by a dataset whose template gives its path", async () => {
    const butler = await repo();
    const path = writeFile(join(butler.root, "run/1/stats/stats_Cam_D0_run_1.yaml"), "v: 1\n");
    const direct = await ingest(butler, path, "direct", "direct");
    const [put] = await putStats(butler, 0);
    expect([await butler.get(direct), await butler.get(put!)]).toEqual([{ v: 1 }, { detector: 0 }]);
  });

  it("and the repository's own files cannot be moved into it", async () => {
    const butler = await repo();
    await expect(ingest(butler, join(butler.root, "butler.yaml"), "in", "move")).rejects.toThrow("the repository");
    expect(existsSync(join(butler.root, "butler.yaml"))).toBe(true);
  });
});

describe("the password of a file's URL", () => {
  async function served() {
    const server = createServer((_, response) => response.setHeader("content-length", 5).end("v: 1\n"));
    await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));
    onTestFinished(() => void server.close().closeAllConnections());
    return `http://bob:MADEUP@127.0.0.1:${(server.address() as AddressInfo).port}/0.yaml`;
  }

  it("is not stored", async () => {
    const [butler, url] = [await repo(), await served()];
    await expect(ingest(butler, url, "direct", "direct")).rejects.toThrow(/^(?!.*MADEUP).*never stored.*"copy"/);
    expect(await butler.get(await ingest(butler, url, "copied"))).toEqual({ v: 1 });
    expect(readFileSync(join(butler.root, "gen3.sqlite3"), "latin1")).not.toContain("MADEUP");
  });

  it("goes no further if another program has stored it", async () => {
    const [butler, target, folder] = [await repo(), await emptyRepo(), scratch()];
    const ref = await refOf(butler, "stats", { detector: 0 });
    await butler.registry.registerRun(ref.run);
    await butler.registerStored([ref], [{ ...butler.predictRecords([ref])[0]!, path: await served(), fileSize: 5 }]);
    await butler.retrieveArtifacts([ref], join(folder, "files"));
    await butler.retrieveArtifactsZip([ref], folder);
    await butler.export({ directory: folder, transfer: "direct" }, (builder) => builder.saveDatasets([ref]));
    const options = { registerDatasetTypes: true, transferDimensions: true };
    await expect(target.transferFrom(butler, [ref], { ...options, transfer: "direct" })).rejects.toThrow(
      "never stored",
    );
    await target.transferFrom(butler, [ref], options);
    const written = [...filesIn(folder).map((name) => join(folder, name)), join(target.root, "gen3.sqlite3")];
    expect(written.length).toBe(5);
    for (const text of [await butler.getURI(ref), ...written.map((file) => file + readFileSync(file, "latin1"))])
      expect(text).not.toContain("MADEUP");
  });
});

it("keeps a private butler.yaml private when it adds to it", async () => {
  const butler = await repo();
  const file = join(butler.root, "butler.yaml");
  chmodSync(file, 0o600);
  await butler.declareStorageClass(defineStorageClass({ name: "PrivateNote", formatter: jsonFormatter }));
  await addType(butler, "note", [], "PrivateNote");
  expect([readFileSync(file, "utf8").includes("PrivateNote"), statSync(file).mode & 0o777]).toEqual([true, 0o600]);
});

it("keeps apart data IDs that differ only in case, as a disk may not", async () => {
  const butler = await repo();
  await butler.registry.insertDimensionData(
    "group",
    ["M31", "m31", "NGC1", "ngc1"].map((name) => ({ instrument: "Cam", name })),
  );
  await addType(butler, "note", ["group"]);
  const first = await pathOf(butler, await butler.put({ a: 1 }, "note", { group: "M31" }));
  // A link stands in for such a disk: the other spelling leads to the same file.
  const twin = first.replaceAll("M31", "m31");
  mkdirSync(dirname(twin), { recursive: true });
  symlinkSync(first, twin);
  const second = await butler.put({ a: 2 }, "note", { group: "m31" });
  expect(await pathOf(butler, second)).toContain(second.id);
  const refs = [await refOf(butler, "note", { group: "NGC1" }), await refOf(butler, "note", { group: "ngc1" })];
  await butler.putMany(refs.map((ref) => [{}, ref]));
  expect(await pathOf(butler, refs[1]!)).toContain(refs[1]!.id);
});
