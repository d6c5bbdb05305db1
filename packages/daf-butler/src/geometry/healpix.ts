import { ConvexPolygon } from "./convex-polygon.ts";
import {
  cellOf,
  cellOfIndex,
  cellOutline,
  centerOf,
  childrenOf,
  facePoint,
  type HealpixCell,
  indexOfCell,
} from "./healpix-grid.ts";
import { type Nearness, PolygonDiscs } from "./healpix-polygon.ts";
import { Pixelization } from "./pixelization.ts";
import { type IndexRange, RangeSet } from "./range-set.ts";
import type { Region } from "./region.ts";
import { angleBetween, combine, FULL_TURN, tangentFrame, unitVector, type Vector3 } from "./vector.ts";

/** As in `lsst.sphgeom`, an envelope takes in pixels that come within a sixteenth of their width of the region. */
const FINE_LEVELS = 4;

/** Points at an angle from a centre, anticlockwise. */
function ring(center: Vector3, tangent: number, count: number): Vector3[] {
  const [u, v] = tangentFrame(center);
  return Array.from({ length: count }, (_, at) => {
    const turn = (FULL_TURN * (at + 0.5)) / count;
    return unitVector(...combine(1, center, tangent, combine(Math.cos(turn), u, Math.sin(turn), v)));
  });
}

/** A square that holds all of a cell, whose own edges are not great circles. */
function squareAround(cell: HealpixCell, side: number): ConvexPolygon {
  const center = centerOf(cell, side);
  const radius = Math.max(...cellOutline(cell, side, 1).map((corner) => angleBetween(center, corner)));
  return new ConvexPolygon(ring(center, Math.SQRT2 * Math.tan(1.02 * radius), 4));
}

/** A cell and those that touch it, some more than once. */
function neighbourhood(cell: HealpixCell, side: number): HealpixCell[] {
  const { face, x, y } = cell;
  if (Math.min(x, y) > 0 && Math.max(x, y) < side - 1) {
    return [-1, 1].flatMap((dx) => [-1, 1].map((dy) => ({ face, x: x + dx, y: y + dy })));
  }
  // Grids turn from one face to the next, so look at what lies around each corner instead.
  return cellOutline(cell, side, 1).flatMap((corner) =>
    ring(corner, 0.05 / side, 12).map((point) => cellOf(point, side)),
  );
}

/** HEALPix in the NESTED numbering, where `level` is the order and a face is `2 ** level` pixels wide. */
export class HealpixPixelization extends Pixelization {
  protected readonly system = "healpix";
  protected readonly roots: IndexRange = [0, 12];

  get nside(): number {
    return 2 ** this.level;
  }

  index(point: Vector3): number {
    return indexOfCell(cellOf(point, this.nside), this.level);
  }

  private cell(index: number): HealpixCell {
    this.checkIndex(index);
    return cellOfIndex(index, this.level);
  }

  /** The hull of sixteen points on the pixel's curved boundary, as in `lsst.sphgeom`. */
  pixel(index: number): ConvexPolygon {
    return ConvexPolygon.hull(cellOutline(this.cell(index), this.nside, 4));
  }

  /** A point of a pixel, by default its centre. From its southern corner, `x` runs north-east to 1 and `y` north-west. */
  point(index: number, x = 0.5, y = 0.5): Vector3 {
    const cell = this.cell(index);
    return facePoint(cell.face, (cell.x + x) / this.nside, (cell.y + y) / this.nside);
  }

  protected search(region: Region, level: number, wanted: "envelope" | "interior"): RangeSet {
    const found: IndexRange[] = [];
    const singles = new Set<number>();
    const discs =
      wanted === "envelope" && region.kind === "polygon" ? new PolygonDiscs(region as ConvexPolygon) : undefined;
    const nearnessOf = (cell: HealpixCell, depth: number): Nearness => {
      if (discs) return discs.nearness(cell, depth);
      const square = squareAround(cell, 2 ** depth);
      if (!region.overlaps(square)) return "clear";
      return depth <= level && region.covers(square) ? "inside" : "near";
    };
    const pixelOf = ({ face, x, y }: HealpixCell, depth: number): number =>
      indexOfCell({ face, x: x >> (depth - level), y: y >> (depth - level) }, level);
    const visit = (cell: HealpixCell, depth: number): void => {
      const side = 2 ** depth;
      if (depth > level) {
        // Away from its pixel's rim, a cell can add nothing but that pixel.
        const last = 2 ** (depth - level) - 1;
        const isOnRim = [cell.x & last, cell.y & last].some((place) => place === 0 || place === last);
        if (!isOnRim && singles.has(pixelOf(cell, depth))) return;
      }
      if (depth === level + FINE_LEVELS) {
        if (!(discs?.mayTouch(cell, depth) ?? region.overlaps(new ConvexPolygon(cellOutline(cell, side, 1))))) return;
        for (const near of neighbourhood(cell, side)) singles.add(pixelOf(near, depth));
        return;
      }
      const nearness = nearnessOf(cell, depth);
      if (nearness === "clear") return;
      if (depth <= level && nearness === "inside") {
        const index = indexOfCell(cell, depth);
        found.push([index * 4 ** (level - depth), (index + 1) * 4 ** (level - depth)]);
      } else if (depth === level && wanted === "interior") {
        if (region.covers(ConvexPolygon.hull(cellOutline(cell, side, 4)))) singles.add(indexOfCell(cell, depth));
      } else {
        for (const child of childrenOf(cell)) visit(child, depth + 1);
      }
    };
    for (let face = 0; face < 12; face++) visit({ face, x: 0, y: 0 }, 0);
    return new RangeSet([...found, ...singles]);
  }
}
