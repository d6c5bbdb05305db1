import { join } from "node:path";
import { expect, it } from "vitest";
import { Butler } from "../../packages/daf-butler/src/index.ts";
import { peerRepo, SHARED, scratch, theirs } from "./peer.ts";

const ask = async (job) =>
  JSON.parse((await theirs("python", [join(import.meta.dirname, "oracles/exports.py"), JSON.stringify(job)])).stdout);

async function importInto(root, filename) {
  const butler = await Butler.create(root);
  await butler.import({ filename, transfer: "copy" });
  await butler.close();
}

it("imports real exports, old and new, to the same records as the peer", async () => {
  const folder = scratch();
  const cases = ["hsc-rc2-subset-v0", "hsc-rc2-subset", "lsstcam-subset"].map((name) => ({
    file: join(SHARED, "testdata/exports", `${name}.yaml`),
    ours: join(folder, `ours-${name}`),
    peers: join(folder, `peers-${name}`),
  }));
  for (const { file, ours } of cases) await importInto(ours, file);
  const described = await ask({
    import: cases.map(({ peers, file }) => [peers, file]),
    describe: cases.flatMap(({ ours, peers }) => [ours, peers]),
  });
  cases.forEach((_, at) => {
    expect(described[2 * at].length).toBeGreaterThan(10);
    expect(described[2 * at]).toEqual(described[2 * at + 1]);
  });
});

it("exchanges datasets, calibrations and chains with the peer, both ways", async () => {
  const [source, folder] = [await peerRepo("small"), scratch()];
  const at = (...parts) => join(folder, ...parts);
  const butler = await Butler.open(source, { writeable: true });
  const { registry } = butler;
  const [type] = (await registry.queryDatasetTypes()).filter(({ isCalibration }) => !isCalibration);
  const [ref] = await registry.query().datasets(type, "*", { findFirst: false }).toArray();
  // Names that have to survive as paths and as YAML.
  await registry.registerRun("2020-01-01", { doc: "Two\nlines: é" });
  await registry.registerCollection("yes", "TAGGED");
  await registry.associate("yes", [await butler.put({ a: 1 }, type, ref.dataId, { run: "2020-01-01" })]);
  await butler.export({ directory: at("our export") }, async (builder) => {
    for (const { name } of await registry.queryCollections()) builder.saveCollection(name);
    for (const each of await registry.queryDatasetTypes())
      builder.saveDatasets(await registry.query().datasets(each, "*", { findFirst: false }).toArray());
  });
  await butler.close();

  await ask({ export: [source, at("their export")] });
  await importInto(at("theirs-to-us"), at("their export/export.yaml"));
  const [expected, toUs, fromUs] = await ask({
    import: [
      [at("theirs-to-them"), at("their export/export.yaml")],
      [at("ours-to-them"), at("our export/export.yaml")],
    ],
    describe: [at("theirs-to-them"), at("theirs-to-us"), at("ours-to-them")],
  });
  expect(expected.filter((line) => line.includes("DatasetRef")).length).toBeGreaterThan(50);
  expect(toUs).toEqual(expected);
  expect(fromUs).toEqual(expected);
});
