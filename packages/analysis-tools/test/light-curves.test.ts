// `photometry` on a short night. test/interop/light-curves.test.ts judges the precision on a long one.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  describePhotometry,
  PHOTOMETRY_FLAGS,
  type PhotometryOptions,
  photometry,
} from "@skybutler/analysis-tools/photometry";
import { parseHeaderMap, reduce } from "@skybutler/analysis-tools/reduction";
import { Butler, parseCsv, parseEcsv, Table } from "@skybutler/daf-butler";
import { afterAll, beforeAll, expect, it } from "vitest";
import { median } from "./photometry.ts";
import { CADENCE, SECONDS, STARS, START, TransitNight, WCS } from "./transit-night.ts";

const root = mkdtempSync(join(tmpdir(), "skybutler-light-curves-"));
const [frames, repo, out] = ["frames", "repo", "out"].map((name) => join(root, name));
// This camera is even enough to do without masters, which would take longer than all the rest.
const night = new TransitNight(frames, 14, { vignetting: 0, hotPixels: 0 });
const read = (name: string) => readFileSync(join(out, name), "utf8");
const pixelOf = ({ x, y }: { x: number; y: number }) => ({ pixel: [x, y] as const });
const nameAt = (place: { x: number; y: number }) =>
  Object.entries(STARS).find(([, { x, y }]) => Math.hypot(x - place.x, y - place.y) < 1)?.[0];
const magnitudeOf = ({ flux }: { flux: number }) => 20 - 2.5 * Math.log10(flux);

beforeAll(async () => {
  for (let n = 0; n < 12; n++) night.light(n);
  await reduce([frames], repo);
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

it("with no star named, catalogues the stack and makes the light curve of the star that varies", async () => {
  const [result] = (await photometry(repo, { export: out })).stacks;
  const catalog = new Map(result.catalog.toRows().map((star) => [nameAt(star), star]));
  expect([...catalog.keys()].sort()).toEqual(Object.keys(STARS).sort());
  for (const name of ["b", "d", "g", "h"] as const) {
    const { flux, ra, dec, flags } = catalog.get(name)!;
    expect(flux / catalog.get("a")!.flux / (STARS[name].flux / STARS.a.flux), name).toBeCloseTo(1, 1);
    const place = WCS.skyToPixel(ra!, dec!)!;
    expect(Math.hypot(place.x - STARS[name].x, place.y - STARS[name].y), name).toBeLessThan(0.1);
    expect(flags, name).toBe(0);
  }
  expect(catalog.get("saturated")!.flags & PHOTOMETRY_FLAGS.SATURATED).toBeTruthy();
  expect(catalog.get("companion")!.flags & PHOTOMETRY_FLAGS.CROWDED).toBeTruthy();
  expect(catalog.get("leaving")!.flags & PHOTOMETRY_FLAGS.EDGE).toBeTruthy();

  expect(nameAt(result.variables!.row(0))).toBe("variable");
  const { star, comparisons, rejected } = result.lightCurve!;
  expect(nameAt(star)).toBe("variable");
  expect(rejected.find(({ reason }) => reason === "saturated")).toMatchObject({ id: catalog.get("saturated")!.id });
  for (const used of comparisons) expect(nameAt(used)).toMatch(/^([a-h]|target)$/);

  const csv = parseCsv(read("lightcurve-WASP_12-V.csv"));
  expect(csv.columnNames).toEqual(["time_jd", "bjd_tdb", "flux", "flux_err", "airmass", "flags", "file"]);
  expect(parseEcsv(read("lightcurve-WASP_12-V.ecsv")).toRows()).toEqual(csv.toRows());
  expect(median(csv.toRows().map(({ flux }) => flux as number))).toBeCloseTo(1, 2);
  expect(csv.row(3).file).toBe("light 3.fits");
  expect(csv.row(3).time_jd).toBeCloseTo(2440587.5 + (START / 1000 + 3 * CADENCE + SECONDS / 2) / 86400, 7);
  for (const { id } of comparisons) expect(read("finder-WASP_12-V.svg")).toContain(`>${id}</text>`);
});

it("measures only new frames, names those without a time, and drops one that was excluded", async () => {
  night.light(12, { "DATE-OBS": undefined });
  night.light(13, { "DATE-OBS": "2025-01-11" });
  night.light(14);
  await reduce([frames], repo, { headerMap: parseHeaderMap('files: { "light 5.fits": { type: ignore } }') });

  // The reference's places show that the frames' WCS is 9 pixels off.
  const known = (["a", "b", "c", "d", "e", "f", "g", "saturated"] as const).map((name) => {
    const [ra, dec] = WCS.pixelToSky(STARS[name].x + 9, STARS[name].y)!;
    return { AUID: `=${name}, "x"`, RAJ2000: ra, DEJ2000: dec, Bmag: 5, Vmag: magnitudeOf(STARS[name]) };
  });
  const sky = (name: keyof typeof STARS) => ({ sky: WCS.pixelToSky(STARS[name].x + 9, STARS[name].y)! });
  const said: string[] = [];
  const { stacks } = await photometry(repo, {
    ...{
      target: "wasp12",
      name: "<V1> Aur",
      star: sky("target"),
      comparisons: [sky("a"), pixelOf(STARS.d)],
      check: sky("b"),
    },
    ...{ reference: Table.fromRows(known), export: out, aavso: { observer: "abc", chart: "X1" } },
    observer: { message: (text) => said.push(text) },
  });
  expect(said).toContain("Reusing 11 of 16 quanta from photometry.");
  const { catalog, lightCurve } = stacks[0];
  const { points, leftOut, comparisons, check, star } = lightCurve!;
  expect([star, ...comparisons, check!].map(nameAt)).toEqual(["target", "a", "d", "b"]);
  expect(points.toRows().map(({ file }) => file)).toEqual(
    [0, 1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 14].map((n) => `light ${n}.fits`),
  );
  expect(leftOut.map(({ file }) => file).sort()).toEqual(["light 12.fits", "light 13.fits"]);
  expect(describePhotometry(stacks[0]).join("\n")).toMatch(
    /light 13.fits: Its header has a date but no time.*light 12.fits: Its header has no time/s,
  );
  await using butler = await Butler.open(repo);
  expect(await butler.query().datasets("star_fluxes", ["photometry"]).count()).toBe(14);

  const faint = catalog.toRows().find((row) => nameAt(row) === "h")!;
  expect(Math.abs(faint.mag! - magnitudeOf(STARS.h))).toBeLessThan(0.04);
  expect(catalog.meta.zero_point_stars).toBeGreaterThanOrEqual(6);
  const lines = read("aavso-_V1__Aur-V.txt").trim().split("\n");
  expect(lines.slice(0, 2)).toEqual(["#TYPE=EXTENDED", "#OBSCODE=ABC"]);
  const fields = lines[7].split(",");
  expect(fields).toHaveLength(15);
  expect([fields[0], ...fields.slice(4, 10), fields[13]]).toEqual([
    "<V1> Aur",
    "V",
    "NO",
    "STD",
    "ENSEMBLE",
    "na",
    "b   x",
    "X1",
  ]);
  expect(Math.abs(Number(fields[2]) - magnitudeOf(STARS.target))).toBeLessThan(0.015);
  expect(Math.abs(Number(fields[10]) - magnitudeOf(STARS.b))).toBeLessThan(0.015);
  expect(read("lightcurve-_V1__Aur-V.svg")).not.toContain("<V1>");
  // Another star's files stay.
  expect(readdirSync(out)).toContain("lightcurve-WASP_12-V.csv");
});

const refusals: [PhotometryOptions, string, RegExp][] = [
  [{ target: "WASP 21" }, "no stack", /The targets are: WASP 12/],
  [{ star: pixelOf(STARS.saturated) }, "saturated", /is saturated in 12 of 12 frames/],
  [{ star: { sky: [6.5, 29.67] } }, "off the frames", /is off the frames, which cover 5.3′ by 4.3′ around 06:30/],
  [{ star: { pixel: [60, 80] } }, "no star", /shows no star at pixel 60,80. The nearest is 2\d pixels away/],
];

it.each(refusals)("says why there is no light curve for %j", async (options, problem, message) => {
  await expect(photometry(repo, options)).rejects.toMatchObject({
    code: "PHOTOMETRY",
    problem,
    message: expect.stringMatching(message),
  });
});

it("shows no earlier light curve once the latest attempt has made none", async () => {
  await using butler = await Butler.open(repo);
  expect(await butler.query().datasets("light_curve", ["photometry"]).count()).toBe(0);
});
