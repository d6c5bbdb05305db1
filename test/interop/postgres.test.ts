import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll, expect, it } from "vitest";
import { Butler, Timespan } from "../../packages/daf-butler/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { ours, peerRepo, peerScript, scratch, theirs } from "./peer.ts";
import { expectPeersAnswers } from "./queries/compare.ts";

const services = await temporaryServices(["postgres"]);
afterAll(() => services.remove());
const { env } = services;
Object.assign(process.env, env);
const { PGHOST, PGPORT, PGUSER, PGPASSWORD, PGDATABASE } = env;
const URL_FOR_BOTH = env.REGISTRY_URL.replace("postgresql:", "postgresql+psycopg2:");

function seed(namespace: string, db = URL_FOR_BOTH) {
  const file = join(scratch(), "seed.yaml");
  writeFileSync(file, JSON.stringify({ registry: { db, namespace } }));
  return file;
}

/** A repository of ours on PostgreSQL with the contents of the peer's `small`. */
async function smallOnPostgres(namespace: string) {
  const repo = join(scratch(), "repo");
  await ours("butler", ["create", repo, "--seed-config", seed(namespace)], { env });
  await using source = await Butler.open(await peerRepo("small"));
  await using butler = await Butler.open(repo, { writeable: true });
  const refs = [];
  for (const type of ["raw", "bias"])
    refs.push(...(await source.query().datasets(type, "*", { findFirst: false }).toArray()));
  await butler.transferFrom(source, refs, { transfer: "copy", registerDatasetTypes: true, transferDimensions: true });
  return repo;
}

it("answers random queries on, and writes to, a repository that the peer made", async () => {
  const repo = join(scratch(), "repo");
  await peerScript("make_survey.py", [repo, "6", "2", "--seed-config", seed("theirs")], { env });
  await expectPeersAnswers(repo, 200, true);
  await ours(
    "butler",
    ["certify-calibrations", repo, "Cam/calib/late", "mine", "bias", "--begin-date", "2025-03-01T01:03:00"],
    { env },
  );
  await ours("butler", ["remove-runs", repo, "refcats", "--no-confirm", "--force"], { env });
  const valid = await theirs(
    "butler",
    ["query-data-ids", repo, "exposure", "--datasets", "bias", "--collections", "mine"],
    { env },
  );
  expect(valid.stdout.match(/\b100\d\d\b/g)).toEqual(["10020", "10030", "10040", "10041", "10050"]);
});

it("makes a repository that the peer reads and writes, where the database itself forbids overlapping validity", async () => {
  const repo = await smallOnPostgres("ours");
  const program = `
import sys
from lsst.daf.butler import Butler, CollectionType, DatasetType, Timespan
butler = Butler.from_config(sys.argv[1], writeable=True)
print(sum("checksum" in butler.get(ref) for ref in butler.query_datasets("raw", "Cam/raw/all")))
butler.registry.registerDatasetType(DatasetType("dark", ["detector"], "StructuredDataDict", universe=butler.dimensions, isCalibration=True))
butler.collections.register("darks")
butler.collections.register("valid", CollectionType.CALIBRATION)
butler.registry.certify("valid", [butler.put({"a": 1}, "dark", instrument="Cam", detector=0, run="darks")], Timespan(None, None))`;
  expect((await theirs("python", ["-c", program, repo], { env })).stdout.trim()).toBe("28");
  await using butler = await Butler.open(repo);
  expect(
    await butler.get("dark", { instrument: "Cam", detector: 0, exposure: 10000 }, { collections: "valid" }),
  ).toEqual({ a: 1 });
  expect((await butler.registry.queryDatasetAssociations("dark", "valid"))[0].timespan).toEqual(
    new Timespan(null, null),
  );
  const client = new pg.Client();
  await client.connect();
  const [{ name }] = (
    await client.query("SELECT calibration_association_table AS name FROM ours.dataset_type WHERE name = 'dark'")
  ).rows;
  const copy = `INSERT INTO ours.${name} SELECT id + 1000, dataset_type_id, dataset_id, collection_id, instrument, detector, '[5,6)' FROM ours.${name}`;
  await expect(client.query(copy).finally(() => client.end())).rejects.toThrow("exclusion constraint");
});

it("loses and doubles nothing when eight processes ingest at once", async () => {
  const repo = await smallOnPostgres("crowded");
  const folder = scratch();
  const detectors = Array.from({ length: 200 }, (_, n) => 100 + n);
  await using butler = await Butler.open(repo, { writeable: true });
  await butler.registry.insertDimensionData(
    "detector",
    detectors.map((id) => ({ instrument: "Cam", id, full_name: `d${id}` })),
  );
  for (const detector of detectors) writeFileSync(join(folder, `${detector}.yaml`), `detector: ${detector}\n`);
  const ingest = (share: number) => {
    const rows = detectors
      .filter((detector) => detector % 8 === share)
      .map((detector) => `${join(folder, `${detector}.yaml`)},Cam,${detector}`);
    const table = join(folder, `${share}.csv`);
    writeFileSync(table, ["file,instrument,detector", ...rows].join("\n"));
    return ours("butler", ["ingest-files", repo, "bias", "together", table, "--transfer", "copy"], { env });
  };
  await Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map(ingest));
  const refs = await butler.query().datasets("bias", "together").orderBy("detector").toArray();
  expect(await Promise.all(refs.map((ref) => butler.get(ref)))).toEqual(detectors.map((detector) => ({ detector })));
  expect((await ours("butler", ["check", repo], { env })).status).toBe(0);
});

it("tries again after a deadlock with another program", async () => {
  await using butler = await Butler.create(join(scratch(), "repo"), { config: seed("deadlock") });
  const other = new pg.Client();
  await other.connect();
  const insert = (name) => other.query("INSERT INTO deadlock.instrument (name) VALUES ($1)", [name]);
  await other.query("BEGIN");
  await insert("B");
  const ourInsert = butler.registry.insertDimensionData("instrument", [{ name: "A" }, { name: "B" }]);
  // We wait first, so ours is the transaction that the server ends.
  while ((await other.query("SELECT 1 FROM pg_locks WHERE NOT granted")).rowCount === 0)
    await new Promise((resolve) => setTimeout(resolve, 10));
  await insert("A");
  await other.query("ROLLBACK").finally(() => other.end());
  expect(await ourInsert).toBe(2);
});

it("takes a password from .pgpass or db-auth.yaml, serves a read-only role, and never prints a password", async () => {
  const [repo, home] = [join(scratch(), "repo"), scratch()];
  await ours(
    "butler",
    ["create", repo, "--seed-config", seed("secrets", `postgresql://${PGHOST}:${PGPORT}/${PGDATABASE}`)],
    { env },
  );
  await services.psql(
    "CREATE ROLE reader LOGIN PASSWORD 'p:ss@word'; GRANT USAGE ON SCHEMA secrets TO reader; GRANT SELECT ON ALL TABLES IN SCHEMA secrets TO reader",
  );
  const run = (words, more = {}) =>
    ours("butler", [words[0], repo, ...words.slice(1)], {
      env: { ...env, PGPASSWORD: "", HOME: home, ...more },
      mayFail: true,
    });
  expect((await run(["query-collections"])).stderr).toContain("wants a password");
  const wrong = await run(["query-collections"], { PGPASSWORD: "not-the-password" });
  expect([
    wrong.status,
    wrong.stderr.includes("Check the password"),
    wrong.stderr.includes("not-the-password"),
  ]).toEqual([1, true, false]);

  writeFileSync(join(home, ".pgpass"), `other:*:*:*:no\n${PGHOST}:${PGPORT}:*:${PGUSER}:${PGPASSWORD}\n`, {
    mode: 0o600,
  });
  expect(await run(["collection-chain", "chain", "--mode", "redefine", "absent"])).toMatchObject({
    stderr: expect.stringContaining('"absent"'),
  });

  mkdirSync(join(home, ".lsst"));
  writeFileSync(
    join(home, ".lsst/db-auth.yaml"),
    `- url: postgresql://127.0.0.*/sky*\n  username: reader\n  password: "p:ss@word"\n`,
    { mode: 0o600 },
  );
  expect((await run(["query-data-ids", "visit"])).status).toBe(0);
  expect((await run(["register-dataset-type", "a", "StructuredDataDict"])).stderr).toContain("permission denied");
});

it("names a server that does not answer, without the password", async () => {
  await services.stop(["postgres"]);
  const db = `postgresql://me:hunter2@${PGHOST}:${PGPORT}/db`;
  const { status, stderr } = await ours("butler", ["create", join(scratch(), "repo"), "--seed-config", seed("a", db)], {
    mayFail: true,
  });
  expect([status, stderr.includes(`${PGHOST}:${PGPORT}/db`), stderr.includes("hunter2")]).toEqual([1, true, false]);
});
