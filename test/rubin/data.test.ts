// Exposures and catalogues that Rubin's stack wrote must read here as they read there.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import {
  type Exposure,
  ExposureF,
  findPatches,
  type Mask,
  type ParentImage,
  type PixelBox,
  readFitsImage,
  registerAnalysisTools,
  Wcs,
} from "../../packages/analysis-tools/dist/index.js";
import { Butler, openSource, parseTime, type Table } from "../../packages/daf-butler/dist/index.js";
import { ROOT, run } from "../programs.ts";

/** `image`, `mask` and `variance` name files of doubles. Each of `places` is x, y, RA and Dec. */
interface Pixels {
  bbox: PixelBox;
  image?: string;
  mask?: string;
  variance?: string;
  bits?: Record<string, number>;
  places?: [number, number, number, number][];
}
interface Field {
  name: string;
  unit: string;
  description: string;
  isAngle: boolean;
  values: unknown[];
}
interface Expected {
  images: { type: string; id: string; whole: Pixels; part: Pixels }[];
  real: { path: string; part: Pixels }[];
  catalogs: { type: string; id: string; columns: Field[]; aliases: Record<string, string> }[];
  patches: { place: [number, number]; patches: number[] }[];
}

const folder = mkdtempSync(join(tmpdir(), "skybutler-rubin-"));
const bin = (await run("bash", [resolve(ROOT, "../shared/peer/rubin/install")])).stdout.trim();
await run(join(bin, "python"), [join(import.meta.dirname, "write_data.py"), folder]);
const expected: Expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
registerAnalysisTools();
const butler = await Butler.open(join(folder, "repo"), { collections: "run" });
afterAll(async () => {
  await butler.close();
  rmSync(folder, { recursive: true });
});

const doubles = (name: string) => new Float64Array(new Uint8Array(readFileSync(join(folder, name))).buffer);
const refOf = async (id: string) => (await butler.registry.getDatasets([id]))[0]!;

function expectPixels({ pixels, exactPixels }: ParentImage, name: string, isExact: boolean) {
  const wanted = doubles(name);
  const found = exactPixels ?? pixels;
  const differs = (value: number, i: number) => !Object.is(isExact ? value : Math.fround(value), found[i]);
  expect([found.length, wanted.findIndex(differs)]).toEqual([wanted.length, -1]);
}

/** The stack renumbers the planes of a mask as it reads it, so they are compared by name. */
function expectFlags({ bits, pixels }: Mask, { mask, bits: wantedBits }: Pixels) {
  const wanted = doubles(mask!);
  expect(Object.keys(wantedBits!)).toEqual(expect.arrayContaining(Object.keys(bits)));
  for (const [name, bit] of Object.entries(wantedBits!)) {
    const isSet = (i: number) => (name in bits ? (pixels[i]! >>> bits[name]!) & 1 : 0);
    expect(
      wanted.findIndex((flags, i) => ((flags >>> bit) & 1) !== isSet(i)),
      name,
    ).toBe(-1);
  }
}

function expectPlaces(wcs: Wcs, places: Pixels["places"], { x: x0, y: y0 } = { x: 0, y: 0 }) {
  expect(places).toHaveLength(4);
  for (const [x, y, ra, dec] of places!) {
    const found = wcs.skyToPixel(ra, dec)!;
    expect(Math.hypot(found.x + x0 - x, found.y + y0 - y)).toBeLessThan(0.01);
  }
}

function expectValue(value: Exposure | ParentImage, wanted: Pixels, isExact = false) {
  const image = "image" in value ? value.image : value;
  expect({ ...image.xy0, width: image.width, height: image.height }).toEqual(wanted.bbox);
  if (wanted.image) expectPixels(image, wanted.image, isExact);
  if (wanted.mask) expectFlags("image" in value ? value.mask.mask : value.mask!, wanted);
  if (wanted.variance) expectPixels((value as Exposure).variance, wanted.variance, false);
}

describe.each(expected.images)("$type $whole.bbox", ({ type, id, whole, part }) => {
  it("has the stack's pixels, flags and positions, whole and cut out", async () => {
    const ref = await refOf(id);
    for (const [wanted, parameters] of [[whole, {}] as const, [part, { bbox: part.bbox }] as const]) {
      const value = await butler.get<Exposure>(ref, { parameters });
      expectValue(value, wanted, type === "integers");
      if (!wanted.places) continue;
      if (type.endsWith("_parts") || ref.dataId.get("visit") === 3) {
        expect(() => value.wcs).toThrow(/component "wcs" is stored only in a format of Rubin's own/);
        continue;
      }
      expectPlaces(value.wcs!, wanted.places);
      expectPlaces(new Wcs(value.image.header), wanted.places, value.xy0);
      expect(value.wcs!.isApproximate).toBe(ref.dataId.get("visit") === 4);
    }
  });
});

it.each(expected.real)("reads a part of $path", async ({ path, part }) => {
  const context = { storageClass: ExposureF, parameters: { bbox: part.bbox } };
  expectValue((await ExposureF.formatter!.read(await openSource(path), context)) as Exposure, part);
});

it.each(["visit_image", "visit_parts"])("reads each component of a %s", async (type) => {
  const dataId = { instrument: "Cam", visit: 2, detector: 0 };
  const close = (value: number) => expect.closeTo(value, 9);
  const components = {
    bbox: { x: -20, y: 35, width: 150, height: 120 },
    xy0: { x: -20, y: 35 },
    dimensions: { width: 150, height: 120 },
    filter: { band: "r", physical: "r_57" },
    photoCalib: { mean: close(2), error: 0.01, isConstant: false },
    summaryStats: expect.objectContaining({ psfSigma: 2, zeroPoint: 31.4, psfArea: NaN }),
    id: 2n ** 60n + 2n,
    visitInfo: {
      ...{ id: 2, date: parseTime("2024-11-09T06:12:33.123456789/tai"), exposureTime: 30, darkTime: 30.5, ut1: NaN },
      ...{ era: close(12.5), boresightRa: close(53.1), boresightDec: close(-28.1), boresightAz: close(100) },
      ...{ boresightAlt: close(70), boresightAirmass: 1.06, boresightRotAngle: close(33), rotType: "SKY" },
      ...{ longitude: close(-70.75), latitude: close(-30.24), elevation: 2663, airTemperature: 11.5 },
      ...{ airPressure: 74000, humidity: 30, focusZ: NaN, instrumentLabel: "Cam", observationType: "science" },
      ...{ scienceProgram: "BLOCK-320", observationReason: "", object: "ECDFS", hasSimulatedContent: false },
    },
  };
  const exposure = await butler.get(type, dataId, { storageClass: ExposureF });
  for (const [name, value] of Object.entries(components)) {
    expect(await butler.get(`${type}.${name}`, dataId), name).toEqual(value);
    expect(exposure[name as keyof Exposure], name).toEqual(value);
  }
  for (const name of ["image", "mask", "variance", "metadata"] as const)
    expect(await butler.get(`${type}.${name}`, dataId), name).toEqual(exposure[name]);
  expect(["BGMEAN", "LSST ISR UNITS", "BUNIT"].map((key) => exposure.metadata.get(key))).toEqual([
    12.5,
    "electron",
    "nJy",
  ]);
  await expect(butler.get(`${type}.psf`, dataId)).rejects.toThrow(/component "psf" is in a format of Rubin's own/);
  expect(await butler.get(`${type}.apCorrMap`, dataId)).toBeNull();
});

it.each(expected.catalogs)("reads the catalogue $type", async ({ id, columns, aliases }) => {
  const table = await butler.get<Table>(await refOf(id));
  const asJson = (cell: unknown): unknown => {
    if (Array.isArray(cell)) return cell.map(asJson);
    return typeof cell === "bigint" || (typeof cell === "number" && !Number.isFinite(cell)) ? String(cell) : cell;
  };
  expect(table.columnNames.slice(0, columns.length)).toEqual(columns.map(({ name }) => name));
  for (const { name, unit, description, isAngle, values } of columns) {
    const column = table.column(name);
    expect([column.unit ?? "", column.description ?? ""], name).toEqual([isAngle ? "rad" : unit, description.trim()]);
    expect(Array.from(column.values, asJson), name).toEqual(values);
  }
  expect(table.meta.aliases ?? {}).toEqual(aliases);
  expect(table.columnNames.length - columns.length).toBe(3 * Object.keys(aliases).length);
});

it("finds the patches that the skymap puts a place in", async () => {
  for (const { place, patches } of expected.patches) {
    const found = await findPatches(butler, { ra: place[0], dec: place[1] });
    expect(found.map(({ patch }) => patch).sort((a, b) => a - b)).toEqual(patches);
  }
});

it("cuts stamps with the brightest star at their centre", async () => {
  const place = ["--ra", "53.1", "--dec", "-28.1", "--size", "9", "--collections", "run", "-o", join(folder, "stamps")];
  const program = join(ROOT, "apps/butler-cli/bin/butler.js");
  for (const [type, count] of [["visit_image", 3] as const, ["coadd_lossyBasic", 1] as const]) {
    const { stdout } = await run(process.execPath, [program, "cutout", join(folder, "repo"), type, ...place]);
    const paths = stdout.match(/^\S+\.fits/gm) ?? [];
    expect(paths).toHaveLength(count);
    for (const path of paths) {
      const { pixels, header, width, mask, variance } = await readFitsImage(readFileSync(path));
      const peak = pixels.indexOf(Math.max(...pixels.filter(Number.isFinite)));
      const { x, y } = new Wcs(header).skyToPixel(53.1, -28.1)!;
      // The approximate WCS is off by a fraction of a pixel.
      expect(Math.hypot(x - (peak % width), y - Math.floor(peak / width))).toBeLessThan(1.2);
      expect([width, Math.round(x), Math.round(y), Object.keys(mask!.bits).length]).toEqual([45, 22, 22, 32]);
      expect(variance![peak]).toBeGreaterThan(80);
    }
  }
});
