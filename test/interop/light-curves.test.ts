// The commands on a whole night of a transit, judged by its known truth and by astropy.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { airmassAt, barycentricDate } from "../../packages/analysis-tools/dist/photometry/ephemeris.js";
import { CADENCE, SECONDS, START, TransitNight } from "../../packages/analysis-tools/test/transit-night.ts";
import { parseCsv } from "../../packages/daf-butler/dist/index.js";
import { ours, theirs } from "./peer.ts";

type Point = Record<"time_jd" | "bjd_tdb" | "flux" | "flux_err" | "airmass" | "flags", number>;

const FRAMES = 100;
const SECOND = 1 / 86_400;
const folder = mkdtempSync(join(tmpdir(), "skybutler-transit-"));
const [frames, repo, out] = ["frames", "repo", "out"].map((name) => join(folder, name));
const night = new TransitNight(frames, FRAMES);
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
let points: Point[];
let printed: string;

beforeAll(async () => {
  night.calibrations();
  for (let n = 0; n < FRAMES; n++) night.light(n);
  await ours("pipetask", ["reduce", frames, "-b", repo]);
  const star = ["--target", "WASP 12", "--star", "06:30:32.78,+29:40:20.3"];
  printed = (await ours("pipetask", ["photometry", "-b", repo, ...star, "--export", out])).stdout;
  points = parseCsv(readFileSync(join(out, "lightcurve-WASP_12-V.csv"))).toRows() as Point[];
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

it("finds a 1% transit through drift, clouds, changing seeing and a meridian flip, near the photon limit", () => {
  expect(points).toHaveLength(FRAMES);
  const sound = [...points.keys()].filter((n) => (points[n].flags & ~64) === 0);
  expect(sound.length).toBeGreaterThan(0.95 * FRAMES);
  const levelOf = (isIn: boolean) => mean(sound.filter((n) => night.inTransit(n) === isIn).map((n) => points[n].flux));
  const [inside, outside] = [levelOf(true), levelOf(false)];
  const missOf = (n: number) => points[n].flux - (night.inTransit(n) ? inside : outside);
  const scatterBy = (errorOf: (n: number) => number) =>
    Math.sqrt(mean(sound.map((n) => (missOf(n) / errorOf(n)) ** 2)));
  expect(Math.abs(1 - inside / outside - 0.01)).toBeLessThan(0.001);
  expect(scatterBy((n) => night.photonLimit(n))).toBeLessThan(1.2);
  expect(Math.abs(scatterBy((n) => points[n].flux_err) - 1)).toBeLessThan(0.2);
  expect(printed).toMatch(/not used +1 saturated, 1 variable/);
  expect(readFileSync(join(out, "report.html"), "utf8")).toContain("Light curve of WASP 12 in V");
});

it("finds the two variables of the field when no star is named", async () => {
  expect((await ours("pipetask", ["photometry", "-b", repo])).stdout).toMatch(/variables +2 among/);
});

it("gives astropy's times and airmass, in a file that astropy reads", async () => {
  type Case = [utc: string, ra: number, dec: number, latitude: number, longitude: number];
  const middleOf = (n: number) => new Date(START + 1000 * (n * CADENCE + SECONDS / 2)).toISOString().slice(0, -1);
  const ofNight = points.map((_, n): Case => [middleOf(n), 97.6366, 29.6723, 28.2994, -16.5097]);
  // Half a century, with leap seconds, and the whole sky.
  const others = Array.from({ length: 60 }, (_, n): Case => {
    const time = new Date(Date.parse("1975-01-01") + n * 27_777_777_777).toISOString().slice(0, -1);
    return [time, (n * 137.5) % 360, ((n * 47) % 178) - 89, ((n * 31) % 140) - 70, ((n * 83) % 360) - 180];
  });
  const words = [
    join(import.meta.dirname, "oracles/times.py"),
    join(out, "lightcurve-WASP_12-V.ecsv"),
    JSON.stringify([...ofNight, ...others]),
  ];
  const { jd, bjd, secz, columns, unit } = JSON.parse((await theirs("python", words)).stdout);
  expect([columns.join(), unit]).toEqual(["time_jd,bjd_tdb,flux,flux_err,airmass,flags,file", "d"]);
  for (const [n, point] of points.entries()) {
    expect(Math.abs(point.time_jd - jd[n])).toBeLessThan(0.002 * SECOND);
    expect(Math.abs(point.bjd_tdb - bjd[n])).toBeLessThan(0.05 * SECOND);
    expect(Math.abs(point.airmass - secz[n])).toBeLessThan(0.002);
  }
  for (const [n, [utc, ra, dec, latitude, longitude]] of others.entries()) {
    const [time, theirsAt] = [Date.parse(`${utc}Z`), FRAMES + n];
    expect(Math.abs(barycentricDate(time, [ra, dec], [latitude, longitude]) - bjd[theirsAt]), utc).toBeLessThan(
      0.05 * SECOND,
    );
    const airmass = airmassAt(time, [ra, dec], [latitude, longitude]);
    // The air is curved, which makes a low star's airmass less than the secant.
    if (secz[theirsAt] > 0 && secz[theirsAt] < 2.5)
      expect(Math.abs(airmass / secz[theirsAt] - 1), utc).toBeLessThan(0.01);
    if (secz[theirsAt] < 0 && secz[theirsAt] > -30) expect(airmass, utc).toBeNaN();
  }
});
