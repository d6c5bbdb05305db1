import {
  existsSync,
  lstatSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import {
  type Butler,
  ButlerConfig,
  checkRepository,
  type DatasetRef,
  ingestFromTable,
  jsonFormatter,
  type TransferMode,
} from "../../src/index.ts";
import { addType, emptyRepo, filesIn, putStats, refOf, repo, scratch, writeFile } from "./fixture.ts";

const STORED = "run/1/stats/stats_Cam_D0_run_1.yaml";
const PURGE = { purge: true, unstore: true };
const pathOf = async (butler: Butler, ref: DatasetRef) => fileURLToPath(await butler.getURI(ref));

describe("ingest", () => {
  it("takes a file in by every mode, and a purge never deletes the original", async () => {
    const butler = await repo();
    const stored = join(butler.root, STORED);
    const checks: [TransferMode, (path: string) => boolean][] = [
      ["copy", (path) => statSync(path).nlink === 1],
      ["move", (path) => !existsSync(path)],
      ["auto", (path) => statSync(path).nlink === 1],
      ["link", (path) => statSync(path).nlink === 2],
      ["hardlink", (path) => statSync(path).nlink === 2],
      ["symlink", (path) => readlinkSync(stored) === path],
      ["relsymlink", () => readlinkSync(stored).startsWith("../")],
      ["direct", () => !existsSync(stored)],
      ["split", () => !existsSync(stored)],
    ];
    for (const [transfer, check] of checks) {
      const path = writeFile(join(scratch(), "50% #2?.yaml"), "a: 1");
      const refs = await butler.ingest([{ path, refs: await refOf(butler, "stats", { detector: 0 }) }], { transfer });
      expect([transfer, await butler.get(refs[0]!), check(path)]).toEqual([transfer, { a: 1 }, true]);
      await butler.pruneDatasets(refs, PURGE);
      expect([existsSync(path), filesIn(butler.root)]).toEqual([transfer !== "move", []]);
    }
  });

  it("leaves a file that is inside where it is, and a shared file goes with its last dataset", async () => {
    const butler = await repo();
    writeFile(join(butler.root, "mine/both.txt"), '{"a": 1}');
    const refs = [await refOf(butler, "stats", { detector: 0 }), await refOf(butler, "stats", { detector: 1 })];
    const file = { path: "mine/both.txt", refs, formatter: jsonFormatter.name };
    await expect(butler.ingest([file], { transfer: "none" })).rejects.toThrow("reads .json files");
    await butler.ingest([{ ...file, extension: ".json" }], { transfer: "none" });
    await butler.pruneDatasets([refs[0]!], PURGE);
    expect(await butler.get(refs[1]!)).toEqual({ a: 1 });
    await butler.pruneDatasets([refs[1]!], PURGE);
    expect(filesIn(butler.root)).toEqual([]);
    const outside = { path: writeFile(join(scratch(), "a.yaml"), ""), refs };
    await expect(butler.ingest([outside], { transfer: "none" })).rejects.toThrow("not inside the datastore");
  });

  it("refuses an existing dataset before any file is touched", async () => {
    const butler = await repo();
    const [existing] = await putStats(butler, 0);
    const path = writeFile(join(scratch(), "new.yaml"), "a: 1");
    for (const refs of [existing!, await refOf(butler, "stats", { detector: 0 })]) {
      await expect(butler.ingest([{ path, refs }], { transfer: "move" })).rejects.toMatchObject({
        code: "CONFLICTING_DEFINITION",
      });
    }
    expect(await butler.ingest([{ path, refs: existing! }], { transfer: "move", skipExisting: true })).toEqual([]);
    expect([existsSync(path), await butler.get(existing!)]).toEqual([true, { detector: 0 }]);
    const own = { path: await pathOf(butler, existing!), refs: await refOf(butler, "stats", { detector: 1 }) };
    await expect(butler.ingest([own], { transfer: "move" })).rejects.toThrow("cannot be moved");
  });

  it.each(["copy", "move", "symlink", "hardlink"] as const)(
    "keeps a file that is its own target, with %s",
    async (transfer) => {
      const butler = await repo();
      writeFile(join(butler.root, STORED), "a: 1");
      const link = join(scratch(), "link");
      symlinkSync(butler.root, link);
      const file = { path: join(link, STORED), refs: await refOf(butler, "stats", { detector: 0 }) };
      const failing = butler.transaction(() =>
        butler.ingest([file], { transfer }).then(() => Promise.reject(new Error("later"))),
      );
      await expect(failing).rejects.toThrow("later");
      await butler.ingest([file], { transfer });
      expect([await butler.get(file.refs), lstatSync(file.path).isFile()]).toEqual([{ a: 1 }, true]);
    },
  );

  it("changes nothing when it fails half way", async () => {
    const butler = await repo();
    await addType(butler, "blocked", ["detector"]);
    const stray = writeFile(join(butler.root, "new/stats/stats_Cam_D0_new.yaml"), "in the way");
    writeFile(join(butler.root, "new/blocked"), "a file where a folder must go");
    const paths = [0, 1].map((n) => writeFile(join(scratch(), `${n}.yaml`), "a: 1"));
    const refs = [
      await refOf(butler, "stats", { detector: 0 }, "new"),
      await refOf(butler, "blocked", { detector: 0 }, "new"),
    ];
    const attempt = butler.ingest(
      paths.map((path, n) => ({ path, refs: refs[n]! })),
      { transfer: "move" },
    );
    await expect(attempt).rejects.toMatchObject({ code: "STORAGE" });
    expect([paths.map((path) => existsSync(path)), filesIn(butler.root)]).toEqual([
      [true, true],
      ["new/blocked", "new/stats/stats_Cam_D0_new.yaml"],
    ]);
    expect(readFileSync(stray, "utf8")).toBe("in the way");
    expect(await butler.registry.findCollection("new")).toBeUndefined();
    await expect(butler.ingest([{ path: "nowhere.yaml", refs: refs[0]! }])).rejects.toThrow("There is no file at");
  });

  it("reads a table, with ids that any repository would give", async () => {
    const prefix = scratch();
    for (const name of ["a", "b"]) writeFile(join(prefix, `${name}.yaml`), `name: ${name}`);
    const rows = [
      { file: "a.yaml", detector: 0 },
      { file: "a.yaml", detector: "1" },
      { file: "b.yaml", detector: 2 },
    ];
    const options = {
      datasetType: "stats",
      run: "in",
      rows,
      prefix,
      dataId: { instrument: "Cam" },
      idGenerationMode: "DATAID_TYPE_RUN",
    } as const;
    const [one, two] = [await repo(), await repo()];
    const ids = async (butler: Butler) => (await ingestFromTable(butler, options)).map(({ id }) => id);
    expect(await ids(one)).toEqual(await ids(two));
    expect([await one.get("stats", { detector: 1 }, { collections: "in" }), filesIn(one.root).length]).toEqual([
      { name: "a" },
      2,
    ]);
    await expect(ingestFromTable(one, { ...options, rows: [{ file: "a.yaml" }] })).rejects.toThrow(/Row 1.*detector/);
  });
});

describe("transferFrom", () => {
  const everything = { registerDatasetTypes: true, transferDimensions: true };

  it("brings datasets, types and records, a visit's exposures included, and can be repeated", async () => {
    const [source, target] = [await repo(), await emptyRepo()];
    await addType(source, "perVisit", ["visit"]);
    const refs = [
      await source.put({ v: 7 }, "perVisit", { visit: 7 }),
      ...(await putStats(source, 0)),
      await refOf(source, "stats", { detector: 1 }),
    ];
    await expect(target.transferFrom(source, refs)).rejects.toThrow("--register-dataset-types");
    await expect(target.transferFrom(source, refs, { registerDatasetTypes: true })).rejects.toThrow("Cam");
    await expect(target.transferFrom(source, refs, { ...everything, skipMissing: false })).rejects.toThrow(
      "not in the datastore",
    );
    expect(await target.transferFrom(source, refs, { ...everything, dryRun: true })).toHaveLength(2);
    expect([
      await target.registry.queryDatasetTypes(),
      await target.queryDimensionRecords("instrument"),
      filesIn(target.root),
    ]).toEqual([[], [], []]);
    for (const _ of [1, 2])
      expect(await target.transferFrom(source, refs, { ...everything, transfer: "copy" })).toHaveLength(2);
    expect(filesIn(target.root)).toEqual(filesIn(source.root));
    expect(await target.get(refs[0]!)).toEqual({ v: 7 });
    expect(await target.queryDimensionRecords("visit_definition")).toMatchObject([{ visit: 7, exposure: 1 }]);
    expect(await target.queryDimensionRecords("visit_system_membership")).toHaveLength(1);
    await expect(target.transferFrom(source, refs, { transfer: "move" })).rejects.toThrow("not a transfer mode");
  });

  it("declares a storage class as the source does, and never takes a repository's own file", async () => {
    const Custom = { pytype: "mine.Custom", delegate: "mine.Delegate" };
    const [source, target] = [await repo({ config: { storageClasses: { Custom } } }), await emptyRepo()];
    await addType(source, "custom", [], "Custom");
    const file = { path: "butler.yaml", refs: await refOf(source, "custom", {}), formatter: "mine.Formatter" };
    const refs = await source.ingest([file], { transfer: "none" });
    await target.transferFrom(source, refs, everything);
    expect((await ButlerConfig.load(target.root)).data.storageClasses).toEqual({ Custom });
    expect(filesIn(target.root)).toEqual([`butler_${refs[0]!.id}.yaml`]);
    await source.pruneDatasets(refs, PURGE);
    expect(existsSync(source.config.file!)).toBe(true);
  });

  it("copies an outside file unless told to leave it, and stops at a damaged one", async () => {
    const source = await repo();
    const path = writeFile(join(scratch(), "x.yaml"), "a: 1");
    const refs = await source.ingest([{ path, refs: await refOf(source, "stats", { detector: 0 }) }], {
      transfer: "direct",
    });
    const [linked, copied] = [await repo(), await repo()];
    await linked.transferFrom(source, refs, { transfer: "split" });
    await copied.transferFrom(source, refs);
    expect([await pathOf(linked, refs[0]!), filesIn(copied.root)]).toEqual([path, [STORED]]);
    const more = await putStats(source, 1, 2);
    writeFileSync(await pathOf(source, more[1]!), "");
    await expect(linked.transferFrom(source, more)).rejects.toMatchObject({ code: "CORRUPT_DATASET" });
    expect([filesIn(linked.root), (await linked.queryDatasets("stats")).length]).toEqual([[], 1]);
  });
});

describe("retrieveArtifacts", () => {
  it("copies files with or without their folders, and overwrites only when told", async () => {
    const butler = await repo();
    const refs = await putStats(butler, 0);
    const out = scratch();
    expect(await butler.retrieveArtifacts(refs, out)).toEqual([join(out, STORED)]);
    await expect(butler.retrieveArtifacts(refs, out)).rejects.toThrow("exists already");
    const steps: number[][] = [];
    await butler.retrieveArtifacts(refs, out, { overwrite: true, onProgress: (...step) => steps.push(step) });
    expect(steps).toEqual([[1, 1]]);
    await butler.retrieveArtifacts(refs, out, { preservePath: false, transfer: "symlink" });
    expect(filesIn(out)).toEqual(["_butler_zip_index.json", STORED, basename(STORED)]);
    await expect(butler.retrieveArtifacts(refs, butler.root, { overwrite: true })).rejects.toThrow(
      "repository's own file",
    );
    await expect(butler.retrieveArtifacts(refs, out, { transfer: "move" })).rejects.toThrow("not a transfer mode");
  });

  it("names files by a template, and refuses names that collide or escape", async () => {
    const butler = await repo();
    await addType(butler, "stack", ["group", "physical_filter"]);
    const put = (group: string) => butler.put({}, "stack", { group, physical_filter: "Cam-r" });
    const refs = [await put("M 31"), await put("a:b")];
    const out = join(scratch(), "out");
    await expect(butler.retrieveArtifacts(refs, out, { template: "stack-{band}" })).rejects.toThrow("such as {group}");
    await expect(butler.retrieveArtifacts(refs, out, { template: "../{group}" })).rejects.toThrow("leads out");
    expect(existsSync(out)).toBe(false);
    await butler.retrieveArtifacts(await butler.queryDatasets("stack"), out, { template: "stack-{group}-{band}.txt" });
    await butler.retrieveArtifacts(refs.slice(1), out, { template: "{band}/{group}" });
    expect(filesIn(out)).toEqual(["r/a_b.yaml", "stack-M_31-r.txt", "stack-a_b-r.txt"]);
  });
});

describe("zip archives", () => {
  it("carry datasets to an empty repository, are read in place, and go with the last dataset", async () => {
    const [source, target] = [await repo(), await emptyRepo()];
    const refs = await putStats(source, 0, 1);
    const zip = await source.retrieveArtifactsZip(refs, scratch());
    expect(Object.keys(unzipSync(readFileSync(zip)))).toHaveLength(3);
    await target.ingestZip(zip, { transferDimensions: true, dryRun: true });
    expect(filesIn(target.root)).toEqual([]);
    await target.ingestZip(zip, { transferDimensions: true });
    expect(filesIn(target.root)).toEqual([`zips/${basename(zip).slice(0, 4)}/${basename(zip)}`]);
    await expect(target.ingestZip(zip)).rejects.toThrow("stored already");
    expect(await target.ingestZip(zip, { skipExisting: true })).toEqual([]);
    const [unpacked] = await target.retrieveArtifacts([refs[1]!], scratch());
    expect(readFileSync(unpacked!, "utf8")).toBe("detector: 1\n");
    const third = await repo();
    await third.transferFrom(target, [refs[0]!]);
    expect(filesIn(third.root)).toEqual([STORED]);
    await target.pruneDatasets([refs[0]!], PURGE);
    expect([await target.get(refs[1]!), (await checkRepository(target)).stray]).toEqual([{ detector: 1 }, []]);
    await target.pruneDatasets([refs[1]!], PURGE);
    expect(filesIn(target.root)).toEqual([]);
  });

  it("are read when compressed, and refused when damaged or foreign", async () => {
    const [source, target] = [await repo(), await repo()];
    const refs = await putStats(source, 0);
    const bytes = readFileSync(await source.retrieveArtifactsZip(refs, scratch()));
    const members = unzipSync(bytes);
    const ingest = (content: Uint8Array) => target.ingestZip(writeFile(join(scratch(), "a.zip"), content));
    await expect(ingest(bytes.subarray(0, 200))).rejects.toThrow("cut short");
    await expect(ingest(zipSync({ "a.txt": bytes }))).rejects.toThrow("a Butler did not make it");
    await expect(ingest(zipSync({ "_butler_zip_index.json": members["_butler_zip_index.json"]! }))).rejects.toThrow(
      "missing from it",
    );
    await ingest(zipSync(members, { level: 9 }));
    expect(await target.get(refs[0]!)).toEqual({ detector: 0 });
  });
});

describe("checkRepository", () => {
  it("finds missing, damaged and stray files, and repairs without deleting any", async () => {
    const butler = await repo({ config: { datastore: { checksum: true } } });
    const refs = await putStats(butler, 0, 1, 2);
    writeFile(join(butler.root, ".skybutler/lock"), "");
    expect(await checkRepository(butler)).toMatchObject({ ok: true, checked: 3, stray: [] });
    rmSync(await pathOf(butler, refs[0]!));
    writeFileSync(await pathOf(butler, refs[1]!), "short");
    writeFileSync(await pathOf(butler, refs[2]!), "detector: 9\n");
    const stray = writeFile(join(butler.root, "run/notes.txt"), "mine");
    const found = {
      missing: [{ ref: { id: refs[0]!.id } }],
      wrongSize: [{ size: 5 }],
      wrongChecksum: [{ size: 12 }],
      stray: [stray],
    };
    expect(await checkRepository(butler)).toMatchObject({ ...found, ok: false, repaired: false });
    expect(await checkRepository(butler, { repair: true })).toMatchObject({ ...found, ok: true, repaired: true });
    expect(await checkRepository(butler)).toMatchObject({ ok: true, checked: 0, stray: [stray] });
    expect(filesIn(join(butler.root, ".skybutler/damaged"))).toHaveLength(2);
    await butler.put({ restored: true }, refs[1]!);
  });

  it("spares a dataset that was stored again after its deletion was interrupted", async () => {
    const butler = await repo();
    const refs = await putStats(butler, 0);
    const records = await butler.exportRecords(refs);
    await butler.transaction(() => butler.datastore.trash(refs));
    expect(await butler.stored(refs[0]!)).toBe(false);
    await butler.registerStored(refs, records);
    await butler.pruneDatasets(await putStats(butler, 1), PURGE);
    expect(await butler.get(refs[0]!)).toEqual({ detector: 0 });
  });

  it("finishes a deletion that was interrupted", async () => {
    const butler = await repo();
    const refs = await putStats(butler, 0);
    await butler.transaction(() => butler.datastore.trash(refs));
    expect(await checkRepository(butler)).toMatchObject({ ok: true, trashed: 1, stray: [] });
    await checkRepository(butler, { repair: true });
    expect(filesIn(butler.root)).toEqual([]);
  });
});
