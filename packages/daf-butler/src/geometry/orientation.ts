import type { Vector3 } from "./vector.ts";

/** More than the rounding error of the determinant of three unit vectors. */
const ROUNDING = 2e-15;

/** The numbers as integers, all multiplied by one power of two. */
function toIntegers(vector: Vector3): [bigint, bigint, bigint] {
  const parts = vector.map((value) => {
    let doublings = 0;
    let scaled = value;
    for (; Number.isFinite(scaled) && !Number.isInteger(scaled); doublings += 64) scaled *= 2 ** 64;
    return { integer: Number.isFinite(scaled) ? BigInt(scaled) : 0n, doublings };
  });
  const most = Math.max(...parts.map((part) => part.doublings));
  return parts.map((part) => part.integer << BigInt(most - part.doublings)) as [bigint, bigint, bigint];
}

export function isSamePoint(a: Vector3, b: Vector3): boolean {
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2];
}

function exactOrientation(a: Vector3, b: Vector3, c: Vector3): number {
  if (isSamePoint(a, b) || isSamePoint(b, c) || isSamePoint(c, a)) return 0;
  const [ax, ay, az] = toIntegers(a);
  const [bx, by, bz] = toIntegers(b);
  const [cx, cy, cz] = toIntegers(c);
  const determinant = ax * (by * cz - bz * cy) + ay * (bz * cx - bx * cz) + az * (bx * cy - by * cx);
  return determinant > 0n ? 1 : determinant < 0n ? -1 : 0;
}

/**
 * 1 if `c` is to the left of the great circle from `a` to `b`, seen from outside; -1 if to the right; 0 if on it.
 * The answer is exact, so that neighbouring regions never disagree about their common edge.
 */
export function orientation(a: Vector3, b: Vector3, c: Vector3): number {
  const determinant =
    a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
  return determinant > ROUNDING ? 1 : determinant < -ROUNDING ? -1 : exactOrientation(a, b, c);
}
