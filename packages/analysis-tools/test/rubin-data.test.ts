import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  Butler,
  DatasetRef,
  DatasetType,
  isButlerError,
  openSource,
  parseTime,
  registerFormatter,
  sourceOfBytes,
  type Table,
} from "@skybutler/daf-butler";
import fc from "fast-check";
import { decode } from "fast-png";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { exportCutouts } from "../src/cutouts/index.ts";
import {
  type Exposure,
  ExposureF,
  FitsHeader,
  FitsImage,
  findPatches,
  type MaskImage,
  type ParentImage,
  type PixelBox,
  readCatalog,
  readFitsImage,
  registerAnalysisTools,
  renderPreview,
  SourceCatalog,
  Wcs,
} from "../src/index.ts";
import { footprintOf } from "../src/wcs/footprint.ts";
import * as files from "./rubin-files.ts";

const { TRUTH, PLACE, valuesIn } = files;
const BOX = { x: 1000, y: -50, width: 70, height: 60 };
const PART = { x: 1009, y: -33, width: 41, height: 25 };
const folder = mkdtempSync(join(tmpdir(), "rubin-data-"));
const butler = await Butler.create(join(folder, "repo"), { run: "run" });
afterAll(async () => {
  await butler.close();
  rmSync(folder, { recursive: true });
});

let count = 0;
/** Stores a value under a new dataset type, and gives its name. */
async function store(value: unknown, storageClass = "ExposureF") {
  const name = `type${count++}`;
  await butler.registerDatasetType(new DatasetType({ name, dimensions: butler.dimensions.empty, storageClass }));
  await butler.put(value, name);
  return name;
}

const readExposure = async (source: Parameters<typeof readCatalog>[0], parameters = {}) => {
  const input = source instanceof Uint8Array ? sourceOfBytes(source) : source;
  return (await ExposureF.formatter!.read(input, { storageClass: ExposureF, parameters })) as Exposure;
};

function expectPlanes({ bbox, image, mask, variance }: Exposure, box: PixelBox, tolerance = 0) {
  const misses = ({ pixels }: ParentImage, at: (x: number, y: number) => number) =>
    valuesIn(box, at).filter(
      (value, i) => !Object.is(value, pixels[i]) && !(Math.abs(value - pixels[i]!) <= tolerance),
    );
  expect([bbox, image.pixels.length]).toEqual([box, box.width * box.height]);
  expect([misses(image, TRUTH.image), misses(variance, TRUTH.variance)]).toEqual([[], []]);
  expect(mask.mask.bits).toEqual(files.BITS);
  expect(mask.mask.pixels.join()).toBe(valuesIn(box, TRUTH.mask).join());
}

it("says how to load the readers, and takes them as a storage class too", async () => {
  const name = await store(files.exposure({ box: BOX }));
  await expect(butler.get(name)).rejects.toThrow(/readers are not loaded. Import registerAnalysisTools/);
  expectPlanes(await butler.get(name, {}, { storageClass: ExposureF }), BOX);
});

describe("an exposure", () => {
  beforeAll(registerAnalysisTools);

  it.each<Omit<files.ExposureLayout, "box">>([
    { storage: "plain" },
    { storage: "lossless" },
    { storage: "lossless", tile: [16, 25], extensionName: "COMPRESSED_IMAGE" },
    { storage: "quantised" },
    { storage: "quantised", tile: [33, 7] },
    { storage: "lossless", isOld: true },
  ])("is read whole and in part: %o", async (layout) => {
    const name = await store(files.exposure({ box: BOX, ...layout }));
    // Rounding errs by half a step at most, and only if the dither is taken out again.
    const tolerance = layout.storage === "quantised" ? 0.501 * files.STEP : 0;
    expectPlanes(await butler.get(name), BOX, tolerance);
    const part = await butler.get<Exposure>(name, {}, { parameters: { bbox: PART } });
    expectPlanes(part, PART, tolerance);
    expect(part.wcs!.skyToPixel(PLACE.ra, PLACE.dec)).toEqual({ x: expect.closeTo(1030), y: expect.closeTo(-20) });
    for (const { header } of [part.image, part.mask, part.variance])
      expect(new Wcs(header).skyToPixel(PLACE.ra, PLACE.dec)).toEqual({ x: expect.closeTo(21), y: expect.closeTo(13) });
    const parameters = { bbox: { ...PART, x: 9, y: 17 }, origin: "LOCAL" };
    for (const plane of ["image", "mask", "variance"] as const)
      expect(await butler.get(`${name}.${plane}`, {}, { parameters })).toEqual(part[plane]);
  });

  it("follows the dither past the end of its sequence", async () => {
    const box = { x: 0, y: 0, width: 150, height: 140 };
    const part = { x: 100, y: 120, width: 50, height: 20 };
    const file = files.exposure({ box, storage: "quantised", tile: [150, 140] });
    expectPlanes(await readExposure(file, { bbox: part }), part, 0.501 * files.STEP);
  });

  it("gives each component alone and on the whole", async () => {
    const visit = { EXPTIME: 30, "DATE-AVG": "2024-11-09T06:12:33.123456789", TIMESYS: "TAI", "BORE-AIRMASS": 1.06 };
    const name = await store(files.exposure({ box: BOX, cards: { ...visit, EXPID: 2n ** 60n, BGMEAN: 12.5 } }));
    const whole = await butler.get<Exposure>(name);
    const date = parseTime("2024-11-09T06:12:33.123456789/tai");
    for (const [component, value] of Object.entries({
      bbox: BOX,
      xy0: { x: 1000, y: -50 },
      dimensions: { width: 70, height: 60 },
      filter: { band: "r", physical: "r_57" },
      photoCalib: { mean: 57.5, error: 0.25, isConstant: true },
      summaryStats: { psfSigma: 2, zeroPoint: NaN },
      visitInfo: expect.objectContaining({ exposureTime: 30, date, boresightAirmass: 1.06, darkTime: NaN }),
      id: 2n ** 60n,
      metadata: whole.metadata,
      apCorrMap: null,
    })) {
      expect([await butler.get(`${name}.${component}`), whole[component as keyof Exposure]]).toEqual([value, value]);
    }
    const keywords = ["BGMEAN", "BUNIT", "AR_HDU", "CRPIX1"];
    expect(keywords.map((keyword) => whole.metadata.get(keyword))).toEqual([12.5, "nJy", undefined, undefined]);
    await expect(butler.get(`${name}.psf`)).rejects.toThrow(/component "psf" is in a format of Rubin's own/);
    expect(() => Reflect.get(whole, "psf")).toThrow(/component "psf"/);
    const plain = await butler.get(name, {}, { storageClass: FitsImage });
    expect([plain.pixels, plain.mask, plain.variance]).toEqual([
      whole.image.pixels,
      whole.mask.mask,
      whole.variance.pixels,
    ]);
  });

  it("takes the calibration and the filter of an old file from its header", async () => {
    const cards = { FLUXMAG0: 10 ** (31.4 / 2.5), FILTER: "HSC-R" };
    const { photoCalib, filter } = await readExposure(files.exposure({ box: BOX, isOld: true, cards }));
    expect([photoCalib?.mean, filter?.physical]).toEqual([expect.closeTo(1, 9), "HSC-R"]);
  });

  it("says when its WCS is approximate, and refuses one that the header does not hold", async () => {
    const approximate = await readExposure(files.exposure({ box: BOX, wcs: "approximate" }));
    expect([approximate.wcs!.isApproximate, new Wcs(approximate.image.header).isApproximate]).toEqual([true, true]);
    expect((await readExposure(files.exposure({ box: BOX }))).wcs!.isApproximate).toBe(false);
    expect((await readExposure(files.exposure({ box: BOX, wcs: "none" }))).wcs).toBeNull();
    // The raw frame's rough WCS, left in the primary header, must not stand in for the true one.
    const name = await store(files.exposure({ box: BOX, wcs: "unheld", cards: files.wcsCards(BOX) }));
    await expect(butler.get(`${name}.wcs`)).rejects.toThrow(/component "wcs" is stored only in a format of Rubin's/);
    const unheld = await butler.get<Exposure>(name);
    expectPlanes(unheld, BOX);
    expect(() => unheld.wcs).toThrow(/component "wcs"/);
    expect(() => new Wcs(unheld.image.header)).toThrow(/no celestial WCS/);
  });

  it.each([
    [{ bbox: { x: 0, y: 0, width: 5, height: 5 } }, /70 x 60 pixels from \(1000, -50\).*origin: "LOCAL"/],
    [{ bbox: { ...BOX, width: 71 } }, /does not lie inside/],
    [{ bbox: [1000, -50, 5, 5] }, /is \{ x, y, width, height \}/],
    [{ bbox: { ...PART, x: 1009.5 } }, /in whole pixels/],
    [{ bbox: PART, origin: "local" }, /"PARENT" or "LOCAL"/],
    [{ amp: 3 }, /"amp" is not implemented/],
  ])("refuses the parameters %o", async (parameters, message) => {
    await expect(readExposure(files.exposure({ box: BOX, storage: "plain" }), parameters)).rejects.toThrow(message);
  });

  it("is not written from a value", async () => {
    await expect(store(await readExposure(files.exposure({ box: BOX })))).rejects.toThrow(/only Rubin's stack writes/);
  });

  it("is cut out over HTTP with little of its file", async () => {
    const box = { x: 900, y: -300, width: 400, height: 400 };
    const file = files.exposure({ box, tile: [50, 50] });
    let sent = 0;
    const server = createServer((request, response) => {
      const [start, last] = request.headers.range!.match(/\d+/g)!.map(Number) as [number, number];
      const bytes = file.subarray(start, last + 1);
      sent += bytes.length;
      response
        .writeHead(206, { "Content-Range": `bytes ${start}-${start + bytes.length - 1}/${file.length}` })
        .end(bytes);
    });
    await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => void server.close().closeAllConnections());
    const source = await openSource(`http://127.0.0.1:${(server.address() as AddressInfo).port}/exposure.fits`);
    expectPlanes(await readExposure(source, { bbox: PART }), PART);
    expect(sent).toBeLessThan(file.length / 2);

    // Of the image's 64 tiles, of about 8 KB each, the box touches one.
    let read = 0;
    const counting = {
      ...sourceOfBytes(file),
      async read(offset = 0, length = 0) {
        if (offset % 2880 !== 0) read += length;
        return file.subarray(offset, offset + length);
      },
    };
    await ExposureF.formatter!.readComponent!(counting, "image", {
      storageClass: ExposureF,
      parameters: { bbox: PART },
    });
    expect(read).toBeLessThan(10_000);
  });

  it("gives a lone plane with its origin, and keeps integers that a float would round", async () => {
    const box = { x: 5, y: -6, width: 2, height: 2 };
    const values = [1, 2 ** 24 + 1, -(2 ** 31) + 1, 4];
    const integers = await store(files.single(Int32Array.from(values), { box }), "Image");
    expect(await butler.get(integers)).toMatchObject({ xy0: { x: 5, y: -6 }, exactPixels: Float64Array.from(values) });
    const corner = await butler.get<ParentImage>(
      integers,
      {},
      { parameters: { bbox: { ...box, width: 1, height: 1 } } },
    );
    expect([corner.pixels, corner.exactPixels]).toEqual([Float32Array.of(1), undefined]);
    const flags = await store(files.single(Int32Array.from(values), { box }, files.BIT_CARDS), "Mask");
    expect((await butler.get<MaskImage>(flags)).mask).toEqual({ bits: files.BITS, pixels: Uint32Array.from(values) });
  });

  it("is previewed with its mask in colour", async () => {
    const file = files.exposure({ box: BOX });
    const { png, planes, binning } = await renderPreview(file);
    expect([binning, ...planes.map(({ name, isDrawn }) => `${name} ${isDrawn}`)]).toEqual([
      ...[1, "BAD true", "INEXACT_PSF false", "UNMASKEDNAN_OR_SO false"],
    ]);
    const flags = valuesIn(BOX, TRUTH.mask);
    expect(planes[0]!.share).toBe(flags.filter((value) => value & 1).length / flags.length);
    const { data } = decode(png);
    const isRed = (i: number) => {
      const at = 3 * ((59 - Math.floor(i / 70)) * 70 + (i % 70));
      return data[at]! > data[at + 2]!;
    };
    expect(flags.findIndex((value, i) => Boolean(value & 1) !== isRed(i))).toBe(-1);
    expect(decode((await renderPreview(file, { planes: [], longestSide: 35 })).png)).toMatchObject({
      channels: 1,
      width: 35,
    });
  });
});

const SOURCES = files.catalog(
  { flags: "10X", id: "1K", coord_ra: "1D", psf_flux: "1D", name: "4A", one: "1J", peaks: "1QJ", footprint: "1J" },
  [0, 1, 2].map((n) => [
    Buffer.of(n === 1 ? 128 : 0, n > 0 ? 64 : 0),
    ...[files.ints(2 ** 28, n), files.doubles(n / 10, 100 * n), files.text(`s${n}`, 4), files.ints(-n)],
    ...[files.ints(0, n, 0, 4 * n), files.ints(n + 1)],
  ]),
  {
    ...{ FLAGCOL: 1, TFLAG1: "calib_used", TFDOC1: "Used to calibrate", TFLAG10: "psf_flag", TCCLS3: "Angle" },
    ...{ TUNIT4: "nJy", TDOC4: "The flux", TCCLS6: "Array", TDOC8: "archive ID for Footprint", AFW_TYPE: "SOURCE" },
    ...{ ALIAS: ["best:slot_Psf", "slot_Psf:psf"], REFCAT_FORMAT_VERSION: 2 },
  },
  files.ints(9, 5, 6, 7),
);

describe("a catalogue", () => {
  beforeAll(registerAnalysisTools);

  it.each(["SourceCatalog", "SimpleCatalog", "ExposureCatalog"])("is a table, if it is a %s", async (storageClass) => {
    const table = await butler.get<Table>(await store(SOURCES, storageClass));
    expect(table.row(2)).toEqual({
      ...{ id: 2n ** 60n + 2n, coord_ra: 0.2, psf_flux: 200, name: "s2", one: [-2], peaks: [6, 7] },
      ...{
        calib_used: false,
        psf_flag: true,
        best_flux: 200,
        best_flag: true,
        slot_Psf_flux: 200,
        slot_Psf_flag: true,
      },
    });
    expect(table.column("calib_used")).toMatchObject({
      description: "Used to calibrate",
      values: [false, true, false],
    });
    expect(table.column("slot_Psf_flux")).toMatchObject({ unit: "nJy", values: Float64Array.of(0, 100, 200) });
    expect(table.column("coord_ra").unit).toBe("rad");
    expect(table.meta).toEqual({ REFCAT_FORMAT_VERSION: 2, aliases: { best: "slot_Psf", slot_Psf: "psf" } });
  });

  it("gives the columns and rows that are selected", async () => {
    const name = await store(SOURCES, "SourceCatalog");
    const select = async (parameters: Record<string, unknown>) =>
      (await butler.get<Table>(name, {}, { parameters })).toRows();
    expect(await select({ columns: ["slot_Psf_*", "peaks"], filters: [["calib_used", "==", true]] })).toEqual([
      { slot_Psf_flux: 100, slot_Psf_flag: true, peaks: [5] },
    ]);
    await expect(select({ columns: "psf_flx" })).rejects.toThrow(/no column "psf_flx".*psf_flux/);
    await expect(select({ columns: "footprint" })).rejects.toThrow(/"footprint" of each row is in a format of Rubin's/);
  });

  it("is left to a formatter that the program has registered itself", async () => {
    const standard = SourceCatalog.formatter!;
    onTestFinished(() => registerFormatter(standard));
    registerFormatter({ ...standard, read: async () => "mine" });
    registerAnalysisTools();
    expect(await butler.get(await store(SOURCES, "SourceCatalog"))).toBe("mine");
  });

  it("is told from the other objects of its formatter", async () => {
    await expect(butler.get(await store(SOURCES, "Camera"))).rejects.toThrow(/A Camera is in a format of Rubin's own/);
  });
});

it.each([
  ["exposure", files.exposure({ box: { ...BOX, width: 4, height: 3 }, storage: "quantised" }), readExposure],
  ["catalogue", SOURCES, readCatalog],
] as const)("reads or refuses a damaged %s", async (_, file, read) => {
  const cards = [...file.keys()].filter((at) => at % 80 === 0 && file[at + 8] === 61);
  const data = [...file.keys()].filter((at) => at % 2880 < 100 && file[at - (at % 2880) + 8] !== 61);
  const values = fc.constantFrom("0", "-1", "3", "2.5", "4000000000", "'1PJ'", "'9X'", "'a:a'", "F", "");
  const edits = fc.oneof(
    fc.tuple(
      fc.constantFrom(...cards).map((at) => at + 10),
      values.map((value) => Buffer.from(value.padEnd(70))),
    ),
    fc.tuple(
      fc.constantFrom(...data),
      fc.nat(255).map((byte) => Buffer.of(byte)),
    ),
  );
  const outcomes = new Set<string>();
  for (const [at, bytes] of fc.sample(edits, { seed: 1, numRuns: 150 })) {
    const damaged = Buffer.from(file);
    damaged.set(bytes, at);
    outcomes.add(
      await read(damaged).then(
        () => "read",
        (error) => (isButlerError(error) ? "refused" : error.stack),
      ),
    );
  }
  expect([...outcomes].sort()).toEqual(["read", "refused"]);
});

describe("on the sky", () => {
  /** Three patches side by side, which overlap by 10 pixels. */
  const PATCHES = [0, 1, 2].map((n) => ({ x: 930 + 60 * n, y: -50, width: 70, height: 60 }));
  const tract = new Wcs(
    new FitsHeader().with(files.wcsCards({ ...BOX, x: 0, y: 0 }) as Record<string, string | number>),
  );
  const placeOf = (x: number, y: number) => {
    const [ra, dec] = tract.pixelToSky(x, y)!;
    return { ra, dec };
  };
  const search = { size: 6, collections: ["run"] };

  beforeAll(async () => {
    registerAnalysisTools();
    const { registry } = butler;
    await registry.insertDimensionData("skymap", [{ name: "sky", hash: new Uint8Array(20) }]);
    const region = footprintOf(tract, { ...BOX, x: 930, width: 190 })!;
    await registry.insertDimensionData("tract", [{ skymap: "sky", id: 7, region }]);
    const patches = PATCHES.map((box, id) => ({ skymap: "sky", tract: 7, id, region: footprintOf(tract, box)! }));
    await registry.insertDimensionData("patch", patches);
    await registry.insertDimensionData("instrument", [{ name: "Cam" }]);
    const groups = ["a/b", "a b", "unsolved", "far"];
    await registry.insertDimensionData(
      "group",
      groups.map((name) => ({ instrument: "Cam", name })),
    );
    for (const [name, names, storageClass] of [
      ["deep_coadd", ["skymap", "tract", "patch"], "ExposureF"],
      ["coadd", ["skymap", "tract", "patch"], "FitsImage"],
      ["stack", ["instrument", "group"], "FitsImage"],
    ] as const) {
      await butler.registerDatasetType(
        new DatasetType({ name, dimensions: butler.dimensions.conform(names), storageClass }),
      );
    }
    for (const [patch, box] of PATCHES.entries()) {
      const [file, dataId] = [files.exposure({ box }), { skymap: "sky", tract: 7, patch }];
      await butler.put(file, "deep_coadd", dataId);
      await butler.put((await readExposure(file)).toFitsImage(), "coadd", dataId);
    }
    for (const group of groups) {
      const box = group === "far" ? { ...BOX, x: 5000 } : BOX;
      const image = await readFitsImage(files.exposure({ box, wcs: group === "unsolved" ? "none" : "exact" }));
      await butler.put(image, "stack", { instrument: "Cam", group });
    }
  });

  it("finds the patches at a place, the one that holds it best first", async () => {
    const patchesAt = async (x: number, radius = 0) =>
      (await findPatches(butler, { ...placeOf(x, -20), radius })).map(({ patch }) => patch);
    expect(await findPatches(butler, { ...PLACE, skymap: "sky" })).toEqual([{ skymap: "sky", tract: 7, patch: 1 }]);
    expect([await patchesAt(992), await patchesAt(997), await patchesAt(2000)]).toEqual([[0, 1], [1, 0], []]);
    expect(await patchesAt(1030, 5 / 3600)).toEqual([1, 2]);
    await expect(findPatches(butler, { ...PLACE, skymap: "ski" })).rejects.toThrow(
      'no skymap named "ski". It has sky.',
    );
    await expect(findPatches(butler, { ra: -28.1, dec: 153 })).rejects.toThrow("no place on the sky");
  });

  it.each(["deep_coadd", "coadd"])("completes a stamp of a %s from the next patch, and pads the rest", async (type) => {
    const out = join(folder, "coadds");
    const place = placeOf(1047.4, 4.4);
    const { stamps, sheets } = await exportCutouts(butler, type, out, { ...search, ...place });
    expect(stamps.map(({ ref, neighboursUsed }) => [ref.dataId.get("patch"), neighboursUsed])).toEqual([[1, 1]]);
    const { header, pixels, mask, variance } = await readFitsImage(readFileSync(stamps[0]!.path));
    const box = { x: 1033, y: -10, width: 30, height: 30 };
    const padded = (at: (x: number, y: number) => number, filler: number) =>
      valuesIn(box, (x, y) => (y < 10 ? at(x, y) : filler));
    expect([...pixels]).toEqual(padded(TRUTH.image, NaN));
    expect([...variance!]).toEqual(padded(TRUTH.variance, NaN));
    expect([[...mask!.pixels], mask!.bits]).toEqual([padded(TRUTH.mask, 2 ** 8), files.BITS]);
    expect(new Wcs(header).skyToPixel(place.ra, place.dec)).toEqual({
      x: expect.closeTo(14.4),
      y: expect.closeTo(14.4),
    });
    expect(["CRVAL1A", "CRPIX1A", "AR_HDU"].map((keyword) => header.get(keyword))).toEqual([1033, 1, undefined]);
    expect(decode(readFileSync(sheets[0]!)).width).toBeGreaterThan(216);
  });

  it("cuts our own stacks, which have no regions, and keeps the user's files", async () => {
    const out = join(folder, "stacks");
    const { stamps, skipped } = await exportCutouts(butler, "stack", out, { ...search, ...PLACE });
    expect(stamps.map(({ ref }) => ref.dataId.get("group"))).toEqual(["a b", "a/b"]);
    expect(skipped).toMatchObject([{ reason: expect.stringContaining("no celestial WCS"), isFailure: false }]);
    writeFileSync(stamps[0]!.path, "my notes");
    await exportCutouts(butler, "stack", out, { ...search, ...PLACE });
    expect(readFileSync(stamps[0]!.path.replace(/fits$/, "yours.fits"), "utf8")).toBe("my notes");
    expect(readdirSync(out).filter((name) => name.endsWith(".fits"))).toHaveLength(3);
  });

  it.each(["ExposureI", "FitsImage"])("keeps the integers of a %s that a float would round", async (storageClass) => {
    const at = (x: number, y: number) => 2 ** 24 + x + 3 * y;
    const file = files.single(Int32Array.from(valuesIn(BOX, at)), { box: BOX }, files.wcsCards(BOX));
    const [name, path] = [`counts_${storageClass}`, join(folder, `${storageClass}.fits`)];
    const datasetType = new DatasetType({ name, dimensions: butler.dimensions.empty, storageClass });
    await butler.registerDatasetType(datasetType);
    writeFileSync(path, file);
    await butler.ingest([{ path, refs: new DatasetRef({ datasetType, dataId: {}, run: "run" }) }]);
    const { stamps } = await exportCutouts(butler, name, join(folder, name), { ...search, ...placeOf(1047.4, 4.4) });
    const { image } = await readExposure(readFileSync(stamps[0]!.path));
    const box = { x: 1033, y: -10, width: 30, height: 30 };
    expect([...image.exactPixels!]).toEqual(valuesIn(box, (x, y) => (y < 10 ? at(x, y) : NaN)));
  });

  it("refuses a type without images, and a stamp too large to hold", async () => {
    const cut = (type: string, size: number) => exportCutouts(butler, type, folder, { ...search, ...PLACE, size });
    await expect(cut(await store(SOURCES, "SourceCatalog"), 6)).rejects.toThrow("which is a SourceCatalog");
    await expect(cut("deep_coadd", 3600)).rejects.toThrow("Ask for a smaller size");
    await expect(cut("deep_coadd", 0)).rejects.toThrow("arcseconds above 0");
  });
});
