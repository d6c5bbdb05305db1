import type { ObsCoreValue } from "../../api/obscore.ts";
import type { ConvexPolygon } from "../../geometry/convex-polygon.ts";
import type { Region } from "../../geometry/region.ts";
import {
  angleBetween,
  combine,
  edgeNormal,
  squaredDistance,
  unitVector,
  type Vector3,
  vectorToDegrees,
} from "../../geometry/vector.ts";
import type { SphereColumns } from "./layout.ts";

/** `lsst.sphgeom` widens a polygon's bounding circle by this much, in squared chord, to cover rounding. */
const ROUNDING_MARGIN = 5e-15;

/** A polygon's centre of mass, which is the sum of the poles of its edges, each weighted by the edge's length. */
function centroidOf(vertices: readonly Vector3[]): Vector3 {
  let sum: Vector3 = [0, 0, 0];
  for (const [at, to] of vertices.entries()) {
    const from = vertices.at(at - 1)!;
    sum = combine(1, sum, angleBetween(from, to), unitVector(...edgeNormal(from, to)));
  }
  return unitVector(...sum);
}

const spherePoint = (point: Vector3): string => `(${vectorToDegrees(point).map((angle) => (angle * Math.PI) / 180)})`;

/** The columns that place a dataset on the sky. As in Python, only a polygon has any. */
export function spatialValues(
  region: Region | undefined,
  spheres: readonly SphereColumns[],
): Record<string, ObsCoreValue> | undefined {
  if (region?.kind !== "polygon") return undefined;
  const { vertices } = region as ConvexPolygon;
  const centre = centroidOf(vertices);
  const chord = Math.sqrt(Math.max(...vertices.map((vertex) => squaredDistance(centre, vertex))) + ROUNDING_MARGIN);
  const [ra, dec] = vectorToDegrees(centre);
  const corners = vertices.flatMap(vectorToDegrees).map((angle) => angle.toFixed(6));
  return {
    s_ra: ra,
    s_dec: dec,
    s_fov: (4 * Math.asin(chord / 2) * 180) / Math.PI,
    s_region: `POLYGON ICRS ${corners.join(" ")}`,
    ...Object.fromEntries(
      spheres.flatMap(({ region: outline, position }) => [
        [outline, `{${vertices.map(spherePoint)}}`],
        [position, spherePoint(centre)],
      ]),
    ),
  };
}
