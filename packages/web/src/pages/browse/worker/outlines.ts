import {
  angleBetween,
  type Box,
  type Circle,
  type ConvexPolygon,
  type Region,
  type UnionRegion,
  unitVector,
  type Vector3,
} from "@skybutler/daf-butler";

/** The page joins corners by straight lines, so a longer edge than this, in radians, gets more of them. */
const LONGEST_EDGE = 0.04;
const CURVE_STEPS = 48;

const steps = (count: number): number[] => Array.from({ length: count }, (_, at) => at / count);
const onSphere = (lon: number, lat: number): Vector3 => [
  Math.cos(lat) * Math.cos(lon),
  Math.cos(lat) * Math.sin(lon),
  Math.sin(lat),
];

function polygonOutline({ vertices }: ConvexPolygon): Vector3[] {
  return vertices.flatMap((from, at) => {
    const to = vertices[(at + 1) % vertices.length]!;
    const count = Math.ceil(angleBetween(from, to) / LONGEST_EDGE);
    const mix = (share: number, axis: number): number => from[axis]! + share * (to[axis]! - from[axis]!);
    return count <= 1 ? [from] : steps(count).map((share) => unitVector(mix(share, 0), mix(share, 1), mix(share, 2)));
  });
}

function circleOutline({ center: [x, y, z], radius }: Circle): Vector3[] {
  const [lon, lat] = [Math.atan2(y, x), Math.asin(z)];
  const [east, north] = [onSphere(lon + Math.PI / 2, 0), onSphere(lon, lat + Math.PI / 2)];
  return steps(CURVE_STEPS).map((share) => {
    const [e, n] = [Math.sin(radius) * Math.cos(2 * Math.PI * share), Math.sin(radius) * Math.sin(2 * Math.PI * share)];
    const along = (centre: number, axis: number): number =>
      Math.cos(radius) * centre + e * east[axis]! + n * north[axis]!;
    return [along(x, 0), along(y, 1), along(z, 2)];
  });
}

function boxOutline({ lon: [west, east], lat: [south, north] }: Box): Vector3[] {
  const width = east - west + (east < west ? 2 * Math.PI : 0);
  const side = (length: number): number[] => steps(Math.max(1, Math.ceil(length / LONGEST_EDGE)));
  return [
    ...side(width).map((share) => onSphere(west + share * width, south)),
    ...side(north - south).map((share) => onSphere(east, south + share * (north - south))),
    ...side(width).map((share) => onSphere(west + (1 - share) * width, north)),
    ...side(north - south).map((share) => onSphere(west, north - share * (north - south))),
  ];
}

/** The corners of each part of a region. An ellipse or an intersection is drawn as the circle around it. */
export function outlinesOf(region: Region): Vector3[][] {
  if (region.kind === "polygon") return [polygonOutline(region as ConvexPolygon)];
  if (region.kind === "union") return (region as UnionRegion).operands.flatMap(outlinesOf);
  if (region.boundingCircle.isEmpty) return [];
  return [region.kind === "box" ? boxOutline(region as Box) : circleOutline(region.boundingCircle)];
}
