import type { Region } from "../../geometry/index.ts";

const LEAF_SIZE = 6;
/** Covers rounding, so that regions that only touch still meet. */
const MARGIN = 1e-9;

/** A ball in space around some regions. In three dimensions, RA 0 and the poles are nothing special. */
interface Ball {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly reach: number;
  /** That of the one region inside, or else -1. */
  readonly position: number;
  readonly parts: readonly Ball[];
}

const AXES = ["x", "y", "z"] as const;
const NO_PARTS: readonly Ball[] = [];

function ballOf(region: Region, position: number): Ball {
  const { center, radius } = region.boundingCircle;
  const reach = 2 * Math.sin(Math.min(Math.max(radius, 0), Math.PI) / 2) + MARGIN;
  return { x: center[0], y: center[1], z: center[2], reach, position, parts: NO_PARTS };
}

function squaredGap(ball: Ball, x: number, y: number, z: number): number {
  return (ball.x - x) * (ball.x - x) + (ball.y - y) * (ball.y - y) + (ball.z - z) * (ball.z - z);
}

function enclose(balls: Ball[]): Ball {
  const extents = AXES.map((axis) => {
    let low = Number.POSITIVE_INFINITY;
    let high = Number.NEGATIVE_INFINITY;
    for (const ball of balls) {
      low = Math.min(low, ball[axis]);
      high = Math.max(high, ball[axis]);
    }
    return { axis, middle: (low + high) / 2, width: high - low };
  });
  const [x, y, z] = extents.map(({ middle }) => middle) as [number, number, number];
  let reach = 0;
  for (const ball of balls) reach = Math.max(reach, Math.sqrt(squaredGap(ball, x, y, z)) + ball.reach);
  if (balls.length <= LEAF_SIZE) return { x, y, z, reach, position: -1, parts: balls };
  const { axis } = extents.reduce((widest, extent) => (extent.width > widest.width ? extent : widest));
  balls.sort((a, b) => a[axis] - b[axis]);
  const half = balls.length >> 1;
  return { x, y, z, reach, position: -1, parts: [enclose(balls.slice(0, half)), enclose(balls.slice(half))] };
}

/** Finds which of many regions overlap another, without testing them all. */
export class RegionIndex {
  readonly #root: Ball;

  constructor(private readonly regions: readonly Region[]) {
    this.#root = enclose(regions.map(ballOf));
  }

  /** The positions of the regions that overlap `region`. */
  overlapping(region: Region): number[] {
    const { x, y, z, reach } = ballOf(region, -1);
    const found: number[] = [];
    for (const waiting = [this.#root]; waiting.length > 0; ) {
      const { parts } = waiting.pop()!;
      for (let at = 0; at < parts.length; at++) {
        const part = parts[at]!;
        if (squaredGap(part, x, y, z) > (reach + part.reach) * (reach + part.reach)) continue;
        if (part.position < 0) waiting.push(part);
        else if (this.regions[part.position]!.mayOverlap(region)) found.push(part.position);
      }
    }
    return found;
  }
}
