import type { Region } from "../geometry/index.ts";

const LEAF_SIZE = 6;
/** Covers rounding, so that regions that only touch still meet. */
const MARGIN = 1e-9;

/** The lowest corner of a box in space, then its highest. */
type Bounds = readonly number[];

interface Entry {
  readonly position: number;
  readonly bounds: Bounds;
}

type Node = { readonly bounds: Bounds } & (
  | { readonly entries: readonly Entry[] }
  | { readonly halves: readonly Node[] }
);

/** A box around the region in three dimensions, where RA 0 and the poles are nothing special. */
function boundsOf(region: Region): Bounds {
  const { center, radius } = region.boundingCircle;
  const reach = 2 * Math.sin(Math.min(radius, Math.PI) / 2) + MARGIN;
  return [
    center[0] - reach,
    center[1] - reach,
    center[2] - reach,
    center[0] + reach,
    center[1] + reach,
    center[2] + reach,
  ];
}

function meet(a: Bounds, b: Bounds): boolean {
  return a[0]! <= b[3]! && b[0]! <= a[3]! && a[1]! <= b[4]! && b[1]! <= a[4]! && a[2]! <= b[5]! && b[2]! <= a[5]!;
}

function build(entries: Entry[]): Node {
  const bounds = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  for (const entry of entries) {
    for (let axis = 0; axis < 3; axis++) {
      bounds[axis] = Math.min(bounds[axis]!, entry.bounds[axis]!);
      bounds[axis + 3] = Math.max(bounds[axis + 3]!, entry.bounds[axis + 3]!);
    }
  }
  if (entries.length <= LEAF_SIZE) return { bounds, entries };
  const widths = [0, 1, 2].map((axis) => bounds[axis + 3]! - bounds[axis]!);
  const widest = widths.indexOf(Math.max(...widths));
  entries.sort((a, b) => a.bounds[widest]! - b.bounds[widest]!);
  const half = entries.length >> 1;
  return { bounds, halves: [build(entries.slice(0, half)), build(entries.slice(half))] };
}

/** Finds which of many regions overlap another, without testing them all. */
export class RegionIndex {
  readonly #root: Node;

  constructor(private readonly regions: readonly Region[]) {
    this.#root = build(regions.map((region, position) => ({ position, bounds: boundsOf(region) })));
  }

  /** The positions of the regions that overlap `region`, in rising order. */
  overlapping(region: Region): number[] {
    const bounds = boundsOf(region);
    const found: number[] = [];
    const visit = (node: Node): void => {
      if (!meet(node.bounds, bounds)) return;
      if ("halves" in node) node.halves.forEach(visit);
      else {
        for (const { position, bounds: other } of node.entries) {
          if (meet(other, bounds) && this.regions[position]!.mayOverlap(region)) found.push(position);
        }
      }
    };
    visit(this.#root);
    return found.sort((a, b) => a - b);
  }
}
