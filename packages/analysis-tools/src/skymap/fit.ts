import { vectorToDegrees } from "@skybutler/daf-butler/geometry";
import { boxAround, boxOf, type PixelBox, padBox, uniteBoxes } from "../geometry/box.ts";
import { distance } from "../geometry/transform.ts";
import { DEGREE } from "../wcs/rotation.ts";
import { Wcs } from "../wcs/wcs.ts";
import { type SkyMapConfig, SkyMapError } from "./config.ts";
import { type Field, fieldsOf, type SkyImage } from "./fields.ts";
import { SkyMap, type TractLayout } from "./sky-map.ts";

/** Up to this radius a gnomonic grid changes its scale by only 3%. */
const NARROW = 10 * DEGREE;
/** A patch's region must be a polygon, whatever the size of its pixels. In arcseconds. */
const WIDEST_PATCH = 30 * 3600;
const LONGEST_SIDE = 2 ** 30;
const ORIGIN = { x: 0, y: 0 };

interface Grid {
  readonly wcs: Wcs;
  readonly box: PixelBox;
}

function layoutOf({ wcs, box }: Grid, margin: number, patchSize: number): TractLayout {
  if (Math.max(box.width, box.height) > LONGEST_SIDE)
    throw new SkyMapError(`A tract would be ${box.width} x ${box.height} pixels. Choose a larger pixel scale.`);
  const most = Math.max(1, Math.min(patchSize, Math.floor(WIDEST_PATCH / wcs.pixelScale)));
  const edges = (length: number): number[] => {
    const count = Math.ceil(length / most);
    const inner = Array.from({ length: count + 1 }, (_, i) => margin + Math.round((i * length) / count));
    return margin > 0 ? [0, ...inner, length + 2 * margin] : inner;
  };
  const cards = wcs.shifted(box.x - margin, box.y - margin).header.cards;
  const values = cards.flatMap(({ keyword, value }) =>
    typeof value === "string" || typeof value === "number" ? [[keyword, value] as const] : [],
  );
  return { wcs: Object.fromEntries(values), xEdges: edges(box.width), yEdges: edges(box.height) };
}

/** Whether a grid can be carried on to the corners of a box: it stays on the sky, and keeps its scale to 15%. */
function reaches(wcs: Wcs, { x, y, width, height }: PixelBox): boolean {
  return [x, x + width].every((column) =>
    [y, y + height].every((row) => {
      const vector = wcs.pixelToVector(column, row);
      const back = vector && wcs.vectorToPixel(vector);
      const isEven = wcs.stepsAt(column, row).every((step) => Math.abs(step / wcs.pixelScale - 1) < 0.15);
      return back !== undefined && isEven && distance(back, { x: column, y: row }) < 0.01;
    }),
  );
}

/** The power of two that is between an eighth and a quarter of a length. */
function stepFor(length: number): number {
  return 2 ** Math.floor(Math.log2(length / 4));
}

/** A box that is grown to round numbers. One more image of a field then often leaves its tract, and its warps, valid. */
function rounded({ x, y, width, height }: PixelBox): PixelBox {
  const step = stepFor(Math.max(width, height));
  const [left, bottom] = [step * Math.floor(x / step), step * Math.floor(y / step)];
  const [right, top] = [step * Math.ceil((x + width) / step), step * Math.ceil((y + height) / step)];
  return { x: left, y: bottom, width: right - left, height: top - bottom };
}

/** A centre in round numbers, for the same reason. That of a wide field is left, as it sets how the map is stretched. */
function roundedCentre({ circle: { center, radius } }: Field): [ra: number, dec: number] {
  const [ra, dec] = vectorToDegrees(center);
  if (radius > NARROW) return [ra, dec];
  const step = stepFor((4 * radius) / DEGREE);
  const latitude = Math.max(-90, Math.min(90, step * Math.round(dec / step)));
  const across = stepFor(Math.min(360, (4 * step) / Math.cos(latitude * DEGREE)));
  return [(across * Math.round(ra / across)) % 360, latitude];
}

function around(wcs: Wcs, { points }: Field): Grid {
  const places = points.map((point) => wcs.vectorToPixel(point));
  if (places.includes(undefined))
    throw new SkyMapError(`The images cover more sky than ${wcs.projection} can show. Choose CAR or AIT.`);
  const box = boxAround(places.map((place) => place!));
  // Edges bulge between the points.
  const padded = padBox(box, 2 + Math.ceil(0.002 * Math.max(box.width, box.height)));
  return { wcs, box: reaches(wcs, rounded(padded)) ? rounded(padded) : padded };
}

/** The grid of the images themselves, where that will do: what is not resampled is not blurred. */
function ownGrid(field: Field): Grid | undefined {
  const { wcs } = field.images.find((image) => image.wcs.pixelScale === field.pixelScale)!;
  // Other programs take ecliptic and supergalactic coordinates for equatorial ones, so no coadd is written in those.
  if (["CTYPE1", "CTYPE2"].some((keyword) => /^[ES]LON/i.test(wcs.header.text(keyword) ?? ""))) return undefined;
  const offsets = field.images.map((image) => wcs.offsetOf(image.wcs));
  if (!offsets.includes(undefined))
    return { wcs, box: uniteBoxes(field.images.map((image, i) => boxOf(image, offsets[i]))) };
  if (wcs.projection !== "TAN" || wcs.isDistorted || field.circle.radius > NARROW) return undefined;
  const isUpright = ["CD1_2", "CD2_1", "PC1_2", "PC2_1", "CROTA2"].every((keyword) => !wcs.header.number(keyword));
  const grid = isUpright && field.points.every((point) => wcs.vectorToPixel(point)) ? around(wcs, field) : undefined;
  return grid && reaches(wcs, grid.box) ? grid : undefined;
}

function newGrid(
  field: Field,
  { pixelScale = Number(field.pixelScale.toPrecision(9)), projection }: SkyMapConfig,
): Grid {
  const { radius } = field.circle;
  projection ??= radius < NARROW ? "TAN" : radius < 60 * DEGREE ? "STG" : "CAR";
  if (radius < 60 * DEGREE || !["CAR", "AIT"].includes(projection)) {
    const [ra, dec] = roundedCentre(field);
    return around(Wcs.northUp({ ra, dec, centre: ORIGIN, pixelScale, projection }), field);
  }
  // The whole sky, in a whole number of pixels so that its edges meet.
  const height = Math.ceil((180 * 3600) / pixelScale);
  const centre = { x: height - 0.5, y: (height - 1) / 2 };
  const wcs = Wcs.northUp({ ra: 180, dec: 0, centre, pixelScale: (180 * 3600) / height, projection });
  return { wcs, box: boxOf({ width: 2 * height, height }) };
}

/**
 * Makes the skymap that `config` lists, or else one with a tract for each group of neighbouring images. A fitted tract
 * has a margin where its projection allows, so that later images of the field fit too.
 * @throws {SkyMapError}
 */
export function makeSkyMap(images: readonly SkyImage[], config: SkyMapConfig = {}): SkyMap {
  const { tracts, pixelScale, projection, patchSize = 2048 } = config;
  if (tracts) {
    if (!pixelScale) throw new SkyMapError("A skymap that lists its tracts needs a pixelScale, in arcseconds.");
    const layouts = tracts.map(({ ra, dec, width, height = width }) => {
      const [across, up] = [width, height].map((size) => Math.ceil((3600 * size) / pixelScale - 1e-6));
      const centre = { x: (across! - 1) / 2, y: (up! - 1) / 2 };
      const wcs = Wcs.northUp({ ra, dec, centre, pixelScale, projection });
      return layoutOf({ wcs, box: boxOf({ width: across!, height: up! }) }, 0, patchSize);
    });
    return new SkyMap({ tracts: layouts });
  }
  if (images.length === 0)
    throw new SkyMapError("There are no images to fit a skymap to. Ingest some, or list tracts.");
  const layouts = fieldsOf(images, patchSize).map((field) => {
    const grid = (pixelScale || projection ? undefined : ownGrid(field)) ?? newGrid(field, config);
    const side = Math.max(grid.box.width, grid.box.height);
    const margin = Math.min(patchSize, Math.ceil(side / 2));
    // The gap keeps the regions of the margin's patches clear of the images, so they get no idle quanta.
    const box = padBox(grid.box, 2 + Math.ceil(0.006 * side));
    const hasRoom = field.circle.radius < NARROW && reaches(grid.wcs, padBox(box, margin));
    return hasRoom ? layoutOf({ ...grid, box }, margin, patchSize) : layoutOf(grid, 0, patchSize);
  });
  return new SkyMap({ tracts: layouts });
}
