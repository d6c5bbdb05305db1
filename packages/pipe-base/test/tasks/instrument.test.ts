import { Butler, DataCoordinate, DimensionUniverse } from "@skybutler/daf-butler";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { Instrument, ObservationDimensionPacker, TaskConfig } from "../../src/index.ts";
import { registerBuiltinModules } from "../../src/internal.ts";
import { ProbeTask } from "../../src/testing/index.ts";
import { folderWith } from "../pipelines/helpers.ts";

class Toy extends Instrument {
  purpose = "SCIENCE";
  getName() {
    return "Toy";
  }
  records() {
    return {
      physical_filter: [{ name: "Toy-r", band: "r" }],
      detector: [{ id: 1, full_name: "A", purpose: this.purpose }],
      instrument: [{ detector_max: 4, visit_max: 100, exposure_max: 1000 }],
    };
  }
}

async function registered(className?: string) {
  const butler = await Butler.inMemory();
  onTestFinished(() => butler.close());
  await new Toy({ className }).register(butler.registry);
  return butler.registry;
}

describe("Instrument", () => {
  it("registers again without effect, and changes records only when asked", async () => {
    const registry = await registered();
    await new Toy().register(registry);
    const changed = Object.assign(new Toy(), { purpose: "GUIDE" });
    await expect(changed.register(registry)).rejects.toThrow(/purpose/);
    await changed.register(registry, { update: true });
    expect(await registry.query().dimensionRecords("detector").toArray()).toMatchObject([
      { instrument: "Toy", purpose: "GUIDE" },
    ]);
  });

  it("loads by its registered name only from known modules", async () => {
    registerBuiltinModules({ toys: async () => ({ Toy }) });
    expect(await Instrument.fromString("Toy", { registry: await registered("toys#Toy") })).toBeInstanceOf(Toy);
    const registry = await registered("./elsewhere.ts#Toy");
    await expect(Instrument.fromName("Toy", registry)).rejects.toThrow("neither built in nor an alias");
    await expect(Instrument.fromName("Other", registry)).rejects.toThrow('no instrument "Other"');
  });

  it("overrides configs from files, then from its table", async () => {
    const configPaths = [folderWith({ "probe.py": "config.salt = 3\nconfig.sleep = 2" })];
    const config = new TaskConfig(ProbeTask);
    await Object.assign(new Toy(), { configPaths, configOverrides: { probe: { salt: 4 } } }).applyConfigOverrides(
      "probe",
      config,
    );
    expect(config.values).toMatchObject({ salt: 4, sleep: 2 });
  });

  it("names collections", () => {
    const toy = new Toy();
    expect([
      toy.makeDefaultRawIngestRunName(),
      toy.makeUmbrellaCollectionName(),
      toy.makeUnboundedCalibrationRunName("x"),
    ]).toEqual(["Toy/raw/all", "Toy/defaults", "Toy/calib/x/unbounded"]);
    expect(new Toy({ collectionPrefix: "T" }).makeCuratedCalibrationRunName("2025-03-01T12:00:00")).toBe(
      "T/calib/curated/20250301T120000Z",
    );
    expect(Instrument.formatCollectionTimestamp("20250301T120000+0100")).toBe("20250301T110000Z");
    expect(Instrument.makeCollectionTimestamp()).toMatch(/^\d{8}T\d{6}Z$/);
  });
});

describe("ObservationDimensionPacker", () => {
  const universe = DimensionUniverse.default();
  const bare = DataCoordinate.standardize({ instrument: "Toy" }, { universe });

  it("takes its bounds from the instrument", async () => {
    const dataId = await (await registered()).expandDataId({ instrument: "Toy" });
    const packer = new ObservationDimensionPacker(dataId, { isExposure: false });
    expect(packer.packWithMaxBits({ visit: 7, detector: 3 })).toEqual([31n, 9]);
    expect([packer.universe, packer.dimensions.required]).toEqual([
      dataId.dimensions.universe,
      ["instrument", "detector", "visit"],
    ]);
    expect(new Toy().makeDimensionPacker(dataId, { isExposure: true }).maxBits).toBe(12);
    expect(() => packer.pack({ visit: 7, detector: 4 })).toThrow("detector 4 is outside");
    expect(() => packer.pack({ visit: -1, detector: 0 })).toThrow("visit -1 is outside");
    expect(() => packer.pack({ instrument: "Other", visit: 1, detector: 0 })).toThrow("cannot pack");
    expect(() => packer.unpack(400)).toThrow("outside");
  });

  it("takes its bounds from a task's config", () => {
    const config = ObservationDimensionPacker.ConfigClass.parse({ n_detectors: 4, n_observations: 8 });
    expect(new ObservationDimensionPacker(bare, { config, isExposure: true }).maxBits).toBe(5);
  });

  it("says what it lacks", () => {
    expect(() => new ObservationDimensionPacker(bare)).toThrow("isExposure");
    expect(() => new ObservationDimensionPacker(bare, { isExposure: true })).toThrow("detector_max");
  });

  it("round-trips ids beyond 2^53", () => {
    const id = DataCoordinate.standardize({ instrument: "Toy", exposure: 1 }, { universe });
    const packer = new ObservationDimensionPacker(id, { nDetectors: 205, nObservations: 2n ** 55n });
    const roundTrips = fc.property(fc.bigInt(0n, 2n ** 55n - 1n), fc.nat(204), (exposure, detector) => {
      const back = packer.unpack(packer.pack({ exposure, detector }));
      expect([BigInt(back.get("exposure")!), back.get("detector")]).toEqual([exposure, detector]);
    });
    fc.assert(roundTrips, { seed: 1 });
  });
});
