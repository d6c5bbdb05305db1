import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import {
  Bytes,
  defineStorageClass,
  type Formatter,
  getStorageClass,
  jsonFormatter,
  readText,
  registerStorageClass,
  StructuredDataList,
} from "../../src/index.ts";
import { canConvert, componentStorageClass, parseLogRecords, stringifyLogRecords } from "../../src/internal.ts";
import { addType, filesIn, refOf, repo, scratch, writeFile } from "./fixture.ts";

type Series = { title: Record<string, unknown>; points: number[] };
const Series = defineStorageClass<Series>({
  name: "Series",
  pytype: "dict",
  formatter: jsonFormatter,
  components: { title: "StructuredDataDict", points: "StructuredDataList" },
  derivedComponents: { length: "int" },
  parameters: ["first"],
  is: (value) => Array.isArray((value as Series).points),
  converters: { StructuredDataList: (points: number[]) => ({ title: {}, points }) },
  getComponent: (series, name) => (name === "length" ? series.points.length : series[name as keyof Series]),
  applyParameters: (series, { first }) => ({ ...series, points: series.points.slice(0, Number(first)) }),
});
const Total = defineStorageClass<number>({
  name: "Total",
  converters: { Series: ({ points }: Series) => points.reduce((a, b) => a + b) },
});
const series = { title: { text: "flux" }, points: [1, 2, 3] };

describe.each([false, true])("a composite, disassembled: %s", (apart) => {
  it("is read whole, by component, with parameters and converted", async () => {
    const config = { datastore: { composites: { disassembled: { Series: apart } } } };
    const butler = await repo({ config, storageClasses: [Series] });
    await addType(butler, "curve", [], "Series");
    const ref = await butler.put(series, "curve");
    expect(filesIn(butler.root)).toEqual(
      apart
        ? ["run/1/curve.points/curve_points_run_1.yaml", "run/1/curve.title/curve_title_run_1.yaml"]
        : ["run/1/curve/curve_run_1.json"],
    );
    expect(await butler.get(ref)).toEqual(series);
    expect(await butler.get("curve.points")).toEqual([1, 2, 3]);
    expect(await butler.get("curve.length", {}, { parameters: { first: 2 } })).toBe(2);
    expect(await butler.get(ref, { storageClass: Total, parameters: { first: 2 } })).toBe(3);
    const handle = await butler.getDeferred("curve", {}, { parameters: { first: 1 } });
    expect(await handle.get({ component: "points" })).toEqual([1]);
    expect(Object.keys((await butler.getURIs(ref)).components).sort()).toEqual(apart ? ["points", "title"] : []);
    expect(await butler.getURI("curve.title")).toMatch(apart ? /curve_title_run_1.yaml$/ : /curve_run_1.json$/);
    await expect(butler.get("curve.point")).rejects.toThrow('Did you mean "points"');
    await expect(butler.get(ref, { parameters: { frist: 1 } })).rejects.toThrow('Did you mean "first"');
    await expect(butler.get(ref, { storageClass: StructuredDataList })).rejects.toThrow("cannot be read as");
    await expect(butler.put([], "curve.points")).rejects.toThrow("is a component");
    await butler.pruneDatasets([ref], { purge: true, unstore: true });
    expect(filesIn(butler.root)).toEqual([]);
  });
});

describe("storage classes", () => {
  it("convert what is put, and refuse what cannot be", async () => {
    const butler = await repo({ storageClasses: [Series] });
    await addType(butler, "curve", ["detector"], "Series");
    await butler.put([4], "curve", { detector: 0 });
    await butler.put([5], (await refOf(butler, "curve", { detector: 1 })).withStorageClass("StructuredDataList"));
    expect(await butler.get("curve", { detector: 1 })).toEqual({ title: {}, points: [5] });
    await expect(butler.put("text", "stats", { detector: 0 })).rejects.toThrow("holds a StructuredDataDict");
    await expect(butler.put(undefined, "stats", { detector: 0 })).rejects.toThrow("given undefined");
    expect(filesIn(butler.root)).toHaveLength(2);
  });

  it("take a user's formatter, which may stream and read ranges", async () => {
    const formatter: Formatter<string[]> = {
      name: "mine.Lines",
      extension: ".lines",
      *write(lines) {
        for (const line of lines) {
          if (line === "bad") throw new Error("cannot write that");
          yield new TextEncoder().encode(`${line}\n`);
        }
      },
      read: async (source) => (await readText(source)).trimEnd().split("\n"),
      readComponent: async (source) => (await source.read(0, 1))[0],
    };
    registerStorageClass(defineStorageClass({ name: "Lines", formatter, derivedComponents: { initial: "int" } }));
    const butler = await repo();
    await addType(butler, "poem", [], "Lines");
    await expect(butler.put(["a", "bad"], "poem")).rejects.toThrow("cannot write that");
    expect(filesIn(butler.root)).toEqual([]);
    await butler.put(["a", "b"], "poem");
    expect([await butler.get("poem"), await butler.get("poem.initial")]).toEqual([["a", "b"], 97]);
    expect(readFileSync(join(butler.root, "butler.yaml"), "utf8")).toContain("Lines:\n    pytype: object");
  });

  it("keep datasets that only Python can parse, as bytes", async () => {
    const butler = await repo();
    await addType(butler, "calexp", ["detector"], "ExposureF");
    await addType(butler, "skyMap", [], "SkyMap");
    const path = writeFile(join(scratch(), "x.fits.fz"), "SIMPLE");
    const [ref] = await butler.ingest([{ path, refs: await refOf(butler, "calexp", { detector: 0 }) }]);
    await butler.put(Uint8Array.of(128), "skyMap");
    expect(filesIn(butler.root)).toEqual([
      "run/1/calexp/calexp_Cam_D0_run_1.fits.fz",
      "run/1/skyMap/skyMap_run_1.pickle",
    ]);
    expect(new TextDecoder().decode(await butler.get(ref!, { storageClass: Bytes }))).toBe("SIMPLE");
    expect(await (await butler.openSource(ref!)).read(4, 9)).toEqual(new TextEncoder().encode("LE"));
    expect(await butler.getBytes("skyMap")).toEqual(Uint8Array.of(128));
    await expect(butler.get(ref!)).rejects.toThrow("fetch the file with getBytes");
    await expect(butler.get("skyMap")).rejects.toThrow("pickle, which is never read");
    expect((await butler.getDatasetType("calexp.image")).storageClass).toBe("ImageF");
  });

  it("know how Rubin's classes relate", () => {
    expect(componentStorageClass("ExposureF", "wcs")).toBe("Wcs");
    expect([canConvert("ExposureF", "Exposure"), canConvert("Exposure", "ExposureF")]).toEqual([true, false]);
    expect([canConvert("DataFrame", "ArrowAstropy"), canConvert("TaskMetadata", "StructuredDataDict")]).toEqual([
      true,
      true,
    ]);
    expect(canConvert("Wcs", "Psf")).toBe(false);
    expect(() => getStorageClass("ExposureG")).toThrow("Did you mean");
  });

  it("read every form of a log", () => {
    const record = { name: "task", message: "hi", levelno: 20 };
    const line = JSON.stringify(record);
    expect(parseLogRecords(`[${line}]`)).toEqual({ records: [record], extra: {} });
    const streamed = parseLogRecords(`${line}\n${line}\n###EXTRA###\n{"attempts": 2}`);
    expect(streamed).toEqual({ records: [record, record], extra: { attempts: 2 } });
    expect(parseLogRecords(stringifyLogRecords(streamed))).toEqual(streamed);
    expect(parseLogRecords("")).toEqual({ records: [], extra: {} });
  });
});
