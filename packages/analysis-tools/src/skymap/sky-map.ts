import { InvalidArgumentError } from "@skybutler/daf-butler";
import { FitsHeader } from "../fits/header.ts";
import type { ImageShape, PixelBox } from "../geometry/box.ts";
import { Wcs } from "../wcs/wcs.ts";

/** The edges run from 0 to the tract's width or height, and cut it into patches. */
export type TractLayout = { wcs: Record<string, string | number>; xEdges: number[]; yEdges: number[] };

export type Layout = { tracts: TractLayout[] };

/** One grid of pixels, cut into patches that do not overlap. Patches are numbered along rows. */
export class Tract implements ImageShape {
  readonly wcs: Wcs;
  readonly width: number;
  readonly height: number;
  readonly columns: number;
  readonly rows: number;
  readonly #layout: TractLayout;

  constructor(
    readonly id: number,
    layout: TractLayout,
  ) {
    this.#layout = layout;
    [this.width, this.height] = [layout.xEdges.at(-1)!, layout.yEdges.at(-1)!];
    [this.columns, this.rows] = [layout.xEdges.length - 1, layout.yEdges.length - 1];
    this.wcs = new Wcs(new FitsHeader().with(layout.wcs), this);
  }

  /** The pixels of a patch. */
  patch(id: number): PixelBox {
    if (!Number.isInteger(id) || id < 0 || id >= this.columns * this.rows)
      throw new InvalidArgumentError(`Tract ${this.id} has no patch ${id}. It has ${this.columns * this.rows}.`);
    const { xEdges, yEdges } = this.#layout;
    const [column, row] = [id % this.columns, Math.floor(id / this.columns)];
    const [x, y] = [xEdges[column]!, yEdges[row]!];
    return { x, y, width: xEdges[column + 1]! - x, height: yEdges[row + 1]! - y };
  }
}

/** The grids that coadds are made on. A repository keeps its `layout` as the dataset `sky_map`. */
export class SkyMap {
  constructor(readonly layout: Layout) {}

  get tracts(): Tract[] {
    return this.layout.tracts.map((layout, id) => new Tract(id, layout));
  }

  /** Of the finest tract, in arcseconds. */
  get pixelScale(): number {
    return this.tracts.reduce((least, { wcs }) => Math.min(least, wcs.pixelScale), Infinity);
  }

  tract(id: number): Tract {
    const layout = this.layout.tracts[id];
    if (layout) return new Tract(id, layout);
    throw new InvalidArgumentError(`The skymap has no tract ${id}. It has ${this.layout.tracts.length}.`);
  }
}
