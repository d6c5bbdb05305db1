// The parts of photometry that need no repository.
import { FitsHeader, findStars, rowsOf, SimulatedTelescope, type StarFluxes } from "@skybutler/analysis-tools";
import { parseSite, parseSkyPosition } from "@skybutler/analysis-tools/photometry";
import { Table } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import { MASK_BITS } from "../src/fits/mask.ts";
import { aavsoFilter } from "../src/light-curves/aavso.ts";
import type { Catalog } from "../src/photometry/catalog.ts";
import { icrsPointingOf, siteOf } from "../src/photometry/coordinates.ts";
import { PHOTOMETRY_FLAGS } from "../src/photometry/flags.ts";
import { makeLightCurve } from "../src/photometry/light-curve.ts";
import { measureFrame } from "../src/photometry/measure-frame.ts";
import { measurable, measurePlaces } from "../src/photometry/measure-stars.ts";
import { readReference } from "../src/photometry/reference.ts";
import { starListOf, whyOutdated } from "../src/photometry/star-list.ts";
import { rankingOf } from "../src/photometry/variables.ts";
import { Random } from "../src/simulation/random.ts";

const header = (cards: Parameters<FitsHeader["with"]>[0]) => new FitsHeader().with(cards);
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const deviation = (values: number[]) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));
const closeTo = (values: number[]) => values.map((value) => expect.closeTo(value, 3));

function catalogOf(stars: { x: number; y: number; flux: number }[], fwhm = 3): Catalog {
  const rest = { flux_err: 1, peak: 1, sky: 1, fwhm, ellipticity: 0, flags: 0 };
  return {
    stars: stars.map((star, n) => ({ id: n + 1, ...star, core_flux: star.flux, ...rest })),
    meta: {
      ...{ width: 256, height: 200, fwhm, unit: "adu/s", frames: 10, grid: 1, detection: "", is_full: false },
      ...{ aperture: 1, aperture_correction: 1, pixel_ratio: 1 },
    },
  };
}

describe("places", () => {
  it.each([
    ["300.1821,-0.7108", [300.1821, -0.7108]],
    ["20:00:43.7,-00:42:39", [300.1821, -0.7108]],
    ["20 00 43.7 −00 42 39", [300.1821, -0.7108]],
    ["20h00m43.7s, -0d42m39s", [300.1821, -0.7108]],
  ])("reads %s on the sky", (text, place) => expect(parseSkyPosition(text)).toEqual(closeTo(place)));

  it.each(["", "12", "25:00:00,10:00:00", "10,95", "10:61:00,5", "a,b", "1,2,3"])("refuses %j", (text) =>
    expect(() => parseSkyPosition(text)).toThrow("is no place on the sky"),
  );

  it.each([
    { SITELAT: "-30 14 26", SITELONG: "-70 44 12" },
    { "LAT-OBS": -30.2406, "LONG-OBS": [70.7367, "degrees west"] as const },
    { "LAT-OBS": -30.2406, "LONG-OBS": [-70.7367, "west is negative"] as const },
    { SITELAT: 0, SITELONG: 0, LATITUDE: "30:14:26S", LONGITUD: "70:44:12 W" },
    { "OBSGEO-X": 1_820_193, "OBSGEO-Y": -5_208_343, "OBSGEO-Z": -3_194_842 },
  ])("finds the site in %j", (cards) => expect(siteOf(header(cards))).toEqual(closeTo([-30.2407, -70.7367])));

  it("reads a site that is typed", () =>
    expect(parseSite("30:14:26S,70.7367W")).toEqual(closeTo([-30.2406, -70.7367])));

  it("precesses a pointing that is for the equinox of its date", () => {
    // The yearly change at RA 0 and Dec 0 is 46.1″ and 20.0″.
    expect(icrsPointingOf(header({ RA: 0.3203, DEC: 0.1392, EQUINOX: 2025 }))![1]).toBeCloseTo(0, 3);
  });
});

describe("reference catalogues", () => {
  const columnFor = (band: string, ...names: string[]) => {
    const result = readReference(
      Table.fromRows([{ x: 1, y: 2, ...Object.fromEntries(names.map((name) => [name, "12,5"])) }]),
      band,
      undefined,
    );
    return typeof result === "string" ? result : result.column;
  };

  it("finds the column of a band, and does not take Sloan r for Cousins R", () => {
    expect(columnFor("V", "e_Vmag", "Bmag", "Vmag")).toBe("Vmag");
    expect(columnFor("unfiltered", "B", "V")).toBe("V");
    expect(columnFor("Sloan r", "Rmag", "r'mag")).toBe("r'mag");
    expect(columnFor("Rc", "rmag", "mag_R")).toBe("mag_R");
    expect(columnFor("Ha", "mag")).toBe("mag");
    expect(columnFor("R", "rmag")).toMatch(/has no magnitudes for R. It has the columns x, y, rmag/);
  });

  it("says what a stack without a WCS needs", () =>
    expect(readReference(Table.fromRows([{ ra: 1, dec: 2, V: 3 }]), "V", undefined)).toMatch(
      /no WCS.*columns x and y/,
    ));

  it("gives the AAVSO its codes for filters", () => {
    const codes = ["V", "Ic", "r'", "Green", "unfiltered", "OIII"].map((band) => aavsoFilter(band, undefined));
    expect([...codes, aavsoFilter("unfiltered", "B")]).toEqual(["V", "I", "SR", "TG", "CV", "O", "TB"]);
  });
});

describe("one frame", () => {
  it.each([
    ["sharp", {}, undefined],
    ["defocused", { defocus: 4 }, undefined],
    ["grey of a mosaic", {}, undefined],
    ["green of a mosaic", {}, "G"],
    ["red of a mosaic", {}, "R"],
  ] as const)("gives true fluxes, with errors that predict their scatter: %s", async (kind, optics, channel) => {
    const telescope = new SimulatedTelescope({ hotPixels: 0, vignetting: 0 });
    const stars = telescope.scatterStars(40, { faintest: 3000, brightest: 3001, apart: 30, margin: 18 });
    const pulls: number[] = [];
    for (let frame = 0; frame < 6; frame++) {
      const raw = telescope.expose({ seconds: 10, sky: 100, stars, fwhm: 4, shift: [0.3 * frame, 0], ...optics });
      const pixels = raw.pixels.map((value, at) => value - 500 - 4 * Math.sin((at % raw.width) / 3));
      const mask = { bits: MASK_BITS, pixels: new Uint8Array(pixels.length) };
      const cards = header({ BAYERPAT: kind.includes("mosaic") ? "RGGB" : undefined });
      const image = { ...raw, header: cards, pixels, mask, variance: pixels.map((value) => value + 25) };
      const field = findStars(image);
      const radii = ["defocus" in optics ? 11 : 8];
      const measured = await measureFrame(rowsOf(image), field, starListOf(catalogOf(stars, 4)), {
        radii,
        annulus: [13, 20],
        channel,
      });
      const [{ flux, error }] = (measured as Extract<StarFluxes, { apertures: unknown }>).apertures;
      pulls.push(...flux.map((value, n) => (value! - 10 * stars[n].flux) / error[n]!));
    }
    expect(Math.abs(mean(pulls))).toBeLessThan(0.4);
    expect(Math.abs(deviation(pulls) - 1)).toBeLessThan(0.15);
  });
});

it("measures a star on the slope of a nebula as steadily as its errors say", async () => {
  const [random, side] = [new Random(5), 64];
  const [fluxes, errors]: number[][] = [[], []];
  for (let frame = 0; frame < 60; frame++) {
    const [x, y] = [32 + random.uniform(-3, 3), 32 + random.uniform(-3, 3)];
    const pixels = Float32Array.from({ length: side * side }, (_, at) => {
      const [dx, dy] = [(at % side) - x, Math.floor(at / side) - y];
      const nebula = 12 * Math.exp(-((dx + 30) ** 2 + dy ** 2) / 700);
      return nebula + 20 * Math.exp(-(dx * dx + dy * dy) / 4) + 0.3 * random.normal();
    });
    const mask = { bits: MASK_BITS, pixels: new Uint8Array(pixels.length) };
    const image = { header: header({}), width: side, height: side, planes: 1, pixels, mask };
    const rows = measurable(rowsOf({ ...image, variance: pixels.map(() => 0.09) }));
    const { apertures } = await measurePlaces(rows, [{ x, y, flux: 1 }], { radii: [5], annulus: [13, 23], fwhm: 3.3 });
    fluxes.push(apertures[0].flux[0]);
    errors.push(apertures[0].error[0]);
  }
  expect(deviation(fluxes) / mean(errors)).toBeLessThan(2);
});

it("measures a binned frame whose stack lies on a finer grid", async () => {
  const telescope = new SimulatedTelescope({ width: 128, height: 100, hotPixels: 0, vignetting: 0 });
  const stars = telescope.scatterStars(10, { faintest: 2000, brightest: 6000, apart: 22, margin: 14 });
  const raw = telescope.expose({ seconds: 60, sky: 10, stars });
  const image = { ...raw, mask: { bits: MASK_BITS, pixels: new Uint8Array(raw.pixels.length) }, variance: raw.pixels };
  const finer = stars.map(({ x, y, flux }) => ({ x: 2 * x + 0.5, y: 2 * y + 0.5, flux }));
  const measured = await measureFrame(rowsOf(image), findStars(image), starListOf(catalogOf(finer, 6)), { radii: [] });
  const { radius, flux } = (measured as Extract<StarFluxes, { apertures: unknown }>).apertures[5];
  expect(radius).toBe(6);
  for (const [n, star] of stars.entries()) expect(Math.abs(flux[n]! / (60 * star.flux) - 1)).toBeLessThan(0.02);
});

describe("a series", () => {
  const FRAMES = 120;
  type Behaviour = { flux: number; change?: (frame: number) => number; flags?: (frame: number) => number };
  const dip = (frame: number) => (frame >= 40 && frame < 80 ? 0.99 : 1);

  /** The frames of some stars, whose errors are 0.1% at a flux of a million. */
  function seriesOf(behaviours: Behaviour[], { twinkle = 0, conditions = {} } = {}) {
    const random = new Random(3);
    const catalog = catalogOf(behaviours.map(({ flux }, n) => ({ x: 30 * (n % 8), y: 30 * (n >> 3), flux })));
    const sources = Array.from({ length: FRAMES }, (_, frame) => {
      const light = behaviours.map(
        ({ flux, change }) => flux * (change?.(frame) ?? 1) * (1 - 0.3 * Math.sin(frame / 5) ** 2),
      );
      const error = light.map(Math.sqrt);
      const flux = light.map((value, n) => value * (1 + twinkle * random.normal()) + error[n] * random.normal());
      const apertures = [{ radius: 5, flux, error, flags: behaviours.map(({ flags }) => flags?.(frame) ?? 0) }];
      const measured = {
        conditions: { fwhm: 3, rotation: 0, ...conditions },
        annulus: [9, 15],
        x: [],
        y: [],
        sky: [],
        peak: [],
        apertures,
      };
      const start = Date.parse("2025-01-10T04:00:00Z") + 60_000 * frame;
      return { exposure: frame, name: `${frame}.fits`, start, seconds: 50, read: async () => measured as StarFluxes };
    });
    return { catalog, sources };
  }

  /** The light curve of the first of those stars. */
  async function curveOf(behaviours: Behaviour[], { twinkle = 0, conditions = {}, comparisons = [] as number[] } = {}) {
    const { catalog, sources } = seriesOf(behaviours, { twinkle, conditions });
    const found = { star: 0, comparisons, check: undefined, notes: [] };
    const { table, report } = await makeLightCurve(sources, starListOf(catalog), catalog, found, {});
    const points = table.toRows() as { flux: number; flux_err: number; flags: number; airmass: number }[];
    const outside = points.filter((_, frame) => dip(frame) === 1).map(({ flux }) => flux);
    const depth = 1 - mean(points.slice(40, 80).map(({ flux }) => flux)) / mean(outside);
    return { ...report.summary, points, depth, scatter: deviation(outside) };
  }
  const steady = (count: number): Behaviour[] => Array.from({ length: count }, () => ({ flux: 1e6 }));

  it("does not call a source variable whose centre is not found, as a nebula's peak's is not", async () => {
    const changing = { flux: 1e6, change: (frame: number) => 1 + 0.05 * Math.sin(frame / 9) };
    const { catalog, sources } = seriesOf([
      { ...changing, flags: () => PHOTOMETRY_FLAGS.OFF_CENTER },
      changing,
      ...steady(10),
    ]);
    const ranking = (await rankingOf(sources, starListOf(catalog), catalog)).toRows();
    expect(ranking.filter(({ variable }) => variable).map(({ id }) => id)).toEqual([2]);
    expect(ranking.find(({ id }) => id === 1)!.excess).toBeGreaterThan(10);
  });

  it("leaves out a variable that outshines all the other comparisons", async () => {
    const { depth, rejected } = await curveOf([
      { flux: 1e6, change: dip },
      { flux: 2e7, change: (frame) => 1 + 0.004 * Math.sin(frame / 20) },
      ...steady(3),
    ]);
    expect(rejected).toMatchObject([{ id: 2, reason: "variable" }]);
    // The noise gives the depth an error of 0.022%.
    expect(Math.abs(depth - 0.01)).toBeLessThan(0.0007);
  });

  it("makes no step where a comparison is lost, and no spike where one is hit", async () => {
    const lost = { flux: 3e6, change: (frame: number) => (frame > 110 ? NaN : 1) };
    const hit = { flux: 1e6, change: (frame: number) => (frame === 20 ? 1.2 : 1) };
    const { points, comparisons } = await curveOf([{ flux: 1e6 }, lost, hit, ...steady(2)]);
    expect(comparisons[0].id).toBe(2);
    expect(Math.max(...points.map(({ flux, flux_err }) => Math.abs(flux - 1) / flux_err))).toBeLessThan(4);
    expect(points.map(({ flags }) => flags & PHOTOMETRY_FLAGS.FEW_COMPARISONS).indexOf(32)).toBeLessThanOrEqual(111);
  });

  it("flags a hit on the star, and allows in its errors for scintillation", async () => {
    const { points, scatter } = await curveOf(
      [{ flux: 1e6, change: (frame) => (frame === 60 ? 1.05 : 1) }, ...steady(8)],
      { twinkle: 0.003 },
    );
    expect(points.flatMap(({ flags }, frame) => (flags & PHOTOMETRY_FLAGS.OUTLIER ? frame : []))).toEqual([60]);
    expect(Math.abs(mean(points.map(({ flux_err }) => flux_err)) / scatter - 1)).toBeLessThan(0.2);
  });

  it("does not take the bottom of a sharp eclipse for an outlier", async () => {
    const change = (frame: number) => 1 - 0.05 * Math.max(0, 4 - Math.abs(frame - 100));
    const { points } = await curveOf([{ flux: 1e6, change }, ...steady(4)]);
    expect(points.filter(({ flags }) => flags !== 0)).toEqual([]);
  });

  it("says when no comparison is usable", async () => {
    const saturated = { flux: 1e8, flags: () => PHOTOMETRY_FLAGS.SATURATED };
    await expect(curveOf([{ flux: 1e6 }, saturated, { flux: 4 }])).rejects.toThrow(
      /no usable comparison star: of the other stars, 1 is saturated and 1 is too faint/,
    );
    await expect(curveOf([{ flux: 1e6 }])).rejects.toThrow(/the stack shows no other star/);
    await expect(curveOf([...steady(3), saturated], { comparisons: [1, 3] })).rejects.toThrow(
      /star at pixel 90.0,0.0 is not usable: in most frames it is saturated/,
    );
  });

  it("notices a longitude that counts westwards", async () => {
    // At Lick Observatory this star is high at that hour, and at the mirrored place it has not risen.
    const { points, notes } = await curveOf(steady(3), {
      conditions: { site: [37.34, 121.64], pointing: [97.6, 29.7] },
    });
    expect(notes.join()).toMatch(/counts westwards/);
    expect(points.at(-1)!.airmass).toBeLessThan(1.1);
  });
});

it("keeps a list of stars until the stack shows a bright new one", () => {
  const stars = [{ x: 20, y: 20, flux: 900 }];
  const list = starListOf(catalogOf(stars));
  const withNew = (flux: number) =>
    catalogOf([
      { x: 20.2, y: 20, flux: 910 },
      { x: 90, y: 40, flux },
    ]);
  expect(whyOutdated(list, withNew(6), [0])).toBeUndefined();
  expect(whyOutdated(list, withNew(6), [1])).toMatch(/named/);
  expect(whyOutdated(list, withNew(500), [])).toMatch(/bright star/);
});
