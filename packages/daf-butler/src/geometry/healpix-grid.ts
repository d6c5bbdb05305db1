// The HEALPix projection (Górski et al. 2005): twelve square faces, each with coordinates that run from 0 to 1
// north-east (x) and north-west (y) from its southern corner. Faces 0-3 are northern, 4-7 equatorial, 8-11 southern.
import { longitudeOf, QUARTER_TURN, type Vector3 } from "./vector.ts";

/** A pixel, by its face and its whole-number place in that face's grid. */
export interface HealpixCell {
  readonly face: number;
  readonly x: number;
  readonly y: number;
}

export function facePoint(face: number, x: number, y: number): Vector3 {
  const row = face >> 2;
  // In the plane of the projection, the poles are at heights ±2 and the caps begin at ±1.
  const height = x + y - row;
  const fromPole = Math.min(2 - Math.abs(height), 1);
  const centre = (face & 3) + (row === 1 ? 0 : 0.5);
  const lon = QUARTER_TURN * (centre + (fromPole > 0 ? (x - y) / (2 * fromPole) : 0));
  const drop = fromPole < 1 ? (fromPole * fromPole) / 3 : 1 - (2 * Math.abs(height)) / 3;
  const radius = Math.sqrt(drop * (2 - drop));
  return [radius * Math.cos(lon), radius * Math.sin(lon), Math.sign(height) * (1 - drop)];
}

export function centerOf({ face, x, y }: HealpixCell, side: number): Vector3 {
  return facePoint(face, (x + 0.5) / side, (y + 0.5) / side);
}

/** The four parts of a cell, in the grid of the next level. */
export function childrenOf({ face, x, y }: HealpixCell): HealpixCell[] {
  return [0, 1, 2, 3].map((child) => ({ face, x: 2 * x + (child & 1), y: 2 * y + (child >> 1) }));
}

/** The cell that holds a point, where a face is `side` cells wide. */
export function cellOf(point: Vector3, side: number): HealpixCell {
  const z = point[2];
  const turn = (longitudeOf(point) / QUARTER_TURN) % 4;
  if (Math.abs(z) <= 2 / 3) {
    const rising = Math.floor(side * (0.5 + turn) - side * z * 0.75);
    const falling = Math.floor(side * (0.5 + turn) + side * z * 0.75);
    const [a, b] = [Math.floor(rising / side), Math.floor(falling / side)];
    const face = a === b ? 4 + (a % 4) : a < b ? a % 4 : 8 + (b % 4);
    return { face, x: falling % side, y: side - 1 - (rising % side) };
  }
  const quadrant = Math.floor(turn);
  // From x and y, since 1 − |z| has lost its digits near a pole.
  const fromPole = side * Math.hypot(point[0], point[1]) * Math.sqrt(3 / (1 + Math.abs(z)));
  const east = Math.min(Math.floor((turn - quadrant) * fromPole), side - 1);
  const west = Math.min(Math.floor((1 - turn + quadrant) * fromPole), side - 1);
  return z > 0 ? { face: quadrant, x: side - 1 - west, y: side - 1 - east } : { face: 8 + quadrant, x: east, y: west };
}

/** The NESTED index: the face, then the bits of y and x in turn. */
export function indexOfCell({ face, x, y }: HealpixCell, level: number): number {
  let index = face;
  for (let bit = level - 1; bit >= 0; bit--) index = 4 * index + ((x >> bit) & 1) + 2 * ((y >> bit) & 1);
  return index;
}

export function cellOfIndex(index: number, level: number): HealpixCell {
  let [rest, x, y] = [index, 0, 0];
  for (let bit = 0; bit < level; bit++) {
    x |= ((rest % 4) & 1) << bit;
    y |= ((rest % 4) >> 1) << bit;
    rest = Math.floor(rest / 4);
  }
  return { face: rest, x, y };
}

/** Points round a cell, anticlockwise from its northern corner, `steps` to a side. */
export function cellOutline({ face, x, y }: HealpixCell, side: number, steps: number): Vector3[] {
  const points: Vector3[] = [];
  for (const [fromX, fromY, dx, dy] of [
    [1, 1, -1, 0],
    [0, 1, 0, -1],
    [0, 0, 1, 0],
    [1, 0, 0, 1],
  ] as const) {
    for (let step = 0; step < steps; step++) {
      points.push(facePoint(face, (x + fromX + (dx * step) / steps) / side, (y + fromY + (dy * step) / steps) / side));
    }
  }
  return points;
}
