import { ConvexPolygon } from "./convex-polygon.ts";
import { orientation } from "./orientation.ts";
import { Pixelization } from "./pixelization.ts";
import { type IndexRange, RangeSet } from "./range-set.ts";
import type { Region } from "./region.ts";
import { unitVector, type Vector3 } from "./vector.ts";

type Triangle = readonly [Vector3, Vector3, Vector3];

/** Where the equator meets RA 0, 90, 180 and 270. */
const EQUATOR: readonly Vector3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [-1, 0, 0],
  [0, -1, 0],
];

/** A triangle of the mesh, which keeps its children once they are made. */
interface Cell {
  readonly index: number;
  readonly triangle: ConvexPolygon;
  children: readonly Cell[] | undefined;
}

/** Regions come in neighbourhoods, so searches share their triangles. Past this many splits the mesh starts afresh. */
const MOST_SPLITS = 5000;
let mesh: { readonly roots: readonly Cell[]; splits: number } | undefined;

/** Roots 8 to 11 go eastward round the south pole, and 12 to 15 westward round the north pole. */
function rootTriangle(index: number): Triangle {
  if (index < 12) return [EQUATOR[index - 8]!, [0, 0, -1], EQUATOR[(index - 7) % 4]!];
  return [EQUATOR[(16 - index) % 4]!, [0, 0, 1], EQUATOR[15 - index]!];
}

function midpoint(a: Vector3, b: Vector3): Vector3 {
  return unitVector(a[0] + b[0], a[1] + b[1], a[2] + b[2]);
}

function split([a, b, c]: Triangle): Triangle[] {
  const ab = midpoint(a, b);
  const bc = midpoint(b, c);
  const ca = midpoint(c, a);
  return [
    [a, ab, ca],
    [b, bc, ab],
    [c, ca, bc],
    [bc, ca, ab],
  ];
}

function cellOf(index: number, corners: Triangle): Cell {
  return { index, triangle: new ConvexPolygon(corners), children: undefined };
}

function childrenOf({ index, triangle }: Cell): readonly Cell[] {
  return split(triangle.vertices as Triangle).map((corners, child) => cellOf(4 * index + child, corners));
}

/** The Hierarchical Triangular Mesh, numbered as in `lsst.sphgeom`. */
export class HtmPixelization extends Pixelization {
  protected readonly system = "htm";
  protected readonly roots: IndexRange = [8, 16];

  index(point: Vector3): number {
    const [x, y, z] = point;
    const quadrant = y > 0 ? (x > 0 ? 0 : 1) : x < 0 ? 2 : y < 0 ? 3 : 0;
    let index = z < 0 ? 8 + quadrant : 15 - quadrant;
    let triangle = rootTriangle(index);
    for (let level = 0; level < this.level; level++) {
      const children = split(triangle);
      // A corner child has one edge inside its parent; the middle child takes what they leave.
      const child = children.findIndex(([, from, to], at) => at === 3 || orientation(from, to, point) >= 0);
      index = 4 * index + child;
      triangle = children[child]!;
    }
    return index;
  }

  pixel(index: number): ConvexPolygon {
    this.checkIndex(index);
    let triangle = rootTriangle(Math.floor(index / 4 ** this.level));
    for (let left = this.level - 1; left >= 0; left--) triangle = split(triangle)[Math.floor(index / 4 ** left) % 4]!;
    return new ConvexPolygon(triangle);
  }

  protected search(region: Region, level: number, wanted: "envelope" | "interior"): RangeSet {
    if (!mesh || mesh.splits >= MOST_SPLITS)
      mesh = { roots: Array.from({ length: 8 }, (_, at) => cellOf(8 + at, rootTriangle(8 + at))), splits: 0 };
    const kept = mesh;
    const found: IndexRange[] = [];
    const visit = (cells: readonly Cell[], levelsLeft: number): void => {
      for (let at = 0; at < cells.length; at++) {
        const cell = cells[at]!;
        if (!region.mayOverlap(cell.triangle)) continue;
        if ((levelsLeft === 0 && wanted === "envelope") || region.covers(cell.triangle)) {
          found.push([cell.index * 4 ** levelsLeft, (cell.index + 1) * 4 ** levelsLeft]);
        } else if (levelsLeft > 0) {
          if (!cell.children && kept.splits++ < MOST_SPLITS) cell.children = childrenOf(cell);
          visit(cell.children ?? childrenOf(cell), levelsLeft - 1);
        }
      }
    };
    visit(kept.roots, level);
    return new RangeSet(found);
  }
}
