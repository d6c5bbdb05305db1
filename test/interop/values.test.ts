import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import {
  angleBetween,
  Circle,
  DataIdMatch,
  decodeRegion,
  HealpixPixelization,
  HtmPixelization,
  parseJson,
  parseTime,
  parseYaml,
  RangeSet,
  stringifyYaml,
  Timespan,
} from "../../packages/daf-butler/src/index.ts";
import { scratch, theirs } from "./peer.ts";

const seed = 9;
const ask = async (script, ...words) =>
  parseJson((await theirs("python", [join(import.meta.dirname, "oracles", script), ...words])).stdout);

it("agrees with lsst.sphgeom on regions and pixels", async () => {
  const { groups, pixels } = await ask("sphere.py");
  let [healpixPixels, healpixDifferences] = [0, 0];
  for (const { level, points, regions } of groups) {
    const ours = regions.map(({ hex }) => decodeRegion(Buffer.from(hex, "hex")));
    regions.forEach((expected, at) => {
      const region = ours[at];
      expect.soft(Buffer.from(region.encode()).toString("hex")).toBe(expected.hex);
      expect
        .soft(
          points.map((point) => region.contains(point)),
          `${region}`,
        )
        .toEqual(expected.contains);
      // lsst.sphgeom gives some polygons across RA 0 a bounding box of every RA, and then cannot rule out any box.
      ours.forEach((other, to) => {
        const isInflated =
          (region.kind === "box" && regions[to].spansAllRa) || (other.kind === "box" && expected.spansAllRa);
        if (!isInflated || !expected.mayOverlap[to])
          expect.soft(region.mayOverlap(other), `${region} with ${other}`).toBe(expected.mayOverlap[to]);
      });
      const htm = new HtmPixelization(level);
      const [envelope, peerEnvelope] = [htm.envelope(region), new RangeSet(expected.htm)];
      const farPixels =
        region.kind === "box" ? [...peerEnvelope.values()].filter((index) => !htm.pixel(index).mayOverlap(region)) : [];
      expect.soft(farPixels.length).toBeLessThanOrEqual(peerEnvelope.size / 2);
      expect.soft(`${envelope}`, `${region}`).toBe(`${peerEnvelope.difference(new RangeSet(farPixels))}`);
      if (!expected.healpix || region.kind === "ellipse") return;
      // Both pad a HEALPix envelope by about a sixteenth of a pixel, so they may differ on pixels that do not overlap.
      const healpix = new HealpixPixelization(level);
      const [mine, peers] = [healpix.envelope(region), new RangeSet(expected.healpix)];
      if (region.kind === "polygon") expect.soft(`${mine}`, `${region}`).toBe(`${peers}`);
      for (const index of peers.difference(mine).values())
        expect.soft(healpix.pixel(index).overlaps(region)).toBe(false);
      healpixPixels += peers.size;
      healpixDifferences += peers.union(mine).size - peers.intersection(mine).size;
    });
  }
  expect(healpixDifferences / healpixPixels).toBeLessThan(0.02);
  for (const { level, point, htm, triangle, healpix, outline } of pixels) {
    expect(new HtmPixelization(level).index(point)).toBe(htm);
    expect(
      new HtmPixelization(level)
        .pixel(htm)
        .vertices.flat()
        .map((value) => value + 0),
    ).toEqual(triangle.flat().map((value) => value + 0));
    if (healpix === null) continue;
    expect(new HealpixPixelization(level).index(point)).toBe(healpix);
    const pixel = new HealpixPixelization(level).pixel(healpix);
    expect(outline.every((corner) => pixel.overlaps(new Circle(corner, 1e-11)))).toBe(true);
    expect(angleBetween(pixel.boundingCircle.center, point)).toBeLessThan(pixel.boundingCircle.radius);
  }
});

it("agrees with the peer on times, expressions and YAML", async () => {
  const dates = [
    "1970-01-01 00:00:01",
    "1971-06-01T12:00:00",
    "1971-12-31 18:00",
    "1972-06-30T23:59:60.25",
    "1999:365:23:59:59.999999999",
    "2016-12-31 12:00",
    "+02024-02-29T01:02:03.5",
    "2020-1-2 3:4:5",
  ];
  const numbers = [
    "57753.75",
    "mjd/58938.515123456",
    "jd/2458938.123456",
    "unix/1483185600.5",
    "unix_tai/1.5",
    "gps/1000000000.25",
    "cxcsec/700000000.5",
    "galexsec/1000000000.5",
    "plot_date/737514.25",
    "stardate/-273000.5",
    "decimalyear/2016.75",
    "byear/2020.25",
    "jyear/2020.25",
  ];
  // In nanoseconds. The last three scales rest on a shortened series and a sampled table.
  const tolerances = { "": 2, "/utc": 2, "/tai": 2, "/tt": 2, "/tcg": 2, "/tdb": 2e4, "/tcb": 2e4, "/ut1": 3e7 };
  const times = Object.entries(tolerances)
    .flatMap(([scale, tolerance]) => [...dates, ...numbers].map((text) => ({ text: text + scale, tolerance })))
    // astropy's table of UT1 starts in 1973, and it multiplies by the length of these two units in floating point.
    .filter(({ text }) => !/^197.*ut1/.test(text))
    .map((time) => (/^(byear|stardate)/.test(time.text) ? { ...time, tolerance: time.tolerance + 1000 } : time));
  const dataId = { a: 7, b: -12, s: "x" };
  const { condition } = fc.letrec((tie) => ({
    number: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("a", "b", "-a", "2", "-3", "1.5"),
      fc
        .tuple(tie("number"), fc.constantFrom("+ a", "- b", "* 3", "/ 4", "% 5", "% -3"))
        .map((parts) => parts.join(" ")),
    ),
    condition: fc.oneof(
      { maxDepth: 3 },
      fc
        .tuple(tie("number"), fc.constantFrom("< 2", ">= a", "!= 1", "= 2", "IN (-12..9:3, 1.5)", "NOT IN (0..7)"))
        .map((parts) => parts.join(" ")),
      fc
        .tuple(
          fc.constantFrom("", "NOT"),
          tie("condition"),
          fc.constantFrom("AND", "OR", "and not", "OR s = 'x' AND"),
          tie("condition"),
        )
        .map((parts) => parts.join(" ")),
    ),
  }));
  const expressions = fc.sample(condition, { seed, numRuns: 300 });
  const text = fc.string({
    unit: fc.constantFrom(..."ay1e0_.-+:# \n'\"\\[{*&!|>~=<,?\té😀", "no", "null", "2020-01-01", "word "),
  });
  const values = fc.sample(
    fc.dictionary(text, fc.oneof(text, fc.double(), fc.bigInt({ min: 2n ** 53n }), fc.array(text))),
    { seed, numRuns: 300 },
  );
  const scalars = [
    "y",
    "No",
    "1e5",
    "1.e+5",
    "1_53",
    "0_7",
    "08",
    "0x_f",
    "0b11",
    "1:20:30",
    "1:70",
    "1:20.5",
    ".5",
    "-.5",
    "+.inf",
    "._",
    "1__",
    "0o7",
    "2020-1-1",
  ];
  const yaml = [...values.map((value) => stringifyYaml(value)), ...scalars.map((scalar) => `a: ${scalar}\n`)];
  const file = join(scratch(), "cases.json");
  writeFileSync(file, JSON.stringify({ times: times.map((time) => time.text), dataId, expressions, yaml }));

  const peer = await ask("values.py", file);
  times.forEach(({ text, tolerance }, at) => {
    const time = new Timespan(parseTime(text), null).nsec[0];
    expect.soft(Math.abs(Number(time - BigInt(peer.times[at]))), text).toBeLessThanOrEqual(tolerance);
    if (tolerance === 2) expect.soft(`${new Timespan(time, null)}`, text).toBe(peer.spans[at]);
  });
  expect(expressions.map((expression) => new DataIdMatch(expression).match(dataId))).toEqual(peer.matches);
  expect(peer.documents.slice(0, values.length)).toEqual(values);
  expect(yaml.map((document) => parseYaml(document))).toEqual(peer.documents);
  expect(peer.dumped.map((document) => parseYaml(document))).toEqual(peer.documents);
});
