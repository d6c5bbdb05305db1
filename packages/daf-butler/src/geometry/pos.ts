import { Box } from "./box.ts";
import { Circle } from "./circle.ts";
import { ConvexPolygon } from "./convex-polygon.ts";
import { GeometryError } from "./errors.ts";
import type { Region } from "./region.ts";
import { vectorsFromDegrees } from "./vector.ts";

/**
 * The region for an IVOA POS string, in degrees: `CIRCLE ra dec radius`, `RANGE ra1 ra2 dec1 dec2` (where `-Inf` and
 * `+Inf` leave a side open) or `POLYGON ra1 dec1 ra2 dec2 …`.
 * @throws GeometryError
 */
export function regionFromPos(text: string): Region {
  const [shape, ...words] = text.trim().toUpperCase().split(/\s+/);
  const numbers = words.map((word) => Number(word.replace(/INF(INITY)?$/, "Infinity")));
  const [a, b, c, d] = numbers as [number, number, number, number];
  const bounded = (value: number, low: number, high: number): number =>
    value === -Infinity ? low : value === Infinity ? high : value;
  const count = numbers.some(Number.isNaN) ? 0 : numbers.length;
  if (shape === "CIRCLE" && count === 3) return Circle.fromDegrees(a, b, c);
  if (shape === "RANGE" && count === 4) {
    return Box.fromDegrees(bounded(a, 0, 360), bounded(b, 0, 360), bounded(c, -90, 90), bounded(d, -90, 90));
  }
  if (shape === "POLYGON" && count >= 6 && count % 2 === 0) return ConvexPolygon.hull(vectorsFromDegrees(numbers));
  throw new GeometryError(
    `"${text}" is not a region. Write "CIRCLE ra dec radius", "RANGE ra1 ra2 dec1 dec2" or "POLYGON ra1 dec1 ra2 dec2 ra3 dec3 …".`,
  );
}
