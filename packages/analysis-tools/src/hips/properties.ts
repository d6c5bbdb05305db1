import {
  angleBetween,
  HealpixPixelization,
  type RangeSet,
  type Vector3,
  vectorToDegrees,
} from "@skybutler/daf-butler/geometry";
import type { Stretch } from "../images/png.ts";
import { circleAround } from "../wcs/footprint.ts";
import { DEGREE } from "../wcs/rotation.ts";
import { cellScale, type HipsLevel } from "./level.ts";
import { MOC_LEVELS } from "./moc.ts";

export const BUILDER = "Skybutler";

export interface HipsFacts extends HipsLevel {
  readonly name: string;
  readonly title: string;
  /** Differs whenever the contents would. */
  readonly digest: string;
  readonly coverage: RangeSet;
  /** For a band; a colour HiPS has none. */
  readonly values?: {
    readonly stretch: Stretch;
    readonly least: number;
    readonly most: number;
    readonly unit: string | undefined;
  };
}

/** Where a viewer should look first: at all of the data or, if that is scattered, at one field of it. */
function firstView(coverage: RangeSet, order: number): { centre: Vector3; degrees: number } {
  const levels = Math.max(0, Math.min(order, Math.ceil(Math.log2(coverage.size / 2000) / 2)));
  const grid = new HealpixPixelization(order - levels);
  const side = (cellScale({ hipsOrder: grid.level, tileWidth: 1 }) / 3600) * DEGREE;
  let points = [...coverage.coarsened(levels).values()].map((cell) => grid.point(cell));
  const reach = 5 * side * Math.sqrt(points.length);
  const first = points[0]!;
  if (circleAround(points).radius > 4 * reach) points = points.filter((point) => angleBetween(point, first) < reach);
  const { center, radius } = circleAround(points);
  if (radius > Math.PI / 2) return { centre: [1, 0, 0], degrees: 360 };
  return { centre: center, degrees: (2 * radius + side) / DEGREE };
}

/** The file `properties` of IVOA HiPS 1.0. */
export function formatProperties(facts: HipsFacts): string {
  const { name, title, digest, hipsOrder, tileWidth, coverage, values } = facts;
  const view = firstView(coverage, hipsOrder + MOC_LEVELS);
  const [ra, dec] = vectorToDegrees(view.centre);
  const short = (value: number): number => Number(value.toPrecision(7));
  const properties = {
    creator_did: `ivo://skybutler/P/${name}/${digest.slice(0, 8)}`,
    obs_title: title,
    dataproduct_type: "image",
    dataproduct_subtype: values ? undefined : "color",
    hips_version: "1.4",
    hips_builder: BUILDER,
    hips_release_date: `${new Date().toISOString().slice(0, 16)}Z`,
    hips_status: "private master unclonable",
    hips_frame: "equatorial",
    hips_order: hipsOrder,
    hips_order_min: 0,
    hips_tile_width: tileWidth,
    hips_tile_format: values ? "png fits" : "png",
    hips_pixel_bitpix: values && -32,
    hips_pixel_cut: values && `${short(values.stretch.black)} ${short(values.stretch.black + values.stretch.range)}`,
    hips_data_range: values && `${short(values.least)} ${short(values.most)}`,
    hips_pixel_scale: short(cellScale(facts) / 3600),
    hips_hierarchy: "mean",
    hips_initial_ra: ra.toFixed(7),
    hips_initial_dec: dec.toFixed(7),
    hips_initial_fov: short(view.degrees),
    moc_sky_fraction: short(coverage.size / (12 * 4 ** (hipsOrder + MOC_LEVELS))),
    bunit: values?.unit,
    skybutler_digest: digest,
  };
  return Object.entries(properties)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key.padEnd(20)} = ${String(value).replace(/\p{Cc}/gu, " ")}\n`)
    .join("");
}

export function parseProperties(text: string): Map<string, string> {
  return new Map([...text.matchAll(/^\s*(\w+)\s*=(.*)$/gm)].map(([, key, value]) => [key!, value!.trim()]));
}
