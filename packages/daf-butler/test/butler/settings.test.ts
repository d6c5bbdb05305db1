// Each setting of butler.yaml that changes what Python Butler does is followed, or refused by name.
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import {
  AstropyTable,
  Butler,
  ButlerConfig,
  checkRepository,
  DimensionUniverse,
  stringifyYaml,
  Table,
} from "../../src/index.ts";
import { withoutSecrets } from "../../src/internal.ts";
import { addType, emptyRepo, filesIn, repo, scratch, writeFile } from "./fixture.ts";

const PYTHON = "lsst.daf.butler";
const DATASETS = `${PYTHON}.registry.datasets.byDimensions.ByDimensionsDatasetRecordStorageManagerUUID`;
const OBSCORE = `${PYTHON}.registry.obscore._manager.ObsCoreLiveTableManager`;
const managers = (settings: object) => ({ registry: { managers: settings } });

/** Opens a repository through a second configuration, which lays `settings` over its own. */
async function through({ root }: Butler, settings: object) {
  const file = writeFile(
    join(root, "other.yaml"),
    stringifyYaml({ includeConfigs: join(root, "butler.yaml"), ...settings }),
  );
  const butler = await Butler.open(file, { run: "r" });
  onTestFinished(() => butler.close());
  return butler;
}

function setEnv(name: string, value: string) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

describe("dataset type overrides", () => {
  const SWAP = { source: { rename: "legacy_source" }, future_source: { rename: "source" } };
  async function overridden(overrides: object) {
    const plain = await emptyRepo({ run: "r" });
    for (const name of ["source", "future_source"]) {
      await addType(plain, name, []);
      await plain.put({ is: name }, name);
    }
    return { plain, butler: await through(plain, managers({ datasets: { cls: DATASETS, config: { overrides } } })) };
  }
  const names = async ({ registry }: Butler) => (await registry.queryDatasetTypes()).map(({ name }) => name).sort();

  it("rename a type in every lookup", async () => {
    const { butler } = await overridden(SWAP);
    expect(await names(butler)).toEqual(["legacy_source", "source"]);
    expect(await butler.get("source")).toEqual({ is: "future_source" });
    expect(await butler.get("legacy_source")).toEqual({ is: "source" });
    const [ref] = await butler.queryDatasets("source", { where: "source.run = 'r'" });
    expect((await butler.getDataset(ref!.id))!.datasetType.name).toBe("source");
    const { datasetTypes } = await butler.registry.getCollectionSummary("r");
    expect(datasetTypes.map(({ name }) => name).sort()).toEqual(["legacy_source", "source"]);
    await expect(butler.get("future_source")).rejects.toThrow('rename it to "source"');
  });

  it("write, transfer and remove the type that is meant", async () => {
    const { plain, butler } = await overridden(SWAP);
    await butler.registry.registerRun("s");
    await butler.put({ is: "new" }, "source", {}, { run: "s" });
    expect(await plain.get("future_source", {}, { collections: "s" })).toEqual({ is: "new" });
    const refs = await butler.queryDatasets("source", { collections: ["r", "s"], findFirst: false });
    const other = await emptyRepo();
    await other.transferFrom(butler, refs, { registerDatasetTypes: true });
    expect(await other.get("source", {}, { collections: "r" })).toEqual({ is: "future_source" });
    await butler.pruneDatasets(refs, { purge: true, unstore: true });
    await butler.registry.removeDatasetType("source");
    expect(await names(plain)).toEqual(["source"]);
    expect(filesIn(plain.root)).toEqual(["other.yaml", "r/source/source_r.yaml"]);
  });

  it("keep a type whose name was taken in sight, so that its files are not mistaken for strays", async () => {
    const { plain, butler } = await overridden({ future_source: SWAP.future_source });
    expect(await names(butler)).toEqual(["shadowed_source", "source"]);
    expect(await butler.get("source")).toEqual({ is: "future_source" });
    expect(await checkRepository(butler)).toMatchObject({ checked: 2, ok: true });
    await butler.removeRuns("r");
    expect(filesIn(plain.root)).toEqual(["other.yaml"]);
  });

  it("register a new type under its stored name, unless that or its class is unclear", async () => {
    const { plain, butler } = await overridden({ stored: { rename: "shown" }, open: { storageClass: "ArrowTable" } });
    await addType(butler, "shown", []);
    expect(await names(plain)).toEqual(["future_source", "source", "stored"]);
    await expect(addType(butler, "stored", [])).rejects.toThrow('rename it to "shown"');
    await expect(addType(butler, "open", [], "ArrowTable")).rejects.toThrow("replace its storage class");
  });

  it("replace a storage class, for old files and new ones", async () => {
    const { plain, butler } = await overridden({ stars: { storageClass: "AstropyTable" } });
    await addType(plain, "stars", [], "ArrowAstropy");
    await plain.put(Table.fromRows([{ a: 1 }]), "stars");
    expect((await butler.getDatasetType("stars")).storageClass).toBe("AstropyTable");
    const table = await butler.get("stars", {}, { storageClass: AstropyTable });
    await butler.registry.registerRun("s");
    expect(await butler.getURI(await butler.put(table, "stars", {}, { run: "s" }))).toMatch(/\.ecsv$/);
    expect((await plain.get<Table>("stars", {}, { collections: "s" })).toRows()).toEqual([{ a: 1 }]);
  });

  it.each([
    [{ a: { renam: "b" } }, 'Did you mean "rename"?'],
    [{ a: "b" }, "overrides.a must be a mapping"],
    [{ a: { rename: "b.c" } }, "overrides.a.rename must be a name"],
    [{ a: { rename: "c" }, b: { rename: "c" } }, 'both "a" and "b"'],
  ])("refuse %j", async (overrides, message) => {
    await expect(overridden(overrides)).rejects.toThrow(message);
  });
});

describe("a setting that is not implemented", () => {
  const chain = { cls: `${PYTHON}.datastores.chainedDatastore.ChainedDatastore`, datastores: [{ datastore: {} }] };
  it.each([
    [managers({ obscore: { cls: OBSCORE, config: { table_name: "obscore" } } }), "registry.managers.obscore"],
    [
      managers({ collections: `${PYTHON}.registry.collections.nameKey.NameKeyCollectionManager` }),
      "registry.managers.collections",
    ],
    [managers({ datasets: { cls: DATASETS, schema_version: "1.0.0" } }), "datasets.schema_version"],
    [managers({ datasets: { cls: DATASETS, overrides: {} } }), 'unknown key "overrides"'],
    [managers({ datasets: { cls: DATASETS, config: { overides: {} } } }), 'Did you mean "overrides"?'],
    [{ registry: { cls: "site.Registry" } }, "registry.cls"],
    [{ registry: { engines: { sqlite: "site.SqliteDatabase" } } }, "registry.engines.sqlite"],
    [{ registry: { db: "sqlite:///<butlerRoot>/a.db?uri=true" } }, "SQLite options"],
    [{ cls: `${PYTHON}.remote_butler.RemoteButler` }, "RemoteButler"],
    [{ remote_butler: { url: "https://example.org" } }, "remote_butler"],
    [{ run: "a" }, 'sets "run"'],
    [{ datastore: { cls: "site.FileDatastore" } }, "site.FileDatastore"],
    [{ datastore: { formatters: { a: { formatter: "x", parameter: {} } } } }, 'Did you mean "parameters"?'],
    [{ datastore: { constraints: { reject: "all" } } }, "Write [all]"],
    [{ datastore: { constraints: { rejects: ["all"] } } }, 'Did you mean "reject"?'],
    [{ datastore: { ...chain, datastore_constraints: [{}, {}] } }, "datastore_constraints"],
    [{ datastore: { root: "$SKYBUTLER_NOT_SET/a" } }, "$SKYBUTLER_NOT_SET"],
  ])("%j is refused before a repository is made", async (config, message) => {
    const root = join(scratch(), "repo");
    await expect(Butler.create(root, { config, override: true })).rejects.toThrow(message);
    expect(existsSync(join(root, "butler.yaml")) || existsSync(join(root, "gen3.sqlite3"))).toBe(false);
  });

  it("is left out, with a warning, if it is an ObsCore manager without a config", async () => {
    const onWarning = vi.fn();
    const { root } = await emptyRepo({ config: managers({ obscore: { cls: OBSCORE } }), onWarning });
    expect(readFileSync(join(root, "butler.yaml"), "utf8")).not.toContain("obscore");
    expect(onWarning).toHaveBeenCalledOnce();
  });

  it("stops only the operation that it would affect", async () => {
    const formatter = `${PYTHON}.formatters.packages.PackagesFormatter`;
    const butler = await through(await emptyRepo(), {
      datastore: { formatters: { versions: { formatter, parameters: { format: "pickle" } } } },
      repo_transfer_formats: { yaml: { export: "site.Exporter" } },
    });
    for (const name of ["versions", "others"]) await addType(butler, name, [], "Packages");
    await butler.put({ a: "1" }, "others");
    await expect(butler.put({ a: "1" }, "versions")).rejects.toThrow(/"format: pickle".*yaml or json/);
    await expect(butler.export({ directory: scratch() }, () => {})).rejects.toThrow(
      "repo_transfer_formats.yaml.export",
    );
  });
});

describe("settings that are followed", () => {
  it("a root may start with a variable, and must exist if create is false", async () => {
    const [plain, disk] = [await emptyRepo(), scratch()];
    setEnv("SKYBUTLER_DISK", disk);
    const datastore = { root: "$SKYBUTLER_DISK/files", create: false };
    await expect(through(plain, { datastore })).rejects.toThrow("datastore.create is false");
    mkdirSync(join(disk, "files"));
    const butler = await through(plain, { datastore });
    await addType(butler, "a", []);
    await butler.put({}, "a");
    expect(filesIn(disk)).toEqual(["files/r/a/a_r.yaml"]);
  });

  it("the keys beside registry.db fill in what its URL leaves out", async () => {
    const registry = {
      db: "postgresql://host",
      host: "other",
      port: 6543,
      username: "me",
      password: "a b&",
      database: "d",
    };
    const { registryLocation } = await ButlerConfig.fromData({ registry }, { root: "/repo" });
    expect(registryLocation).toBe("postgresql://host?user=me&password=a%20b%26&port=6543&dbname=d");
  });

  it("a site's dimensions.yaml gives a new repository its dimensions", async () => {
    const site = scratch();
    writeFile(
      join(site, "dimensions.yaml"),
      stringifyYaml({ ...DimensionUniverse.default().config, namespace: "site" }),
    );
    setEnv("DAF_BUTLER_CONFIG_PATH", site);
    expect((await emptyRepo()).dimensions.namespace).toBe("site");
  });

  it.each([
    ["{detector!s:0>3.3s}", "002"],
    ["{detector:#06b}", "0b0010"],
    ["{detector:+}", "+2"],
    ["{instrument:-^7}", "--Cam--"],
    ["{day_obs!s:.4}", "2025"],
    ["{day_obs:_d}", "20_250_302"],
    ["{exposure.exposure_time}", "30_0"],
    ["{exposure.exposure_time:.1e}", "3_0e+01"],
    ["{exposure.dark_time:.0f}", "30"],
    ["{instrument!r}", "'Cam'"],
    ["{visit!s:?0>2.2s}", ""],
  ])("a template writes %s as %j", async (field, expected) => {
    const butler = await repo({ config: { datastore: { templates: { frame: `{id}/{datasetType}_${field}` } } } });
    const [exposure] = await butler.queryDimensionRecords("exposure", { dataId: { exposure: 2 } });
    await butler.registry.insertDimensionData("exposure", [{ ...exposure, exposure_time: 30, dark_time: 30.5 }], {
      onConflict: "replace",
    });
    await addType(butler, "frame", ["exposure", "detector"]);
    const { id } = await butler.put({}, "frame", { exposure: 2, detector: 2 });
    expect(filesIn(butler.root)).toEqual([`${id}/frame${expected && `_${expected}`}.yaml`]);
  });

  it("a template's format must suit its value", async () => {
    const butler = await repo({ config: { datastore: { templates: { stats: "{id}/{instrument:03d}" } } } });
    await expect(butler.put({}, "stats", { detector: 1 })).rejects.toThrow("cannot write Cam as {instrument:03d}");
  });
});

describe("a password", () => {
  it.each([
    "postgresql+psycopg2://bob:hunter2@host:5432/db",
    "postgresql://bob:a/hunter2?@host/db",
    "postgresql://bob:a@hunter2@host/db",
    "postgresql://bob@azure:hunter2@host/db",
    "postgresql://bob:a 'b hunter2@host/db",
    "postgresql://host/db?sslmode=require&password=a@hunter2",
  ])("in %s is not dumped", async (db) => {
    const settings = { registry: { db, password: "hunter2" }, datastore: { root: "https://me:hunter2@host/files" } };
    const config = await ButlerConfig.fromData(settings, { root: "/repo" });
    for (const subset of [undefined, "registry", ".registry.db", ".datastore.root"]) {
      expect(config.dump({ subset })).toContain("host");
      expect(config.dump({ subset })).not.toContain("hunter2");
    }
  });

  it.each(["*hunter2", "!hunter2"])("such as %s is not quoted by the parser's error", async (password) => {
    const file = writeFile(join(scratch(), "butler.yaml"), `registry:\n  password: ${password}\n`);
    await expect(ButlerConfig.load(file)).rejects.toThrow(
      /:2:\d+: This line is not valid YAML. Put the password in single quotes.$/,
    );
  });

  it("may stand alone in a Redis URL", () => {
    expect(withoutSecrets("redis://hunter2@host:6379/1 and rediss://me:hunter2@host")).toBe(
      "redis://host:6379/1 and rediss://me@host",
    );
  });

  it("is not confused with a port, or with a profile", () => {
    for (const url of ["postgresql://host:5432/db?user=a@b", "s3://profile@tenant:bucket/key", "http://host:80/a@b"])
      expect(withoutSecrets(url)).toBe(url);
  });

  it.each([{}, { standalone: true }])("of the registry is not stored by create with %j", async (options) => {
    const [outfile, onWarning] = [join(scratch(), "out.yaml"), vi.fn()];
    await emptyRepo({ ...options, config: { registry: { password: "hunter2" } }, outfile, onWarning });
    expect(readFileSync(outfile, "utf8")).not.toContain("hunter2");
    expect(onWarning).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("PGPASSWORD"));
  });

  it("of a datastore is refused by create, and is no part of the datastore's name", async () => {
    const config = { datastore: { root: "https://me:hunter2@localhost/files" } };
    await expect(emptyRepo({ config, override: true })).rejects.toThrow("datastore.root holds a password");
    expect((await through(await emptyRepo(), config)).getDatastoreNames()).toEqual([
      "FileDatastore@https://me@localhost/files",
    ]);
  });
});
