// Python and we each do the same things to a repository with ObsCore, and Python compares the tables after every step.
import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { afterAll, expect, it } from "vitest";
import {
  Butler,
  ConvexPolygon,
  DatasetRef,
  newDatasetId,
  snapshotRepository,
} from "../../packages/daf-butler/src/index.ts";
import { addSurvey, addType, cam } from "../../packages/daf-butler/test/registry/fixture.ts";
import { obsCoreSeed } from "../../packages/daf-butler/test/registry/obscore-settings.ts";
import { temporaryServices } from "../../scripts/services.mjs";
import { LONG, peerBin, scratch } from "./peer.ts";

const services = await temporaryServices(["postgres"]);
Object.assign(process.env, services.env);
const SERVER = services.env.REGISTRY_URL.replace("postgresql:", "postgresql+psycopg2:");
const python = spawn(join(peerBin, "python"), [join(import.meta.dirname, "oracles/obscore.py")], {
  stdio: ["pipe", "pipe", "inherit"],
});
const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
afterAll(async () => {
  python.stdin.end();
  await services.remove();
});

async function ask(...request: unknown[]) {
  python.stdin.write(`${JSON.stringify(request)}\n`);
  return JSON.parse((await answers.next()).value);
}

const ids = { put: newDatasetId(), ingest: newDatasetId() };
const region = ConvexPolygon.fromDegrees([
  [359, 60],
  [3, 61],
  [1, 64],
]);

/** A survey with raws, which are exported without their visits, and with images in two more runs. */
async function makeSource(root: string, folder: string) {
  await using butler = await Butler.create(root);
  await addSurvey(butler.registry);
  const put = async (type: string, run: string, dataIds: object[]) => {
    const datasetType = await addType(butler.registry, type, Object.keys(dataIds[0]!));
    await butler.registry.registerRun(run);
    return butler.putMany(dataIds.map((dataId) => [{}, new DatasetRef({ datasetType, dataId, run })]));
  };
  const raws = await put(
    "raw",
    "raws",
    [10, 20, 30].map((exposure) => ({ ...cam, exposure, detector: 0 })),
  );
  await put(
    "calexp",
    "science/1",
    [1, 2].flatMap((visit) => [0, 1].map((detector) => ({ ...cam, visit, detector }))),
  );
  await put("coadd", "science/1", [{ skymap: "sky", tract: 0, patch: 1, band: "g" }]);
  await put("unlisted", "science/1", [cam]);
  await put("calexp", "scratch", [{ ...cam, visit: 1, detector: 0 }]);
  await butler.export({ directory: folder, transfer: "copy" }, (builder) => builder.saveDatasets(raws));
  writeFileSync(join(folder, "raw.yaml"), "{}");
}

async function act(repo: string, step: string, source: string, folder: string) {
  await using butler = await Butler.open(repo, { writeable: true });
  await using other = await Butler.open(source);
  const { registry } = butler;
  const newRef = async (type: string, dataId: object, id: string) =>
    new DatasetRef({
      datasetType: await butler.getDatasetType(type),
      dataId: { ...cam, ...dataId },
      run: "science/2",
      id,
    });
  if (step === "import") await butler.import({ directory: folder, transfer: "copy" });
  else if (step === "transfer") {
    const refs = await other.queryAllDatasets({ collections: ["science/1", "scratch"], findFirst: false });
    await butler.transferFrom(other, refs, { registerDatasetTypes: true, transferDimensions: true });
  } else if (step === "put") {
    await registry.registerRun("science/2");
    await butler.put({}, await newRef("calexp", { visit: 2, detector: 1 }, ids.put));
  } else if (step === "ingest") {
    const refs = await newRef("raw", { exposure: 10, detector: 1 }, ids.ingest);
    await butler.ingest([{ path: join(folder, "raw.yaml"), refs }]);
  } else if (step === "regions") {
    return registry.obsCoreTableManager!.updateExposureRegions("Cam", [
      [30, 0, region],
      [99, 0, region],
    ]);
  } else if (step === "tag") {
    await registry.registerCollection("public", "TAGGED");
    await registry.associate("public", await butler.queryAllDatasets({ collections: ["science/1", "raws"] }));
  } else if (step === "untag")
    await registry.disassociate("public", await butler.queryDatasets("coadd", { collections: "science/1" }));
  else if (step === "prune") {
    const refs = await butler.queryDatasets("raw", { collections: "raws", dataId: { ...cam, exposure: 20 } });
    await butler.pruneDatasets(refs, { purge: true, unstore: true });
  } else await butler.removeRuns("science/1");
  return null;
}

/** Sums of floats may differ in their last digits. */
const roughly = (row: object) =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [
      name,
      /^[st]_(ra|dec|fov|min|max)/.test(name) && value ? expect.closeTo(value, 9) : value,
    ]),
  );

const TAGGED = { collection_type: "TAGGED", collections: ["public"] };
const ROWS_OF_RUNS = { import: 3, transfer: 8, put: 9, ingest: 10, regions: 10, prune: 9, remove: 4 };
const ROWS_OF_TAGS = { import: 0, transfer: 0, tag: 8, regions: 8, untag: 7, prune: 6, remove: 2 };

const CASES = [
  ["SQLite", "runs", "we", {}, ROWS_OF_RUNS],
  ["PostgreSQL", "runs", "Python", {}, ROWS_OF_RUNS],
  ["PostgreSQL", "a tagged collection", "we", TAGGED, ROWS_OF_TAGS],
  ...(LONG ? [["SQLite", "a tagged collection", "Python", TAGGED, ROWS_OF_TAGS] as const] : []),
] as const;

it.each(CASES)(
  "keeps the table as Python does: on %s, for %s, where %s made it",
  async (engine, _, maker, settings, steps) => {
    const [source, folder, ours, theirs] = ["source", "export", "ours", "theirs"].map((name) =>
      join(scratch(), name),
    ) as string[];
    await makeSource(source!, folder!);
    const seed = () =>
      obsCoreSeed(
        settings,
        engine === "SQLite" ? {} : { db: SERVER, namespace: `n${Math.random().toString(36).slice(2)}` },
      );
    await ask("create", theirs, seed());
    if (maker === "Python") await ask("create", ours, seed());
    else await (await Butler.create(ours!, { config: seed() })).close();
    for (const [step, count] of Object.entries(steps)) {
      const result = await ask("act", theirs, step, source, folder, ids, Buffer.from(region.encode()).toString("hex"));
      expect(await act(ours!, step, source!, folder!), step).toEqual(result);
      const expected = await ask("contents", theirs);
      expect(expected.rows, step).toHaveLength(count);
      expect(await ask("contents", ours), step).toEqual({ ...expected, rows: expected.rows.map(roughly) });
    }
  },
);

it("copies the table into a snapshot of a PostgreSQL registry", async () => {
  const [source, folder, ours] = ["source", "export", "ours"].map((name) => join(scratch(), name)) as string[];
  await makeSource(source!, folder!);
  await using butler = await Butler.create(ours!, { config: obsCoreSeed({}, { db: SERVER, namespace: "snapshot" }) });
  await act(ours!, "transfer", source!, folder!);
  const [snapshot, site] = [await snapshotRepository(butler), scratch()];
  for (const name of ["butler.yaml", "gen3.sqlite3"])
    writeFileSync(join(site, name), await (await snapshot.open(name))!.read());
  await using copy = await Butler.open(site);
  const rows = await copy.registry.obsCoreTableManager!.query();
  expect(rows).toHaveLength(5);
  expect(rows).toEqual(expect.arrayContaining(await butler.registry.obsCoreTableManager!.query()));
});
