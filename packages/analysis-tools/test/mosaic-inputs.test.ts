import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { type FitsImage, readFitsImage, rowsOf, Wcs, warpImage, writeFitsImage } from "@skybutler/analysis-tools";
import { type MosaicSummary, scanImages } from "@skybutler/analysis-tools/mosaic";
import { Butler } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import { type Cards, changed, fitsFile, like, SIZE, SkyFolder, STARS, view } from "./sky-folder.ts";
import { observe, pointed, samplesNear, seeded, worstIn } from "./starry-sky.ts";

const SLOW = { timeout: 120_000 };
const inShadow = (x: number, y: number) => x > 40 && x < 85 && y > 20 && y < 75;
const finite = (values: Float32Array) => values.filter(Number.isFinite);
const mean = (values: ArrayLike<number>) => Array.from(values).reduce((a, b) => a + b) / values.length;
const causes = ({ leftOut }: Pick<MosaicSummary, "leftOut">) =>
  Object.fromEntries(leftOut.map(({ file, cause }) => [basename(file), cause]));

function flagsAt({ header, width, mask }: FitsImage, { place }: (typeof STARS)[number]) {
  const { x, y } = new Wcs(header).vectorToPixel(place)!;
  const flags = mask!.pixels[Math.round(y) * width + Math.round(x)];
  return Object.keys(mask!.bits).filter((name) => flags & (1 << mask!.bits[name]));
}

/** The scatter of a starless coadd, over what its variance predicts. */
function noiseRatio({ pixels, variance }: FitsImage) {
  const level = mean(finite(pixels));
  return Math.sqrt(mean(finite(pixels.map((value, i) => (value - level) ** 2 / variance![i]))));
}

describe("what comes with an image", SLOW, () => {
  const shadowed = changed(view(0), (value, x, y) => (inShadow(x, y) ? 0.3 * value : value));
  const plane = (bad: number, good: number, cards: Cards = {}) =>
    like(shadowed, (_, x, y) => (inShadow(x, y) ? bad : good), cards);
  const named = (bits: Record<string, number>, bad: number, good: number) => ({
    ...shadowed,
    mask: { bits, pixels: new Uint32Array(plane(bad, good).pixels) },
  });

  const layouts: [string, Record<string, Uint8Array>][] = [
    [
      "a DQ extension",
      { "a.fits": fitsFile(shadowed, plane(1, 1, { EXTNAME: "ERR" }), plane(512, 0, { EXTNAME: "DQ" })) },
    ],
    ["a huge variance", { "a.fits": fitsFile(shadowed, plane(1e7, 1, { EXTNAME: "VAR" })) }],
    [
      "ccdproc's inverse variance",
      { "a.fits": fitsFile(shadowed, plane(0, 1, { EXTNAME: "UNCERT", UTYPE: "InverseVariance" })) },
    ],
    ["named bits", { "a.fits": writeFitsImage(named({ DETECTED: 0, GHOST: 31 }, 2 ** 31, 1)) }],
    [
      "a gzipped weight on any scale",
      { "a_sci.fits": fitsFile(shadowed), "a_wht.fits.gz": gzipSync(fitsFile(plane(0, 900))) },
    ],
    ["flags in another folder", { "c4d_ooi_r.fits": fitsFile(shadowed), "dq/c4d_ood_r.fits": fitsFile(plane(1, 0)) }],
    ["a mask of the good pixels", { "a.fits": fitsFile(shadowed), "a.mask.fits": fitsFile(plane(0, 1)) }],
  ];

  it("keeps a shadow out of the coadd, in every layout", async () => {
    const folder = new SkyFolder();
    // One mosaic serves all the layouts, each of which gets a band of its own.
    for (const [n, [, files]] of layouts.entries()) {
      for (const [name, bytes] of Object.entries({ ...files, "b.fits": fitsFile(view(1)) })) {
        const text = Buffer.from(bytes).toString("latin1").replace("FILTER  = 'r ", `FILTER  = 'r${n}`);
        folder.write(`images/${n}/${name}`, Buffer.from(text, "latin1"));
      }
    }
    const { used, leftOut } = await folder.mosaic({ config: ["assembleCoadd:sigmas=0"] });
    expect([used.map(({ gain }) => gain), leftOut]).toEqual([layouts.flatMap(() => [1, 1]), []]);
    for (const [n, [layout]] of layouts.entries()) {
      const coadd = await folder.coadd(`r${n}`);
      expect(worstIn(coadd, STARS, 9).flux, layout).toBeLessThan(0.01);
      expect(Math.min(...finite(coadd.pixels)), layout).toBeGreaterThan(93);
    }
  });

  it("goes to the right chip, and is found beside a file that is named alone", async () => {
    const folder = new SkyFolder();
    const chip = (n: number) => ({ ...view(n), header: view(n).header.with({ EXTNAME: "SCI", EXTVER: n }) });
    folder.save(
      "a.fits",
      chip(1),
      chip(2),
      plane(1, 0, { EXTNAME: "DQ", EXTVER: 2 }),
      plane(1, 0, { EXTNAME: "DQ", EXTVER: 1 }),
    );
    folder.save("a.weight.fits", plane(1, 1), plane(2, 2));
    const { visits } = await scanImages([folder.path("images/a.fits")]);
    expect(visits[0].images.map(({ recipe }) => [recipe.flags[0].from.hdu, recipe.noise?.from.hdu])).toEqual([
      [3, 0],
      [2, 1],
    ]);
  });

  it("leaves out with its cause what cannot be used, and stores that", async () => {
    const folder = new SkyFolder();
    for (const [n, name] of ["good", "cut", "small", "flagged", "ones"].entries())
      folder.save(`${name}.fits`, view(n, { BUNIT: "Jy/pixel" }));
    folder.write("images/cut.weight.fits", fitsFile(plane(1, 1)).subarray(0, 9000));
    folder.save("small_err.fits", { ...plane(1, 1), width: SIZE / 2, height: 2 * SIZE });
    folder.save("flagged.dq.fits", plane(4, 4));
    folder.save("ones.mask.fits", plane(1, 1));
    folder.save("lost.weight.fits", view(5));
    folder.save("kelvin.fits", view(6, { BUNIT: "K" }));
    folder.save("spectra.fits", { ...view(7, { CTYPE3: "FREQ" }), height: SIZE / 3, planes: 3 });
    folder.save(
      "zeros.fits",
      changed(view(8), () => 0),
    );
    const result = await folder.mosaic();
    expect(causes(result)).toEqual({
      "cut.fits": expect.stringMatching(/side file cut.weight.fits is no use. It is truncated/),
      "small.fits": expect.stringMatching(/its small_err.fits is 60 x 240/),
      "flagged.fits": expect.stringMatching(/Every pixel is marked as bad by its flagged.dq.fits/),
      "ones.fits": expect.stringMatching(/If 1 means good/),
      "lost.weight.fits": expect.stringMatching(/an image that is not here/),
      "kelvin.fits": expect.stringMatching(/"K", cannot be converted to the "Jy\/pixel"/),
      "spectra.fits": expect.stringMatching(/cube of 3 planes in FREQ/),
      "zeros.fits": expect.stringMatching(/blank or 0/),
    });
    expect((await folder.coadd()).header.get("NCOMBINE")).toBe(1);
    await using butler = await Butler.open(folder.path("repo"), { collections: [result.collections.summary] });
    expect(await butler.get("mosaic_summary")).toEqual({ used: result.used, leftOut: result.leftOut });
  });
});

describe("a coadd", SLOW, () => {
  it("takes padding for no data, but not the zeros of a faint image of counts", async () => {
    const folder = new SkyFolder();
    const isOutside = (x: number, y: number) => Math.abs(x - 60) + Math.abs(y - 60) > 70;
    folder.save(
      "turned.fits",
      changed(view(0), (value, x, y) => (isOutside(x, y) || (x === 50 && y === 9) ? 0 : value)),
    );
    const { uniform } = seeded(3);
    folder.save(
      "counts.fits",
      changed(view(0, { FILTER: "x" }), () => (uniform() < 0.2 ? 1 : 0)),
    );
    await folder.mosaic();
    const padded = like(view(0), (_, x, y) => (isOutside(x, y) ? NaN : 1));
    expect(finite((await folder.coadd()).pixels)).toHaveLength(finite(padded.pixels).length);
    expect(finite((await folder.coadd("x")).pixels)).toHaveLength(SIZE * SIZE);
  });

  it("averages no saturated pixel, and flags a star that every image saturates", async () => {
    const folder = new SkyFolder();
    const stars = STARS.map((star, n) => ({ ...star, flux: star.flux * (n === 0 ? 10 : n === 8 ? 300 : 1) }));
    for (const [n, level] of [8000, 8000, 60_000].entries())
      folder.save(
        `${n}.fits`,
        changed(view(n, { SATURATE: level }, {}, stars), (value) => Math.min(value, level)),
      );
    await folder.mosaic({ config: ["assembleCoadd:sigmas=0"] });
    const coadd = await folder.coadd();
    expect(worstIn(coadd, stars.slice(0, 8), 9).flux).toBeLessThan(0.01);
    expect([flagsAt(coadd, stars[0]), flagsAt(coadd, stars[8])]).toEqual([[], ["SAT"]]);
    expect(Math.max(...samplesNear(coadd, stars[8].place, 1).map(({ value }) => value))).toBeGreaterThan(55_000);
    expect(Math.min(...finite(coadd.pixels))).toBeGreaterThan(93);
  });

  it("is matched and measured as well with bad pixels all over its images", async () => {
    const folder = new SkyFolder();
    for (const [n, gain] of [1, 0.7, 1].entries()) {
      const [image, { uniform }] = [view(n, {}, { gain }), seeded(n)];
      folder.save(
        `${n}.fits`,
        image,
        like(image, () => Number(uniform() < 0.02), { EXTNAME: "BPM" }),
      );
    }
    const { used } = await folder.mosaic();
    expect(used.map(({ gain }) => gain)).toEqual([1, expect.closeTo(1 / 0.7, 2), 1]);
    expect(worstIn(await folder.coadd(), STARS, 9).flux).toBeLessThan(0.005);
  });

  it("keeps fluxes when the variance includes the stars and the seeing differs", async () => {
    const folder = new SkyFolder();
    for (const [n, fwhm] of [3, 5.5].entries()) {
      const image = view(n, {}, { fwhm, noise: 3 });
      folder.save(`${n}.fits`, { ...image, variance: image.pixels.map((value) => 0.09 * value) });
    }
    await folder.mosaic();
    expect(worstIn(await folder.coadd(), STARS, 11).flux).toBeLessThan(0.01);
  });

  it.each([0.5, 2])("has a variance that predicts its noise, on pixels of %s", async (pixelScale) => {
    const folder = new SkyFolder();
    const { normal } = seeded(5);
    const sigmaAt = (x: number) => (x < 60 ? 2 : 12);
    const uneven = changed(view(0, { BUNIT: "adu" }), (_, x) => 100 + sigmaAt(x) * normal());
    folder.save(
      "uneven.fits",
      uneven,
      like(uneven, (_, x) => 50 / sigmaAt(x) ** 2, { EXTNAME: "WHT" }),
    );
    folder.save("plain.fits", view(1, { BUNIT: "adu" }, { noise: 3 }, []));
    await folder.mosaic({ pixelScale });
    expect(Math.abs(noiseRatio(await folder.coadd()) - 1)).toBeLessThan(0.1);
  });

  it("says what holds for all its images, and no more", async () => {
    const folder = new SkyFolder();
    const shared = { OBJECT: "M 77", AIRMASS: 1.2 };
    folder.save(
      "a.fits",
      view(0, { ...shared, TELESCOP: "A", EXPTIME: 30, "DATE-OBS": "2025-03-01T22:00:37", TIMESYS: "TAI" }),
    );
    folder.save("b.fits", view(1, { ...shared, TELESCOP: "B", EXPTIME: 90, "DATE-END": "2025-03-01T22:21:00" }));
    folder.save("plate.fits", view(2, { FILTER: "E", "DATE-OBS": "14/10/55" }));
    await folder.mosaic();
    const cardsOf = async (band: string) =>
      Object.fromEntries((await folder.coadd(band)).header.cards.map(({ keyword, value }) => [keyword, value]));
    const cards = await cardsOf("r");
    expect(cards).toMatchObject({
      ...{ OBJECT: "M 77", FILTER: "r", NCOMBINE: 2, TEXPTIME: 120, TIMESYS: "UTC" },
      ...{
        "DATE-OBS": "2025-03-01T22:00:00.000",
        "DATE-AVG": "2025-03-01T22:15:15.000",
        "DATE-END": "2025-03-01T22:21:00.000",
      },
    });
    for (const keyword of ["TELESCOP", "AIRMASS", "EXPTIME", "BUNIT"]) expect(cards).not.toHaveProperty(keyword);
    expect((await cardsOf("E"))["DATE-OBS"]).toBe("1955-10-14");
  });
});

describe("units", SLOW, () => {
  it("are converted between images, and stay true on other pixels and in the HiPS", async () => {
    const folder = new SkyFolder();
    const tile = (ra: number, scale: number, BUNIT: string, level: number) =>
      observe(pointed({ ra, dec: 0, size: 60, scale }, { BUNIT }), 60, [], { sky: () => level, noise: level / 1e4 });
    // Each is 3 Jy in a square arcsecond. None overlaps another, and the last is a field of its own.
    folder.save("a.fits", tile(10, 1, "Jy/pixel", 3));
    folder.save("b.fits", tile(10.03, 1.5, "mJy", 6750));
    folder.save("far.fits", tile(200, 1, "MJy/sr", 3 * 42_545.17));
    const { coadds } = await folder.mosaic({ pixelScale: 2 });
    const images = await Promise.all(coadds.map(({ path }) => readFitsImage(readFileSync(path))));
    const near = images.find(({ header }) => header.get("BUNIT") === "Jy/pixel")!;
    expect(finite(near.pixels).every((value) => Math.abs(value - 12) < 0.01)).toBe(true);
    const sheet = await readFitsImage(readFileSync(folder.path("out/hips/r/Norder3/Allsky.fits")));
    const level = { "0.25 Jy arcsec-2": 12, "MJy/sr": 3 * 42_545.17 }[sheet.header.text("BUNIT")!]!;
    expect([...finite(sheet.pixels)].map((value) => value / level)).toEqual([
      expect.closeTo(1, 3),
      expect.closeTo(1, 3),
    ]);
  });

  it("become a surface brightness where the pixels of a wide map differ in area", async () => {
    const header = pointed(
      { ra: 0, dec: 0, size: 60, scale: 7200 },
      { CTYPE1: "RA---CAR", CTYPE2: "DEC--CAR", BUNIT: "Jy/pixel" },
    );
    const sky = (_: number, y: number) => 7200 ** 2 * Math.cos(((y - 29.5) * Math.PI) / 90);
    const wide = observe(header, 60, [], { sky, noise: 0 });
    const coadd = (await warpImage(rowsOf(wide), new Wcs(header), { x: 0, y: 0, width: 60, height: 60 }))!;
    expect(coadd.header.get("BUNIT")).toBe("Jy arcsec-2");
    expect(coadd.pixels.every((value) => Math.abs(value - 1) < 1e-4)).toBe(true);
  });

  it("come from shared stars for an image that names none, which is otherwise left out", async () => {
    const folder = new SkyFolder();
    for (const n of [0, 1]) folder.save(`${n}.fits`, view(n, { BUNIT: "nJy" }));
    folder.save("tied.fits", view(2, {}, { gain: 0.1, noise: 0.1 }));
    folder.save("apart.fits", observe(pointed({ ra: 40.045, dec: 10, size: SIZE }), SIZE, []));
    const result = await folder.mosaic();
    expect(result.used.map(({ gain }) => gain)).toEqual([1, 1, expect.closeTo(10, 1)]);
    expect(causes(result)).toEqual({
      "apart.fits": expect.stringMatching(/no BUNIT while the other images are in "nJy"/),
    });
  });
});

describe("bands", SLOW, () => {
  const cube = (image: FitsImage) => ({
    ...image,
    planes: 3,
    pixels: Float32Array.from([3, 2, 1].flatMap((k) => [...image.pixels.map((value) => k * value)])),
  });

  it("are told apart by the whole of a filter's name, and joined across its spellings", async () => {
    const folder = new SkyFolder();
    const filters = ["Baader Red 2 inch", "Baader Blue 2 inch", "H", "H-alpha", "Ha", "r DECam SDSS c0002 6415.0", "R"];
    for (const [n, FILTER] of filters.entries()) folder.save(`${n}.fits`, view(n, { FILTER }));
    folder.save("8.fits", cube(view(8, { FILTER: "L-eXtreme" })));
    const { visits } = await scanImages([folder.path("images")]);
    expect(visits.map(({ band }) => band).join(" ")).toBe(
      "Baader_Red_2_inch Baader_Blue_2_inch H Ha Ha r R L-eXtreme-R L-eXtreme-G L-eXtreme-B",
    );
  });

  it("are R, G and B for a Bayer mosaic too, whose bad pixels stay out", async () => {
    const folder = new SkyFolder();
    const isBad = (x: number, y: number) => x % 17 === 0 && y < 15;
    const mosaic = changed(view(0, { FILTER: "none", BAYERPAT: "GRBG" }), (value, x, y) =>
      isBad(x, y) ? 1e5 : value * [2, 3, 1, 2][2 * (y % 2) + (x % 2)],
    );
    folder.save(
      "a.fits",
      mosaic,
      like(mosaic, (_, x, y) => Number(isBad(x, y)), { EXTNAME: "DQ" }),
    );
    await folder.mosaic();
    for (const [band, k] of Object.entries({ R: 3, G: 2, B: 1 })) {
      const coadd = await folder.coadd(band);
      const stars = STARS.map((star) => ({ ...star, flux: k * star.flux }));
      expect(worstIn(coadd, stars, 9).flux).toBeLessThan(0.01);
      expect(finite(coadd.pixels.subarray(0, 15 * SIZE)).every((value) => Math.abs(value / k - 100) < 5)).toBe(true);
    }
  });

  it("are R, G and B for colour cubes", async () => {
    const folder = new SkyFolder();
    for (const n of [0, 1]) folder.save(`${n}.fits`, cube(view(n, { FILTER: "UV/IR cut" })));
    const { hips } = await folder.mosaic();
    expect(hips.at(-1)!.bands).toEqual(["R", "G", "B"]);
    for (const [band, k] of Object.entries({ R: 3, G: 2, B: 1 })) {
      const stars = STARS.map((star) => ({ ...star, flux: k * star.flux }));
      expect(worstIn(await folder.coadd(band), stars, 9).flux).toBeLessThan(0.01);
    }
  });
});
