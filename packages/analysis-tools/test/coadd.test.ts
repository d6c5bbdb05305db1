import {
  assembleWarps,
  cutOut,
  type FitsHeader,
  type FitsImage,
  makeSkyMap,
  matchImages,
  measureWarps,
  openFitsImage,
  rowsOf,
  Wcs,
  warpImage,
  writeFitsImage,
} from "@skybutler/analysis-tools";
import { hipsLevelFor } from "@skybutler/analysis-tools/internal";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { observe, pointed, starGrid, worstIn } from "./starry-sky.ts";

const square = (size: number) => ({ x: 0, y: 0, width: size, height: size });
const skyImage = (header: FitsHeader, size: number) => ({ wcs: new Wcs(header), width: size, height: size });
const finite = ({ pixels }: FitsImage) => pixels.filter(Number.isFinite);
const farthest = (values: Float32Array, from: number) =>
  values.reduce((most, v) => Math.max(most, Math.abs(v - from)), 0);

describe("Wcs", () => {
  it("goes to the sky and back in every projection and frame", () => {
    const number = (min: number, max: number) => fc.double({ min, max, noNaN: true });
    const cases = fc.record({
      code: fc.constantFrom("TAN", "SIN", "ARC", "STG", "ZEA", "CAR", "CEA", "MER", "AIT", "SFL", "MOL"),
      axes: fc.constantFrom(["RA---", "DEC--"], ["GLON-", "GLAT-"]),
      ra: number(0, 360),
      dec: number(-90, 90),
      scale: fc.constantFrom(0.06, 5, 900),
      angle: number(0, 360),
      x: number(0, 99),
      y: number(0, 99),
    });
    const roundTrip = fc.property(cases, ({ code, axes, x, y, ...pointing }) => {
      const wcs = new Wcs(pointed({ ...pointing, size: 100 }, { CTYPE1: axes[0] + code, CTYPE2: axes[1] + code }));
      const back = wcs.skyToPixel(...wcs.pixelToSky(x, y)!)!;
      expect(Math.hypot(back.x - x, back.y - y)).toBeLessThan(1e-6);
    });
    fc.assert(roundTrip, { seed: 1, numRuns: 500 });
  });

  it("puts the galactic centre where it is, and gives nothing off the map", () => {
    const wcs = new Wcs(pointed({ ra: 0, dec: 0, size: 1, scale: 3600 }, { CTYPE1: "GLON-AIT", CTYPE2: "GLAT-AIT" }));
    expect(wcs.pixelToSky(0, 0)).toEqual([expect.closeTo(266.404988, 5), expect.closeTo(-28.936178, 5)]);
    expect(wcs.pixelToSky(160, 80)).toBeUndefined();
    expect(new Wcs(pointed({ ra: 0, dec: 0, size: 1 })).skyToPixel(180, 0)).toBeUndefined();
  });

  it.each([
    [{ CTYPE1: "RA---ZPN", CTYPE2: "DEC--ZPN" }, /PV terms of its ZPN projection are missing/],
    [{ CTYPE1: "RA---TSC", CTYPE2: "DEC--TSC" }, /projection, TSC, is not known/],
    [{ CPDIS1: "Lookup" }, /CPDIS1 names a table of distortions that is not in the file/],
    [{ CQDIS2: "TPD" }, /distortion CQDIS2 is "TPD"/],
    [{ CTYPE1: "WAVE", CTYPE2: "LINEAR" }, /no celestial WCS: its axes are "WAVE" and "LINEAR"/],
    [{ RADESYS: "GAPPT" }, /coordinates are GAPPT/],
    [{ CTYPE1: "HPLN-TAN", CTYPE2: "HPLT-TAN" }, /coordinates are HPLN/],
    [{ CD1_1: 0, CD1_2: 0 }, /no area/],
    [{ CRVAL2: 95 }, /beyond a pole/],
  ])("refuses %j by name", (cards, message) => {
    expect(() => new Wcs(pointed({ ra: 10, dec: 10, size: 10 }, cards))).toThrow(message);
  });
});

it("reads only the rows of a cut-out, and moves its WCS along", async () => {
  const image = observe(pointed({ ra: 5, dec: 5, size: 300 }), 300, []);
  const bytes = writeFitsImage(image);
  let count = 0;
  const read = async (offset: number, length: number) => {
    count += length;
    return bytes.subarray(offset, offset + length);
  };
  const rows = await openFitsImage({ uri: "memory", size: bytes.length, read });
  count = 0;
  const part = await cutOut(rows, { x: 20, y: 100, width: 30, height: 10 });
  expect(count).toBeLessThanOrEqual(4 * 300 * 10);
  expect(part.pixels.subarray(30, 60)).toEqual(image.pixels.subarray(101 * 300 + 20, 101 * 300 + 50));
  expect(new Wcs(part.header).pixelToSky(0, 0)).toEqual(new Wcs(image.header).pixelToSky(20, 100));
  await expect(cutOut(rows, { x: 290, y: 0, width: 30, height: 1 })).rejects.toThrow(/do not lie inside/);
});

describe("warpImage", () => {
  const at = { ra: 0, dec: 89.99 };
  const header = pointed({ ...at, size: 200, angle: 33, flip: true });
  const stars = starGrid(header, 70, 130, 30);

  it.each([
    ["lanczos3", 1],
    ["bilinear", 1],
    ["lanczos3", 0.4],
    ["lanczos3", 3],
  ] as const)("keeps surface brightness, fluxes and places with %s onto pixels of %d", async (kernel, scale) => {
    const size = Math.round(300 / scale);
    const target = new Wcs(pointed({ ...at, size, scale }));
    const image = observe(header, 200, stars, { fwhm: 4, noise: 0.1 });
    const warped = (await warpImage(rowsOf(image), target, square(size), { kernel }))!;
    const { flux, miss } = worstIn(warped, stars, scale > 1 ? 14 : 10);
    expect(flux).toBeLessThan(scale > 1 ? 0.02 : 0.005);
    expect(miss).toBeLessThan(0.05 * Math.max(1, scale));
    expect((finite(warped).length * scale ** 2) / 200 ** 2).toBeCloseTo(1, 1);
  });

  it("keeps a hole its size, and lets neither NaN nor infinity spread", async () => {
    const image = observe(header, 200, [], { noise: 0 });
    for (let y = 90; y < 110; y++) image.pixels.fill(y % 2 ? NaN : Infinity, y * 200 + 90, y * 200 + 110);
    const warped = (await warpImage(rowsOf(image), new Wcs(pointed({ ...at, size: 80 })), square(80)))!;
    expect(Math.abs(80 * 80 - finite(warped).length - 400)).toBeLessThan(10);
    expect(farthest(finite(warped), 100)).toBeLessThan(1e-3);
  });

  it("probes a distortion only near its image", async () => {
    const sip = { CTYPE1: "RA---TAN-SIP", CTYPE2: "DEC--TAN-SIP", A_ORDER: 3, B_ORDER: 3, A_3_0: -2e-6, B_0_2: 3e-4 };
    const image = observe(pointed({ ...at, size: 100 }, sip), 100, [], { noise: 0 });
    const warped = (await warpImage(rowsOf(image), new Wcs(pointed({ ...at, size: 4000 })), square(4000)))!;
    expect(Math.max(warped.width, warped.height)).toBeLessThan(104);
    expect(finite(warped).length / 100 ** 2).toBeCloseTo(1, 1);
  });

  it("closes the seam of an all-sky map, and gives nothing where there is no image", async () => {
    const cards = { CTYPE1: "RA---CAR", CTYPE2: "DEC--CAR", CRPIX1: 0.5, CRPIX2: 45.5 };
    const whole = {
      header: pointed({ ra: 0, dec: 0, size: 1, scale: 7200 }, cards),
      width: 180,
      height: 90,
      planes: 1,
    };
    const map = rowsOf({ ...whole, pixels: new Float32Array(180 * 90).fill(7) });
    for (const [ra, dec] of [
      [0, 0],
      [180, 0],
      [0, 90],
    ]) {
      const warped = (await warpImage(
        map,
        new Wcs(pointed({ ra, dec, size: 40, scale: 3600, angle: 10 })),
        square(40),
      ))!;
      expect([finite(warped).length, farthest(warped.pixels, 7) < 1e-5]).toEqual([1600, true]);
    }
    const elsewhere = new Wcs(pointed({ ra: 0, dec: -60, size: 40 }));
    expect(await warpImage(rowsOf(observe(header, 200, [])), elsewhere, square(40))).toBeUndefined();
  });
});

describe("matching and assembling", () => {
  const grid = pointed({ ra: 30, dec: -20, size: 240 });
  const stars = starGrid(grid, 45, 195, 30);

  async function coadd(images: FitsImage[], options = {}) {
    const warps = [];
    for (const [n, image] of images.entries())
      warps.push({ ...rowsOf((await warpImage(rowsOf(image), new Wcs(grid), square(240)))!), name: `${n}` });
    const match = matchImages([await measureWarps(warps)]);
    return { match, image: await assembleWarps(warps, match, options) };
  }
  const frame = (n: number, conditions = {}, seen = stars, cards = {}) =>
    observe(pointed({ ra: 30 + n / 2000, dec: -20, size: 300, angle: 25 * n }, cards), 300, seen, {
      seed: n,
      ...conditions,
    });
  const scatter = (values: Float32Array) => {
    const mean = values.reduce((a, b) => a + b) / values.length;
    return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
  };

  it("undoes clouds, and keeps the fluxes of stars in changing seeing", async () => {
    const images = [frame(0, { fwhm: 2.6 }), frame(1, { gain: 0.6, sky: () => 400 }), frame(2, { fwhm: 4 })];
    const { match, image } = await coadd(images);
    expect(match.images.map(({ gain }) => gain)).toEqual([1, expect.closeTo(1 / 0.6, 2), 1]);
    expect(worstIn(image, stars, 10).flux).toBeLessThan(0.01);
  });

  it("goes by zero points where there are no stars", async () => {
    const { match } = await coadd([frame(0, {}, [], { MAGZP: 25 }), frame(1, {}, [], { MAGZERO: 27.5 })]);
    expect(match.images.map(({ gain }) => gain)).toEqual([1, expect.closeTo(0.1, 6)]);
  });

  it("leaves no step where an image with another sky ends", async () => {
    const small = observe(pointed({ ra: 30, dec: -20, size: 150, angle: 20 }), 150, [], {
      noise: 0.05,
      sky: (x) => 130 + x / 20,
    });
    const { image } = await coadd([frame(0, { noise: 0.05 }, []), small]);
    const steps = image.pixels.subarray(240, -240).map((value, i) => (i % 240 ? value - image.pixels[240 + i - 1] : 0));
    expect(farthest(steps, 0)).toBeLessThan(0.5);
  });

  it("weights by noise, and drops a satellite and cosmic rays, however the strips are cut", async () => {
    const images = [frame(0, {}, []), frame(1, { noise: 10 }, []), frame(2, {}, [])];
    for (let x = 0; x < 300; x++) images[0].pixels[(100 + (x >> 2)) * 300 + x] += 500;
    for (const at of [140 * 301, 170 * 301]) images[2].pixels[at] += 5000;
    const { image } = await coadd(images);
    const middle = image.pixels.filter((_, i) => Math.hypot((i % 240) - 120, i / 240 - 120) < 110);
    expect(scatter(middle)).toBeLessThan(0.8);
    expect(farthest(middle, 100)).toBeLessThan(40);
    const { image: kept } = await coadd(images, { sigmas: 0 });
    expect(farthest(finite(kept), 100)).toBeGreaterThan(1000);
    const { image: narrow } = await coadd(images, { stripBytes: 1 });
    expect(narrow.pixels.filter((value, i) => Math.abs(value - image.pixels[i]) > 1e-3).length).toBe(0);
  });
});

describe("makeSkyMap", () => {
  it("gives distant fields a tract each, and keeps an image's own grid", () => {
    const headers = [0, 0.01, 100].map((ra, angle) => pointed({ ra, dec: 0, size: 100, angle: angle + 1 }));
    const [shared, own] = makeSkyMap(headers.map((header) => skyImage(header, 100))).tracts;
    expect(shared.wcs.header.get("CD1_2")).toBe(0);
    expect(own.wcs.offsetOf(new Wcs(headers[2]))).toBeDefined();
  });

  it("cuts a tract into patches that fill it", () => {
    const [tract] = makeSkyMap([], {
      pixelScale: 2,
      patchSize: 500,
      tracts: [{ ra: 0, dec: -90, width: 1, height: 0.5 }],
    }).tracts;
    const patches = Array.from({ length: tract.columns * tract.rows }, (_, id) => tract.patch(id));
    expect([tract.width, tract.height, patches.length]).toEqual([1800, 900, 8]);
    expect(patches.reduce((sum, { width, height }) => sum + width * height, 0)).toBe(1800 * 900);
  });
});

it.each([
  [0.06, 13, 512],
  [1, 9, 512],
  [2430, 3, 16],
  [18_000, 3, 8],
])("resolves pixels of %d arcseconds at order %d, in tiles of %d", (scale, hipsOrder, tileWidth) => {
  expect(hipsLevelFor(scale)).toEqual({ hipsOrder, tileWidth });
});
