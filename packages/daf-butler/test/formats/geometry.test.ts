import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  angleBetween,
  Box,
  Circle,
  ConvexPolygon,
  decodeRegion,
  HealpixPixelization,
  HtmPixelization,
  IntersectionRegion,
  RangeSet,
  regionFromPos,
  UnionRegion,
  unitVector,
  vectorFromDegrees,
} from "../../src/geometry/index.ts";

const seed = 3;
const square = (ra, dec, size) =>
  ConvexPolygon.fromDegrees([
    [ra, dec],
    [ra + size, dec],
    [ra + size, dec + size],
    [ra, dec + size],
  ]);
const between = (min, max) =>
  fc.noBias(fc.integer({ min: 0, max: 1e6 })).map((step) => min + ((max - min) * step) / 1e6);
/** Where mistakes hide: RA 0, both poles, and the corner of HEALPix faces. */
const places = fc.constantFrom([0, 0], [0, 90], [200, -90], [90, 41.8], [123, -30]);

function pointsNear([ra, dec], spread) {
  const [x, y, z] = vectorFromDegrees(ra, dec);
  const offset = between(-spread, spread);
  return fc.tuple(offset, offset, offset).map(([dx, dy, dz]) => unitVector(x + dx, y + dy, z + dz));
}

function regionsNear(place, spread) {
  const point = pointsNear(place, spread);
  const degrees = spread * 57;
  return fc.oneof(
    fc.array(point, { minLength: 3, maxLength: 6 }).map((points) => ConvexPolygon.hull(points)),
    fc.tuple(point, between(0, spread)).map(([center, radius]) => new Circle(center, radius)),
    fc.tuple(between(-1, 1), between(-1, 1), between(0, 2), between(0, 1)).map(([east, north, width, height]) => {
      const stretch = Math.abs(place[1]) === 90 ? 180 : degrees;
      return Box.around(
        place[0] + east * stretch,
        Math.max(-90, Math.min(90, place[1] + north * degrees)),
        width * stretch,
        height * degrees,
      );
    }),
  );
}

/** Points along the boundary of a region. */
function rim(region, count) {
  const steps = Array.from({ length: count }, (_, at) => at / count);
  if (region.kind === "polygon") {
    return region.vertices.flatMap((to, at) =>
      steps.map((t) => unitVector(...to.map((value, axis) => t * value + (1 - t) * region.vertices.at(at - 1)[axis]))),
    );
  }
  const [[west, east], [south, north]] = [region.lon, region.lat].map((pair) =>
    pair.map((angle) => (angle * 180) / Math.PI),
  );
  const width = east >= west ? east - west : east - west + 360;
  const at = (u, v) => vectorFromDegrees(west + u * width, Math.min(90, south + v * (north - south)));
  return steps.flatMap((t) => [at(t, 0), at(1, t), at(1 - t, 1), at(0, 1 - t)]);
}

describe("regions", () => {
  it("count touching as overlapping, and nothing less", () => {
    expect(square(359, 0, 1).overlaps(square(0, -1, 1))).toBe(true);
    expect(square(10, 0, 1).overlaps(square(11, 0, 1))).toBe(true);
    expect(square(10, 0, 1).overlaps(square(11 + 1e-12, 0, 1))).toBe(false);
    expect(square(0, 0, 1).overlaps(square(180, -1, 1))).toBe(false);
    expect(Circle.fromDegrees(11, 1, 0).overlaps(square(10, 0, 1))).toBe(true);
  });

  it("are right for polygons that span most of a hemisphere", () => {
    const alongEquator = ConvexPolygon.fromDegrees([
      [-80, 0],
      [80, 0],
      [0, 1],
    ]);
    const alongMeridian = (ra) =>
      ConvexPolygon.fromDegrees([
        [ra, -80],
        [ra, 80],
        [ra + 1, 20],
      ]);
    expect([20, 100, 200].map((ra) => alongEquator.overlaps(alongMeridian(ra)))).toEqual([true, false, false]);
  });

  it("compare a polygon with a box exactly, or as loosely as Python's queries", () => {
    const triangle = ConvexPolygon.fromDegrees([
      [0, 0],
      [2, 0],
      [0, 2],
    ]);
    expect(triangle.overlaps(Box.around(1.8, 1.8, 0.1, 0.1))).toBe(false);
    expect(triangle.mayOverlap(Box.around(1.8, 1.8, 0.1, 0.1))).toBe(true);
  });

  it("overlap exactly when their boundaries say so", () => {
    const cases = fc
      .tuple(places, fc.constantFrom(1e-5, 0.05, 0.5))
      .chain(([place, spread]) =>
        fc.tuple(regionsNear(place, spread), regionsNear(place, spread), fc.constant(spread)),
      );
    const property = fc.property(cases, ([a, b, spread]) => {
      expect(a.overlaps(b)).toBe(b.overlaps(a));
      if (a.overlaps(b)) expect(a.mayOverlap(b) && a.boundingCircle.overlaps(b.boundingCircle)).toBe(true);
      // A circle is looked at from the other's boundary; other shapes from their own.
      const reaches = (from, to, slack) =>
        from.kind === "circle"
          ? to.contains(from.center)
          : rim(from, 60).some((point) => to.contains(point) || (slack > 0 && new Circle(point, slack).overlaps(to)));
      if (reaches(a, b, 0) || reaches(b, a, 0)) expect(a.overlaps(b)).toBe(true);
      else if (a.overlaps(b) && (a.kind !== "circle" || b.kind !== "circle"))
        expect(reaches(a, b, spread / 10) || reaches(b, a, spread / 10)).toBe(true);
    });
    fc.assert(property, { seed, numRuns: 600 });
  });

  it("have hulls that hold their points, whatever the order", () => {
    const clouds = places.chain((place) => fc.array(pointsNear(place, 0.5), { minLength: 3, maxLength: 20 }));
    const property = fc.property(clouds, (points) => {
      const hull = ConvexPolygon.hull(points);
      return (
        points.every((point) => hull.contains(point)) &&
        hull.equals(ConvexPolygon.hull([...points.toReversed(), ...points]))
      );
    });
    fc.assert(property, { seed });
    expect(() =>
      ConvexPolygon.fromDegrees([
        [0, 0],
        [1, 0],
        [2, 0],
      ]),
    ).toThrow("one great circle");
    expect(() =>
      ConvexPolygon.fromDegrees([
        [0, -10],
        [120, -10],
        [240, -10],
        [0, 90],
      ]),
    ).toThrow("one half of the sky");
    expect(() => regionFromPos("CIRCLE 10 100 1")).toThrow("not on the sky");
  });

  it("survive encoding, and damaged bytes are refused", () => {
    const parts = [square(1, 2, 3), regionFromPos("CIRCLE 1 2 3"), regionFromPos("RANGE 350 10 -Inf 5")];
    const bytes = new UnionRegion([...parts, new IntersectionRegion(parts)]).encode();
    expect(decodeRegion(bytes)).toEqual(new UnionRegion([...parts, new IntersectionRegion(parts)]));
    for (const length of [0, 5, 50, bytes.length - 1])
      expect(() => decodeRegion(bytes.subarray(0, length))).toThrow("damaged");
  });
});

describe.each([
  ["HTM", HtmPixelization],
  ["HEALPix", HealpixPixelization],
])("%s", (_, System) => {
  it("puts a point in a pixel around it, nested from level to level", () => {
    const property = fc.property(
      places.chain((place) => pointsNear(place, 0.4)),
      fc.integer({ min: 3, max: 24 }),
      (point, level) => {
        const index = new System(level).index(point);
        expect(
          new System(level)
            .pixel(index)
            .overlaps(new Circle(point, System === HtmPixelization ? 0 : 0.01 / 2 ** level)),
        ).toBe(true);
        expect(new System(level - 1).index(point)).toBe(Math.floor(index / 4));
      },
    );
    fc.assert(property, { seed, numRuns: 300 });
  });

  it("has envelopes that miss no point and stay close", () => {
    const system = new System(5);
    const cases = places.chain((place) =>
      fc.tuple(regionsNear(place, 0.1), fc.array(pointsNear(place, 0.1), { minLength: 100, maxLength: 100 })),
    );
    const property = fc.property(cases, ([region, points]) => {
      const [envelope, interior] = [system.envelope(region), system.interior(region)];
      for (const point of [
        ...points.filter((point) => region.contains(point)),
        ...(region.kind === "circle" ? [region.center] : rim(region, 10)),
      ]) {
        const corner = new Circle(point, 1e-12);
        expect(envelope.has(system.index(point)) || system.envelope(corner).overlaps(envelope)).toBe(true);
      }
      for (const point of points) if (interior.has(system.index(point))) expect(region.contains(point)).toBe(true);
      const { center, radius } = region.boundingCircle;
      for (const index of envelope.values())
        expect(angleBetween(system.pixel(index).vertices[0], center)).toBeLessThan(radius + 0.2);
      const coarse = system.envelope(region, { maxRanges: 3 });
      expect(coarse.ranges.length <= 3 && coarse.contains(envelope)).toBe(true);
    });
    fc.assert(property, { seed, numRuns: 25 });
  });

  it("handles the whole sky, nothing, and wrong indexes", () => {
    expect(new System(20).envelope(Circle.full())).toEqual(new System(20).universe);
    expect(new System(20).envelope(Circle.empty()).isEmpty).toBe(true);
    expect(() => new System(2).pixel(1e6)).toThrow("has no pixel 1000000");
    expect(() => new System(25)).toThrow("from 0 to 24");
  });
});

it("RangeSet behaves as the set of its integers", () => {
  const items = fc.array(
    fc.oneof(
      fc.nat(30),
      fc.tuple(fc.nat(30), fc.nat(6)).map(([begin, length]) => [begin, begin + length]),
    ),
  );
  const all = [...Array(40).keys()];
  const holds = (list) => (value) => list.some((item) => item === value || (item[0] <= value && value < item[1]));
  const property = fc.property(items, items, (first, second) => {
    const [a, b, inA, inB] = [new RangeSet(first), new RangeSet(second), holds(first), holds(second)];
    expect(all.filter((value) => a.has(value))).toEqual(all.filter(inA));
    expect(a.size).toBe(all.filter(inA).length);
    expect(a.union(b)).toEqual(new RangeSet(all.filter((value) => inA(value) || inB(value))));
    expect([...a.intersection(b).values()]).toEqual(all.filter(inA).filter(inB));
    expect([...a.difference(b).values()]).toEqual(all.filter((value) => inA(value) && !inB(value)));
    expect(a.overlaps(b)).toBe(all.filter(inA).some(inB));
    expect(a.contains(b)).toBe(all.filter(inB).every(inA));
    expect(a.refined(2).coarsened(2)).toEqual(a);
  });
  fc.assert(property, { seed, numRuns: 300 });
});
