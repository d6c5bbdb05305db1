import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import {
  Butler,
  DataCoordinate,
  DatasetType,
  DimensionUniverse,
  deterministicDatasetId,
} from "../../packages/daf-butler/dist/index.js";
import { ours, peerRepo, ROOT, scratch, theirs } from "./peer.ts";

const python = async (program: string, ...words: string[]) =>
  (await theirs("python", ["-c", program, ...words])).stdout;

const DESCRIBE_SCHEMA = `
import re, sqlite3, sys
db = sqlite3.connect(sys.argv[1] + "/gen3.sqlite3")
ask = lambda pragma, name: db.execute(f"SELECT * FROM pragma_{pragma}(?)", [name]).fetchall()
for table, text in db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY name").fetchall():
    print(table, ask("table_info", table), re.findall(r"CHECK \\(.*?>=1\\)", text))
    print(table, sorted(row[1:] for row in ask("foreign_key_list", table)))
    print(table, sorted((index[2], [row[2] for row in ask("index_info", index[1])]) for index in ask("index_list", table)))
print(db.execute("SELECT * FROM butler_attributes WHERE name NOT LIKE '%.json' ORDER BY name").fetchall())
`;

it("lays out every table, key and index as the peer does", async () => {
  const [reference, repo] = [await peerRepo("small"), join(scratch(), "repo")];
  await using source = await Butler.open(reference);
  await using butler = await Butler.create(repo);
  for (const type of await source.registry.queryDatasetTypes()) await butler.registerDatasetType(type);
  expect(await python(DESCRIBE_SCHEMA, repo)).toBe(await python(DESCRIBE_SCHEMA, reference));
});

it("has the peer's default universe, and its deterministic ids", async () => {
  const universe = DimensionUniverse.default();
  const dataId = DataCoordinate.standardize({ instrument: "Cám", exposure: 2n ** 60n, detector: 3 }, { universe });
  const expected = await python(`
from lsst.daf.butler import *
import json
u = DimensionUniverse()
kind = DatasetType("raw", ["exposure", "detector"], "StructuredDataDict", universe=u)
ids = [str(DatasetRef(kind, dict(instrument="Cám", exposure=2**60, detector=3), "a/b", id_generation_mode=DatasetIdGenEnum(mode)).id) for mode in (1, 2)]
print(json.dumps([ids, [[e.name, list(e.schema.names), list(e.minimal_group.data_coordinate_keys)] for e in u.elements]]))`);
  expect([
    [undefined, "a/b"].map((run) => deterministicDatasetId("raw", dataId, run)),
    universe.elements.map(({ name, fields }) => [
      name,
      fields.map((field) => field.name),
      universe.conform([name]).keys,
    ]),
  ]).toEqual(JSON.parse(expected));
});

it.each([0, 2, 7])("writes to a repository of universe %i that has ingest dates as text", async (version) => {
  const repo = join(scratch(), "repo");
  await python(
    `
import sys
from lsst.daf.butler import *
manager = {"cls": "lsst.daf.butler.registry.datasets.byDimensions.ByDimensionsDatasetRecordStorageManagerUUID", "schema_version": "1.0.0"}
Butler.makeRepo(sys.argv[1], Config({"registry": {"managers": {"datasets": manager}}}),
                dimensionConfig=f"resource://lsst.daf.butler/configs/old_dimensions/daf_butler_universe{sys.argv[2]}.yaml")`,
    repo,
    String(version),
  );
  const at = (seconds) => `T'${new Date(Date.now() + seconds * 1000).toISOString().slice(0, 19)}'`;
  const recent = `ingest_date > ${at(-5)} AND ingest_date < ${at(30)}`;
  await using butler = await Butler.open(repo, { writeable: true, run: "notes" });
  const { universe } = butler.registry;
  await butler.registry.insertDimensionData("instrument", [{ name: "Cam" }]);
  await butler.registry.insertDimensionData("detector", [{ instrument: "Cam", id: 1, full_name: "one" }]);
  await butler.registerDatasetType(
    new DatasetType({ name: "note", dimensions: universe.conform(["detector"]), storageClass: "StructuredDataDict" }),
  );
  const ref = await butler.put({ a: 1 }, "note", { instrument: "Cam", detector: 1 });
  expect([universe.version, await butler.query().datasets("note").where(recent).count()]).toEqual([version, 1]);
  expect(
    (await theirs("butler", ["query-datasets", repo, "note", "--collections", "notes", "--where", recent])).stdout,
  ).toContain(ref.id);
});

it("loses nothing when two of our processes and the peer write at once", async () => {
  const repo = await peerRepo("small");
  const [folder, rounds] = [scratch(), 40];
  // Each waits for the others to have started, then adds records, runs, chain members and datasets.
  writeFileSync(
    join(folder, "writer.mjs"),
    `
import { readdirSync, writeFileSync } from "node:fs";
import { Butler } from ${JSON.stringify(join(ROOT, "packages/daf-butler/dist/index.js"))};
const [repo, who] = process.argv.slice(2);
const butler = await Butler.open(repo, { writeable: true });
writeFileSync("ready" + who, "");
while (readdirSync(".").length < 4) await new Promise((resolve) => setTimeout(resolve, 20));
for (let round = 0; round < ${rounds}; round++) {
  const [detector, run] = [who * 1000 + round, "by" + who + "/" + round];
  await butler.registry.insertDimensionData("detector", [{ instrument: "Cam", id: detector, full_name: "d" + detector }]);
  await butler.registry.registerRun(run);
  await butler.registry.setCollectionChain("Cam/defaults", run, { mode: "prepend" });
  await butler.put({ detector }, "bias", { instrument: "Cam", detector }, { run });
}
await butler.close();`,
  );
  const peerWriter = `
import os, sys, time
from lsst.daf.butler import Butler
butler = Butler.from_config(sys.argv[1], writeable=True)
open("ready3", "w").close()
while len(os.listdir(".")) < 4: time.sleep(0.02)
for round in range(${rounds}):
    detector, run = 3000 + round, f"by3/{round}"
    butler.registry.insertDimensionData("detector", dict(instrument="Cam", id=detector, full_name=f"d{detector}"))
    butler.collections.register(run)
    butler.collections.prepend_chain("Cam/defaults", run)
    butler.put({"detector": detector}, "bias", instrument="Cam", detector=detector, run=run)`;
  const env = { ...process.env, SKYBUTLER_SQLITE: "native" };
  await Promise.all([
    ...["1", "2"].map((who) => promisify(execFile)(process.execPath, ["writer.mjs", repo, who], { cwd: folder, env })),
    theirs("python", ["-c", peerWriter, repo], { cwd: folder }),
  ]);
  const reader = `
import sys
from lsst.daf.butler import Butler
butler = Butler.from_config(sys.argv[1])
refs = butler.query_datasets("bias", "Cam/defaults", where="instrument = 'Cam' AND detector >= 1000")
print(sum(butler.get(ref)["detector"] == ref.dataId["detector"] for ref in refs))`;
  expect(Number(await python(reader, repo))).toBe(3 * rounds);
  expect((await ours("butler", ["check", repo])).status).toBe(0);
});
