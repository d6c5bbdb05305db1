import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import {
  type Butler,
  checkRepository,
  type DatasetRef,
  QuantumButlerFactory,
  type TransferMode,
} from "../../src/index.ts";
import { changeableDigests } from "../../src/internal.ts";
import { addType, emptyRepo, filesIn, putStats, refOf, repo, scratch, writeFile } from "./fixture.ts";

const blake2b = (content: string | Uint8Array) => createHash("blake2b512").update(content).digest("hex");
const pathOf = async (butler: Butler, ref: DatasetRef) => fileURLToPath(await butler.getURI(ref));
const CORRUPT = { code: "CORRUPT_DATASET", message: expect.stringContaining("checksum") };
const WITH_ALL = { registerDatasetTypes: true, transferDimensions: true };

async function ingestTwo(butler: Butler, transfer: TransferMode) {
  const folder = join(scratch(), "disk");
  const files = [];
  for (const detector of [0, 1]) {
    const path = writeFile(join(folder, `${detector}.yaml`), `v: ${detector}\n`);
    files.push({ path, refs: await refOf(butler, "stats", { detector }) });
  }
  return { folder, refs: await butler.ingest(files, { transfer }) };
}

/** A dataset whose file has kept its size and lost a byte near its end. */
async function damaged(size: number) {
  const butler = await repo();
  await addType(butler, "blob", [], "Bytes");
  const ref = await butler.put(new Uint8Array(size).fill(1), "blob");
  const path = await pathOf(butler, ref);
  writeFileSync(path, readFileSync(path).fill(0, size - 2, size - 1));
  return { butler, ref };
}

describe("a new repository records the checksum", () => {
  it.each(["auto", "move", "symlink", "direct"] as const)("of a file that is ingested by %s", async (mode) => {
    const butler = await repo();
    const { refs } = await ingestTwo(butler, mode);
    const records = await butler.exportRecords(refs);
    expect(records.map(({ checksum }) => checksum).sort()).toEqual([blake2b("v: 0\n"), blake2b("v: 1\n")].sort());
  });

  it("of large files, which other threads sum", async () => {
    const [butler, folder] = [await repo(), scratch()];
    const texts = [0, 1].map((detector) => `v: ${detector}\n${" ".repeat(5 << 20)}`);
    const refs = await Promise.all(texts.map((_, detector) => refOf(butler, "stats", { detector })));
    await butler.ingest(texts.map((text, n) => ({ path: writeFile(join(folder, `${n}.yaml`), text), refs: refs[n]! })));
    for (const [n, ref] of refs.entries())
      expect((await butler.exportRecords([ref]))[0]!.checksum).toBe(blake2b(texts[n]!));
  });

  it("of what is put, and of what comes from a repository without checksums", async () => {
    const [old, butler] = [await repo({ config: { datastore: { checksum: false } } }), await repo()];
    const [transferred, archived] = await putStats(old, 0, 1);
    expect((await old.exportRecords([transferred!]))[0]!.checksum).toBeNull();
    await butler.transferFrom(old, [transferred!]);
    await butler.ingestZip(await old.retrieveArtifactsZip([archived!], scratch()));
    for (const ref of [transferred!, archived!, ...(await putStats(butler, 2))])
      expect((await butler.exportRecords([ref]))[0]!.checksum).toBe(blake2b(await butler.getBytes(ref)));
  });
});

describe.each([100, 3_000_000])("a damaged file of %i bytes", (size) => {
  it("is not read, retrieved, exported or transferred", async () => {
    const [{ butler, ref }, folder, target] = [await damaged(size), scratch(), await emptyRepo()];
    const attempts = [
      () => butler.get(ref),
      () => butler.getBytes(ref),
      () => butler.retrieveArtifacts([ref], folder),
      () => butler.retrieveArtifacts([ref], folder, { transfer: "symlink" }),
      () => butler.retrieveArtifactsZip([ref], folder),
      () => butler.export({ directory: folder }, (builder) => builder.saveDatasets([ref])),
      () => butler.export({ directory: folder, transfer: "direct" }, (builder) => builder.saveDatasets([ref])),
      () => target.transferFrom(butler, [ref], WITH_ALL),
      () => target.transferFrom(butler, [ref], { ...WITH_ALL, transfer: "direct" }),
    ];
    for (const attempt of attempts) await expect(attempt(), String(attempt)).rejects.toMatchObject(CORRUPT);
    expect([filesIn(folder), filesIn(target.root)]).toEqual([[], []]);
    expect((await checkRepository(butler)).wrongChecksum).toMatchObject([{ ref: { id: ref.id } }]);
  });

  it("gives a task not even a part of itself", async () => {
    const { butler, ref } = await damaged(size);
    const factory = await QuantumButlerFactory.open(butler.root, { dimensions: butler.dimensions });
    const datastoreRecords = await butler.exportRecords([ref]);
    const worker = factory.forPredicted({ inputs: [ref.id], outputs: [], datastoreRecords });
    await expect(worker.openSource(ref).then((source) => source.read(0, 10))).rejects.toMatchObject(CORRUPT);
  });
});

it("refuses an archive with a damaged member, and keeps the original of a move", async () => {
  const [source, target] = [await repo(), await repo()];
  const path = await source.retrieveArtifactsZip(await putStats(source, 1), scratch());
  writeFileSync(path, readFileSync(path, "latin1").replace("detector: 1", "detector: 2"), "latin1");
  await expect(target.ingestZip(path, { transfer: "move" })).rejects.toMatchObject({ code: "CORRUPT_DATASET" });
  expect([filesIn(dirname(path)).length, filesIn(target.root)]).toEqual([1, []]);
});

describe("a repair does not forget files that are out of reach", () => {
  async function expectBack(butler: Butler, refs: DatasetRef[], folder: string, leavesMountPoint: boolean) {
    renameSync(folder, `${folder}.away`);
    if (leavesMountPoint) mkdirSync(folder);
    const report = await checkRepository(butler, { repair: true });
    expect([report.ok, report.repaired, report.missing.length, report.outOfReach.length]).toEqual([false, false, 2, 2]);
    rmSync(folder, { recursive: true, force: true });
    renameSync(`${folder}.away`, folder);
    expect(await butler.get(refs[1]!)).toEqual({ v: 1 });
  }

  it.each(["direct", "symlink"] as const)("on the disk of a %s ingest", async (mode) => {
    const butler = await repo();
    const { folder, refs } = await ingestTwo(butler, mode);
    for (const leavesMountPoint of [false, true]) await expectBack(butler, refs, folder, leavesMountPoint);
  });

  it.each(["run", "run/1/stats"])("on a disk that is mounted at %s", async (folder) => {
    const butler = await repo();
    const { refs } = await ingestTwo(butler, "copy");
    for (const leaves of [false, true]) await expectBack(butler, refs, join(butler.root, folder), leaves);
  });

  it("but does forget one that is gone, and can look at some datasets only", async () => {
    const butler = await repo();
    const { refs } = await ingestTwo(butler, "copy");
    rmSync(await pathOf(butler, refs[0]!));
    expect(await checkRepository(butler, { refs: [refs[1]!], repair: true })).toMatchObject({ ok: true, checked: 1 });
    expect(await checkRepository(butler, { repair: true })).toMatchObject({ ok: true, repaired: true, outOfReach: [] });
    expect((await butler.exportRecords(refs)).map(({ datasetId }) => datasetId)).toEqual([refs[1]!.id]);
  });
});

it.each(["direct", "symlink", "hardlink"] as const)("tells which %s files have changed in place", async (mode) => {
  const butler = await repo();
  const { folder, refs } = await ingestTwo(butler, mode);
  writeFileSync(join(folder, "1.yaml"), "v: 7\n");
  const digests = await changeableDigests(butler, await butler.exportRecords(refs));
  expect(digests).toEqual(new Map([[refs[1]!.id, blake2b("v: 7\n")]]));
});
