import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import {
  cutOut,
  listFitsHdus,
  openFitsImage,
  readFitsImage,
  readFitsTable,
  Wcs,
  writeFitsImage,
} from "../../packages/analysis-tools/dist/index.js";
import { angleBetween, vectorFromDegrees } from "../../packages/daf-butler/dist/geometry/index.js";
import { LONG, ours, peerScript, SHARED, scratch, theirs } from "./peer.ts";

const ARCSECOND = Math.PI / 180 / 3600;
const FITS = join(SHARED, "testdata/fits");
const filesIn = (folder: string) =>
  readdirSync(join(FITS, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => /\.(fits|fz|gz)$/.test(name))
    .sort()
    .map((name) => join(FITS, folder, name));
const astropy = async (...words: string[]) =>
  JSON.parse((await theirs("python", [join(import.meta.dirname, "oracles/sky.py"), ...words])).stdout);

async function mosaic(...images: string[]) {
  const cwd = scratch();
  const { stdout } = await ours("pipetask", ["mosaic", ...images, "-b", "repo", "--export", "out"], { cwd });
  return { out: join(cwd, "out"), stdout };
}

async function checkAlone(image: string) {
  const hips = join((await mosaic(image)).out, "hips");
  const { stdout } = await peerScript("check_hips.py", [image, join(hips, readdirSync(hips)[0])]);
  expect(stdout).toContain("5 passed, 0 failed");
}

it("agrees with astropy's WCS to 0.01 pixel, both ways", async () => {
  const cases: [string, number[][]][] = await astropy("wcs", scratch(), ...filesIn("survey"));
  expect(cases.length).toBeGreaterThan(100);
  let worst = 0;
  for (const [file, points] of cases) {
    const image = await openFitsImage(readFileSync(file));
    const wcs = new Wcs(image.header, image);
    expect(points.length).toBeGreaterThan(20);
    for (const [x, y, ra, dec] of points) {
      const back = wcs.skyToPixel(ra, dec)!;
      const away = angleBetween(wcs.pixelToVector(x, y)!, vectorFromDegrees(ra, dec)) / ARCSECOND / wcs.pixelScale;
      worst = Math.max(worst, away, Math.hypot(back.x - x, back.y - y));
      expect(
        worst,
        `${file} ${JSON.stringify(wcs.header.cards.map(({ keyword, value }) => `${keyword}=${value}`))}`,
      ).toBeLessThan(0.01);
    }
  }
  console.log(`The worst of ${cases.length} WCS differs from astropy by ${worst.toPrecision(2)} pixel.`);
});

it("writes cut-outs whose every WCS, with its look-up tables, astropy finds in the right place", async () => {
  const folder = scratch();
  const words: string[] = [];
  for (const [n, [file]] of ((await astropy("wcs", folder)) as [string][]).entries()) {
    const image = await openFitsImage(readFileSync(file));
    if (!image.header.card("CTYPE1A") && !image.header.card("CPDIS1") && !image.header.card("A_ORDER")) continue;
    const path = join(folder, `cut-${n}.fits`);
    writeFileSync(path, writeFitsImage(await cutOut(image, { x: 31, y: 17, width: 20, height: 20 })));
    words.push(file, "31,17", path, "0,0");
  }
  const found: number[][][] = await astropy("corners", folder, ...words);
  expect(found.length).toBeGreaterThanOrEqual(10);
  for (let n = 0; n < found.length; n += 2)
    expect(found[n + 1].flat(), words[2 * n]).toEqual(found[n].flat().map((degrees) => expect.closeTo(degrees, 8)));
});

it("reads every header, table and extension as astropy does", async () => {
  const asJson = (value: unknown) =>
    JSON.parse(
      JSON.stringify(value ?? null, (_, cell) => (typeof cell === "bigint" ? `${cell}` : cell === 0 ? 0 : cell)),
    );
  const hdus = await astropy("tables", scratch(), ...filesIn("formats"));
  expect(hdus.filter(({ columns }: { columns?: object }) => columns)).toHaveLength(5);
  for (const { path, index, cards, columns, pixels } of hdus) {
    const bytes = readFileSync(path);
    const { header, kind } = (await listFitsHdus(bytes))[index];
    expect(kind, path).toBe(columns ? "table" : pixels ? "image" : "other");
    expect(Object.fromEntries(Object.keys(cards).map((key) => [key, asJson(header.get(key))])), path).toEqual(
      asJson(cards),
    );
    if (columns) {
      const { table } = await readFitsTable(bytes, { hdu: index });
      expect(Object.fromEntries(table.columns.map(({ name, values }) => [name, asJson(values)])), path).toEqual(
        asJson(columns),
      );
    } else if (pixels) {
      const close = pixels.map((value: number | null) => (value === null ? NaN : expect.closeTo(value, 2)));
      expect([...(await readFitsImage(bytes, { hdu: index })).pixels.subarray(0, 50)], path).toEqual(close);
    }
  }
});

it.each(["2mass_k", "bolocam", "S4.fits", "0000_0000_1_bcd"])("passes check_hips.py on %s", (name) =>
  checkAlone(filesIn("survey").find((file) => file.includes(name))!),
);

it.runIf(LONG)(
  "passes it on a pole, on fine and coarse pixels, and follows one sky through several extensions",
  async () => {
    const folder = scratch();
    await astropy("images", folder);
    for (const name of ["pole", "fine", "coarse"]) await checkAlone(join(folder, `${name}.fits.fz`));

    const chips = await mosaic(join(folder, "chips.fits.gz"));
    expect(chips.stdout).toContain("V: 3 images");
    const near = await astropy("pattern", chips.out, "0.02");
    expect(Math.max(near.coadd, near.tiles)).toBeLessThan(0.02);

    const wide = await astropy("pattern", (await mosaic(join(folder, "wide.fits.gz"))).out, "25");
    expect(Math.max(wide.coadd, wide.tiles)).toBeLessThan(0.05);
    expect(wide.area / 41_253).toBeGreaterThan(0.999);
  },
);

it("coadds the DECam exposures to less noise than either, with single stars", async () => {
  const exposures = filesIn("survey/decam");
  const { out } = await mosaic(...exposures);
  const [coadd, ...singles] = await astropy("depth", out, join(out, "coadd-r.fits"), ...exposures);
  console.log(`The noise is ${coadd.noise}, from ${singles[0].noise} and ${singles[1].noise}.`);
  for (const { noise, ra, dec } of singles) {
    expect(coadd.noise).toBeLessThan(0.9 * noise);
    expect(angleBetween(vectorFromDegrees(ra, dec), vectorFromDegrees(coadd.ra, coadd.dec)) / ARCSECOND).toBeLessThan(
      0.2,
    );
  }
  expect(coadd.area).toBeLessThanOrEqual(Math.max(...singles.map(({ area }: { area: number }) => area)));
});
