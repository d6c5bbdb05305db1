import { existsSync, lstatSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  ArrowAstropy,
  Butler,
  ConvexPolygon,
  DatasetType,
  exportCalibrations,
  formatTime,
  Table,
  Timespan,
} from "../../src/index.ts";

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "skybutler-exports-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

async function newButler() {
  const butler = await Butler.create(join(scratch(), "repo"));
  onTestFinished(() => butler.close());
  return butler;
}

const instrument = "Cam";
const validity = new Timespan("2020-01-01T00:00:00.123456789", null);
const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => !lstatSync(join(folder, name)).isDirectory());
const recordsOf = (butler, element) => butler.registry.query().dimensionRecords(element).toArray();

async function filled() {
  const butler = await newButler();
  const { registry } = butler;
  const observation = { instrument, physical_filter: "y", day_obs: 20200101, exposure_time: 30, timespan: validity };
  const region = ConvexPolygon.fromDegrees([
    [359, 0],
    [1, 0],
    [0, 1],
  ]);
  for (const [element, records] of Object.entries({
    instrument: [{ name: instrument }],
    physical_filter: [{ instrument, name: "y", band: "y" }],
    detector: [
      { instrument, id: 1, full_name: "1_53" },
      { instrument, id: 2, full_name: "unused" },
    ],
    day_obs: [{ instrument, id: 20200101 }],
    group: [{ instrument, name: "2020-01-01" }],
    visit_system: [{ instrument, id: 0, name: "one" }],
    exposure: [{ ...observation, id: 2n ** 60n + 1n, obs_id: "no", group: "2020-01-01" }],
    visit: [{ ...observation, id: 5, name: "5", region }],
    visit_definition: [{ instrument, visit: 5, exposure: 2n ** 60n + 1n }],
    visit_system_membership: [{ instrument, visit: 5, visit_system: 0 }],
  })) {
    await registry.insertDimensionData(element, records);
  }
  const define = (name, dimensions, storageClass, isCalibration) =>
    butler.registerDatasetType(
      new DatasetType({ name, dimensions: registry.universe.conform(dimensions), storageClass, isCalibration }),
    );
  await define("bias", ["detector"], "StructuredDataDict", true);
  await define("stars", ["visit"], ArrowAstropy, false);
  await registry.registerRun("run/1", { doc: "First: a run.\nOf two lines." });
  const bias = await butler.put({ level: 3 }, "bias", { instrument, detector: 1 }, { run: "run/1" });
  const stars = await butler.put(
    Table.fromRows([{ id: 1, flux: 2.5 }]),
    "stars",
    { instrument, visit: 5 },
    { run: "run/1" },
  );
  for (const [name, type] of [
    ["calib", "CALIBRATION"],
    ["best", "TAGGED"],
    ["all", "CHAINED"],
  ])
    await registry.registerCollection(name, type);
  await registry.certify("calib", [bias], validity);
  await registry.associate("best", [stars]);
  await registry.setCollectionChain("all", ["calib", "best"]);
  const saveAll = (builder) => {
    builder.saveDatasets([stars, bias, bias]);
    for (const name of ["all", "calib", "best"]) builder.saveCollection(name);
  };
  return { butler, bias, stars, saveAll };
}

describe("export and import", () => {
  it.each([
    ["auto", "auto"],
    ["copy", "move"],
    ["relsymlink", "copy"],
    ["hardlink", "symlink"],
    ["direct", "direct"],
  ])("carry everything over by %s, then %s", async (out, into) => {
    const [{ butler, stars, saveAll }, target, directory] = [await filled(), await newButler(), join(scratch(), "new")];
    await butler.export({ directory, transfer: out }, saveAll);
    const summary = await target.import({ directory, transfer: into });

    expect(summary.refs.map((ref) => ref.datasetType.name)).toEqual(["bias", "stars"]);
    expect(await target.get("bias", { instrument, detector: 1 }, { collections: ["all"], timespan: validity })).toEqual(
      { level: 3 },
    );
    expect((await target.findDataset("stars", { instrument, visit: 5 }, { collections: ["best"] })).id).toBe(stars.id);
    expect((await target.registry.queryDatasetAssociations("bias", "calib"))[0].timespan).toEqual(validity);
    expect(await target.registry.getCollection("run/1")).toMatchObject({ doc: "First: a run.\nOf two lines." });
    // A visit brings its definitions, system memberships and exposures.
    for (const element of [
      "visit",
      "visit_definition",
      "visit_system_membership",
      "visit_system",
      "exposure",
      "group",
    ]) {
      expect(await recordsOf(target, element)).toEqual(await recordsOf(butler, element));
    }
    expect(await recordsOf(target, "detector")).toMatchObject([{ full_name: "1_53" }]);
    expect(filesUnder(directory)).toHaveLength(into === "move" || out === "direct" ? 1 : 3);
  });

  it("leave the repository and the export as they were when the last step fails", async () => {
    const [{ butler, saveAll }, target, directory] = [await filled(), await newButler(), scratch()];
    const { path } = await butler.export({ directory }, saveAll);
    const before = [filesUnder(target.root), filesUnder(directory)];
    writeFileSync(
      path,
      `${readFileSync(path, "utf8")}- {type: associations, collection: best, collection_type: TAGGED, dataset_ids: [7]}\n`,
    );
    await expect(target.import({ directory, transfer: "move" })).rejects.toThrow(
      "neither it nor the repository has that dataset",
    );
    expect([filesUnder(target.root), filesUnder(directory)]).toEqual(before);
    expect([
      await target.registry.queryCollections(),
      await target.registry.queryDatasetTypes(),
      await recordsOf(target, "instrument"),
    ]).toEqual([[], [], []]);
  });

  it("touch no file outside the export's folder", async () => {
    const [{ butler, bias }, target, directory] = [await filled(), await newButler(), scratch()];
    const { path } = await butler.export({ directory, transfer: "direct" }, (builder) => builder.saveDatasets([bias]));
    await expect(target.import({ directory, transfer: "move" })).rejects.toThrow("will not be moved");
    const content = readFileSync(path, "utf8").replace(/path: .*/, "path: a/../../secret.yaml");
    await expect(target.import({ directory, content })).rejects.toThrow("leads out of its folder");
    expect(await butler.stored(bias)).toBe(true);
  });

  it("refuse to overwrite files, and write nothing if one is missing", async () => {
    const [{ butler, stars, saveAll }, first, second] = [await filled(), scratch(), scratch()];
    await butler.export({ directory: first }, saveAll);
    await expect(butler.export({ directory: first }, saveAll)).rejects.toThrow("exists already");
    await expect(butler.export({ directory: second, transfer: "move" }, saveAll)).rejects.toThrow(
      "not a transfer mode for export",
    );
    rmSync(new URL(await butler.getURI(stars), "file://"));
    await expect(butler.export({ directory: second }, saveAll)).rejects.toThrow("stars");
    expect(readdirSync(second)).toEqual([]);
  });

  it("save only the elements asked for", async () => {
    const [{ butler }, target, filename] = [await filled(), await newButler(), join(scratch(), "records.yaml")];
    await butler.export({ filename }, (builder) => {
      builder.saveDataIds([{ instrument, visit: 5 }], { elements: ["instrument", "physical_filter"] });
      builder.saveDimensionData("detector", [{ instrument, id: 9, full_name: "new" }]);
    });
    expect(await target.import({ filename, skipDimensions: ["physical_filter"] })).toMatchObject({ records: 2 });
    expect(await target.import({ filename })).toMatchObject({ records: 1 });
  });

  it("carry calibrations with their chains", async () => {
    const [{ butler, bias }, target, directory] = [await filled(), await newButler(), join(scratch(), "calibs")];
    expect((await exportCalibrations(butler, directory, { collections: ["all"] })).map((ref) => ref.id)).toEqual([
      bias.id,
    ]);
    await expect(exportCalibrations(butler, directory)).rejects.toThrow("exists already");
    await target.import({ directory });
    expect(await target.registry.getCollection("all")).toMatchObject({ children: ["calib", "best"] });
    expect(existsSync(join(target.root, "run/1/bias"))).toBe(true);
  });

  it("name the line of a mistake", async () => {
    const target = await newButler();
    const read = (content) => target.import({ content, filename: "e.yaml" });
    await expect(read("version: 2.0.0\ndata: []\n")).rejects.toThrow("e.yaml:1: This export has format version 2.0.0");
    await expect(read("version: 0\ndata:\n- type: run\n  name: a\n- type: run\n")).rejects.toThrow(
      'e.yaml:5: "name" is missing',
    );
    await expect(read("version: 0\ndata:\n- !uuid x\n")).rejects.toThrow("e.yaml:3:");
    await expect(read("version: 0\ndata:\n- {type: dimension, element: vist, records: []}\n")).rejects.toThrow(
      'Did you mean "visit"',
    );
    await expect(read("a: 1\n")).rejects.toThrow("not a Butler export");
  });

  it("migrate the oldest universe", async () => {
    const [target, warnings] = [await newButler(), []];
    const common = "instrument: C, physical_filter: f, datetime_begin: 2014-11-18 23:59:47.112001, datetime_end: null";
    const content = `version: 0
data:
- {type: dimension, element: instrument, records: [{name: C}]}
- {type: dimension, element: physical_filter, records: [{instrument: C, name: f, band: r}]}
- {type: dimension, element: visit_system, records: [{instrument: C, id: 0, name: s}]}
- {type: dimension, element: visit, records: [{${common}, id: 1, name: v, visit_system: 0, seeing: 0.7}]}
- {type: dimension, element: exposure, records: [{${common}, id: 2, obs_id: e, day_obs: 20141118, group_name: g, group_id: 4}]}
- {type: dimension, element: visit_definition, records: [{instrument: C, visit_system: 0, exposure: 2, visit: 1}]}
- {type: run, name: old}
- {type: dataset_type, name: image, dimensions: [instrument, visit_system, visit], storage_class: ExposureF}
- {type: dataset, dataset_type: image, run: old, records: [{dataset_id: 12, data_id: {instrument: C, visit: 1}}]}
`;
    const { refs } = await target.import({ content, onWarning: (message) => warnings.push(message) });
    const [visit] = await recordsOf(target, "visit");
    expect([visit.day_obs, formatTime(visit.timespan.begin)]).toEqual([20141119, "2014-11-19T00:00:22.112001"]);
    expect(await recordsOf(target, "visit_system_membership")).toEqual([
      { instrument: "C", visit_system: 0, visit: 1 },
    ]);
    expect(await recordsOf(target, "exposure")).toMatchObject([{ group: "g", day_obs: 20141118 }]);
    expect(refs[0].datasetType.dimensions.required).toEqual(["instrument", "visit"]);
    expect(await target.getDataset("28280d11-adc8-3321-ab2a-2283fbfcc184")).toBeDefined();
    expect(warnings).toEqual([expect.stringContaining("no timespan")]);
  });
});

it("reads a stored table's components and columns", async () => {
  const { butler } = await filled();
  const get = (name, options) => butler.get(name, { instrument, visit: 5 }, { collections: ["best"], ...options });
  expect([await get("stars.rowcount"), await get("stars.columns")]).toEqual([1, ["id", "flux"]]);
  expect(await get("stars.schema")).toEqual([
    { name: "id", type: "int64" },
    { name: "flux", type: "float64" },
  ]);
  expect((await get("stars", { storageClass: "DataFrame", parameters: { columns: "f*" } })).toRows()).toEqual([
    { flux: 2.5 },
  ]);
});
