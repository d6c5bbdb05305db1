// Files that several datasets use, or that can be reached by several paths.
import { existsSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import Database from "libsql";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Butler, checkRepository, type DatasetRef, type TransferMode } from "../../src/index.ts";
import { addType, cam, emptyRepo, filesIn, putStats, refOf, repo, scratch, writeFile } from "./fixture.ts";

const WITH_ALL = { registerDatasetTypes: true, transferDimensions: true };
const pathOf = async (butler: Butler, ref: DatasetRef) => fileURLToPath(await butler.getURI(ref));

async function ingest(butler: Butler, path: string, run: string, transfer?: TransferMode, type = "stats") {
  const [ref] = await butler.ingest([{ path, refs: await refOf(butler, type, { detector: 0 }, run) }], { transfer });
  return ref!;
}

function chained(...constraints: object[]) {
  const cls = "lsst.daf.butler.datastores.fileDatastore.FileDatastore";
  const datastores = constraints.map((own, at) => ({
    datastore: { cls, records: { table: `records${at}` }, constraints: own },
  }));
  return repo({
    config: { datastore: { cls: "lsst.daf.butler.datastores.chainedDatastore.ChainedDatastore", datastores } },
  });
}

describe("an archive", () => {
  it("goes only with its last member, whatever its name", async () => {
    const [source, butler] = [await repo(), await repo()];
    const archive = join(butler.root, "NIGHT1.ZIP");
    renameSync(await source.retrieveArtifactsZip(await putStats(source, 0, 1), scratch()), archive);
    const [first, second] = await butler.ingestZip(archive, { transfer: "none" });
    await butler.pruneDatasets([first!], { purge: true, unstore: true });
    expect(await butler.get(second!)).toEqual({ detector: second!.dataId.get("detector") });
    await butler.removeRuns("run/1");
    expect(existsSync(archive)).toBe(false);
  });

  it("does not give out a large damaged member, even if no checksum was recorded for it", async () => {
    const unsummed = { config: { datastore: { checksum: false } } };
    const [source, summing, plain] = [await repo(unsummed), await emptyRepo(), await emptyRepo(unsummed)];
    await addType(source, "blob", [], "Bytes");
    const ref = await source.put(new Uint8Array(5_000_000).fill(1), "blob");
    const archive = await source.retrieveArtifactsZip([ref], scratch());
    writeFileSync(archive, readFileSync(archive).fill(0, 100_000, 100_001));
    await expect(summing.ingestZip(archive)).rejects.toThrow("fails its checksum");
    await plain.ingestZip(archive);
    const folder = scratch();
    await expect(plain.retrieveArtifacts([ref], folder)).rejects.toThrow("fails its checksum");
    expect(filesIn(folder)).toEqual([]);
  });
});

describe("in a chain of datastores", () => {
  it("a file stays while a dataset of another datastore uses it", async () => {
    const butler = await chained({ reject: ["alias"] }, { accept: ["alias"] });
    await addType(butler, "alias", ["detector"]);
    const [first] = await putStats(butler, 0);
    const second = await ingest(butler, await pathOf(butler, first!), "second", "direct", "alias");
    await butler.removeRuns("run/1");
    await butler.registry.registerRun("run/1");
    await butler.put({ detector: 9 }, "stats", { detector: 0 });
    expect(await butler.get(second)).toEqual({ detector: 0 });
    await butler.removeRuns(["run/1", "second"]);
    expect(filesIn(butler.root)).toEqual([]);
    expect(await checkRepository(butler)).toMatchObject({ ok: true, trashed: 0 });
  });

  it("a move leaves an original that one of them has taken over", async () => {
    const butler = await chained({}, {});
    const path = writeFile(join(butler.root, "FileDatastore_1/in/stats/stats_Cam_D0_in.yaml"), "v: 1\n");
    await ingest(butler, path, "in", "move");
    expect(await checkRepository(butler)).toMatchObject({ ok: true, checked: 2, stray: [] });
  });
});

describe("a file in a linked folder", () => {
  it("cannot be moved away by its real path", async () => {
    const [butler, disk] = [await repo(), scratch()];
    mkdirSync(join(butler.root, "run"));
    symlinkSync(disk, join(butler.root, "run/1"));
    const [ref] = await putStats(butler, 0);
    await expect(ingest(butler, join(disk, filesIn(disk)[0]!), "second", "move")).rejects.toThrow(ref!.id);
    expect(await butler.get(ref!)).toEqual({ detector: 0 });
  });

  it("stays while a dataset has it under the folder's other name", async () => {
    const butler = await repo();
    writeFile(join(butler.root, "night1/0.yaml"), "v: 1\n");
    symlinkSync("night1", join(butler.root, "latest"));
    const kept = await ingest(butler, "night1/0.yaml", "kept", "none");
    await ingest(butler, "latest/0.yaml", "trial", "none");
    await butler.removeRuns("trial");
    expect(await butler.get(kept)).toEqual({ v: 1 });
    expect(await pathOf(butler, kept)).toBe(join(butler.root, "night1/0.yaml"));
  });
});

it.each(["direct", "symlink"] as const)("a put spares a %s file at its path, behind a linked root", async (mode) => {
  const [real, alias] = [(await repo()).root, join(scratch(), "alias")];
  symlinkSync(real, alias);
  await using butler = await Butler.open(alias, { writeable: true, run: "run/1", dataId: cam });
  const path = writeFile(join(real, "run/1/stats/stats_Cam_D0_run_1.yaml"), "v: 1\n");
  const borrower = await ingest(butler, path, "in", mode);
  const [put] = await putStats(butler, 0);
  expect([await butler.get(borrower), await butler.get(put!)]).toEqual([{ v: 1 }, { detector: 0 }]);
});

it("a butler that stays open learns of the links that others make", async () => {
  const [butler, folder] = [await repo(), scratch()];
  await ingest(butler, writeFile(join(folder, "0.yaml"), "v: 0\n"), "first", "move");
  await using other = await Butler.open(butler.root, { writeable: true });
  const linked = await ingest(other, writeFile(join(folder, "1.yaml"), "v: 1\n"), "linked", "symlink");
  const now = performance.now.bind(performance);
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + 3_600_000);
  onTestFinished(() => clock.mockRestore());
  await expect(ingest(butler, join(folder, "1.yaml"), "second", "move")).rejects.toThrow(linked.id);
});

it.runIf(process.env.SKYBUTLER_LONG_TESTS)("a link is found behind millions of other records", async () => {
  const [butler, folder] = [await repo(), scratch()];
  const database = new Database(join(butler.root, "gen3.sqlite3"));
  database.exec(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2100000)
    INSERT INTO file_datastore_records (dataset_id, path, formatter, storage_class, component, file_size)
    SELECT printf('%032d', i), printf('%07d', i), 'f', 's', 'c', 1000 FROM n`);
  database.close();
  const linked = await ingest(butler, writeFile(join(folder, "1.yaml"), "v: 1\n"), "linked", "symlink");
  await expect(ingest(butler, join(folder, "1.yaml"), "second", "move")).rejects.toThrow(linked.id);
});

it.each(["transfer", "export", "zip"])("datasets that share a file keep their own formatters in a %s", async (way) => {
  const [source, target, directory] = [await repo(), await emptyRepo(), scratch()];
  await addType(source, "text", ["detector"], "Text");
  const [stats] = await putStats(source, 0);
  const file = { path: await pathOf(source, stats!), refs: await refOf(source, "text", { detector: 0 }) };
  const refs = [stats!, ...(await source.ingest([{ ...file, extension: ".yaml" }], { transfer: "direct" }))];
  if (way === "transfer") await target.transferFrom(source, refs, WITH_ALL);
  else if (way === "zip") await target.ingestZip(await source.retrieveArtifactsZip(refs, directory), WITH_ALL);
  else {
    await source.export({ directory }, (builder) => builder.saveDatasets(refs));
    await target.import({ directory });
  }
  expect([await target.get(refs[0]!), await target.get(refs[1]!)]).toEqual([{ detector: 0 }, "detector: 0\n"]);
});

describe("a URL with a secret", () => {
  async function served() {
    const server = createServer((_, response) => response.setHeader("content-length", 5).end("v: 1\n"));
    await new Promise<void>((done) => server.listen(0, "127.0.0.1", done));
    onTestFinished(() => void server.close().closeAllConnections());
    return `127.0.0.1:${(server.address() as AddressInfo).port}/0.yaml`;
  }

  it("is copied under a name that has nothing of its query", async () => {
    const [butler, url] = [await repo(), `http://${await served()}?X-Amz-Signature=MADEUP`];
    await addType(butler, "blob", ["detector"], "Bytes");
    await ingest(butler, url, "in", "copy", "blob");
    expect(filesIn(butler.root)).toEqual(["in/blob/blob_Cam_D0_in.yaml"]);
    expect(await butler.get(await ingest(butler, url, "in"))).toEqual({ v: 1 });
  });

  it("is not stored if its password has a space", async () => {
    const url = `http://bob:MADE UP@${await served()}`;
    await expect(ingest(await repo(), url, "in", "direct")).rejects.toThrow(/^(?!.*MADE).*never stored/);
  });
});
