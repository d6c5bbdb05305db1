import { writeFileSync } from "node:fs";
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
const URL_FOR_BOTH = env.REGISTRY_URL.replace("postgresql:", "postgresql+psycopg2:");

function seed(namespace: string, db = URL_FOR_BOTH) {
  const file = join(scratch(), "seed.yaml");
  writeFileSync(file, JSON.stringify({ registry: { db, namespace } }));
  return file;
}

/** A repository of ours on PostgreSQL with the contents of the peer's `small`. */
async function smallOnPostgres(namespace: string) {
  const repo = join(scratch(), "repo");
  await using butler = await Butler.create(repo, { config: seed(namespace) });
  await using source = await Butler.open(await peerRepo("small"));
  const refs = [];
  for (const type of ["raw", "bias"])
    refs.push(...(await source.query().datasets(type, "*", { findFirst: false }).toArray()));
  await butler.transferFrom(source, refs, { transfer: "copy", registerDatasetTypes: true, transferDimensions: true });
  return repo;
}

it("answers random queries on, and writes to, a repository that the peer made", async () => {
  const repo = join(scratch(), "repo");
  await peerScript("make_survey.py", [repo, "6", "2", "--seed-config", seed("theirs")], { env });
  await expectPeersAnswers(repo, 200);
  await ours(
    "butler",
    ["certify-calibrations", repo, "Cam/calib/late", "mine", "bias", "--begin-date", "2025-03-01T01:03:00"],
    { env },
  );
  await using butler = await Butler.open(repo, { writeable: true });
  await butler.put({ checksum: 1 }, "bias", { instrument: "Cam", detector: 0 }, { run: "refcats" });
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
