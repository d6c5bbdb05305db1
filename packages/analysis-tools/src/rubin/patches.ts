import { type Butler, InvalidArgumentError } from "@skybutler/daf-butler";
import { type ConvexPolygon, type Region, type Vector3, vectorFromDegrees } from "@skybutler/daf-butler/geometry";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { dot } from "../wcs/rotation.ts";

/** A place on the sky, in ICRS degrees. */
export interface SkyPlace {
  readonly ra: number;
  readonly dec: number;
}

export interface PatchSearch extends SkyPlace {
  /** Also finds the patches within this many degrees of the place. */
  readonly radius?: number | undefined;
  /** By default, all of the repository's skymaps. */
  readonly skymap?: string | undefined;
}

/** The data ID of a patch. */
export type PatchId = { readonly skymap: string; readonly tract: number; readonly patch: number };

/** A `where` expression for the records of an element whose region comes within `radius` degrees of a place. */
export function overlapsPlace(element: string, { ra, dec }: SkyPlace, radius: number): string {
  if (!Number.isFinite(ra) || typeof dec !== "number" || !(Math.abs(dec) <= 90))
    throw new InvalidArgumentError(`RA ${ra} and Dec ${dec} are no place on the sky. Give both in degrees.`);
  if (!Number.isFinite(radius) || radius < 0)
    throw new InvalidArgumentError(`The radius is a number of degrees from 0 up, not ${radius}.`);
  const place = `${(((ra % 360) + 360) % 360).toFixed(12)}, ${dec.toFixed(12)}`;
  const shape = radius > 0 ? `CIRCLE(${place}, ${Math.min(180, radius).toFixed(12)})` : `POINT(${place})`;
  return `${element}.region OVERLAPS ${shape}`;
}

/** The sine of the angle from a point to the nearest edge of a polygon. It is negative outside. */
function depthIn(region: Region | null | undefined, point: Vector3): number {
  if (region?.kind !== "polygon") return 0;
  const { vertices } = region as ConvexPolygon;
  const depths = vertices.map((a, i) => {
    const b = vertices[(i + 1) % vertices.length]!;
    const normal: Vector3 = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
    return dot(normal, point) / Math.hypot(...normal);
  });
  return Math.min(...depths);
}

/**
 * The tracts and patches at a place, from a repository's dimension records, so that the skymap itself is not needed.
 * Patches overlap at their borders, so there may be several. Within a skymap, the first is the one in which the place
 * lies farthest from an edge.
 *
 * @example
 * const [patch] = await findPatches(butler, { ra: 53.1, dec: -28.1, skymap: "lsst_cells_v1" });
 */
export async function findPatches(butler: Butler, search: PatchSearch): Promise<PatchId[]> {
  checkOptions("findPatches", search, { ra: true, dec: true, radius: true, skymap: true });
  const { ra, dec, radius = 0, skymap } = search;
  const where = overlapsPlace("patch", search, radius);
  const known = (await butler.query().dimensionRecords("skymap").toArray()).map(({ name }) => String(name)).sort();
  if (skymap !== undefined && !known.includes(skymap)) {
    throw new InvalidArgumentError(
      `The repository has no skymap named "${skymap}". It has ${known.join(", ") || "none"}.`,
    );
  }
  const point = vectorFromDegrees(ra, dec);
  const found: PatchId[] = [];
  for (const name of skymap === undefined ? known : [skymap]) {
    const records = await butler.query().dimensionRecords("patch").where({ skymap: name }).where(where).toArray();
    const ranked = records
      .map(({ tract, id, region }) => ({ tract: Number(tract), id: Number(id), depth: depthIn(region, point) }))
      .sort((a, b) => b.depth - a.depth || a.tract - b.tract || a.id - b.id);
    found.push(...ranked.map(({ tract, id }) => ({ skymap: name, tract, patch: id })));
  }
  return found;
}
