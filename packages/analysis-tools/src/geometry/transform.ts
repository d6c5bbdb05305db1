/** Takes (x, y) to (t[0] + t[1] x + t[2] y, t[3] + t[4] x + t[5] y). The first pixel's centre is (0, 0). */
export type Transform = readonly [number, number, number, number, number, number];

export interface Point {
  readonly x: number;
  readonly y: number;
}

export const IDENTITY: Transform = [0, 1, 0, 0, 0, 1];

export function apply(t: Transform, { x, y }: Point): Point {
  return { x: t[0] + t[1] * x + t[2] * y, y: t[3] + t[4] * x + t[5] * y };
}

export function determinant(t: Transform): number {
  return t[1] * t[5] - t[2] * t[4];
}

export function invert(t: Transform): Transform {
  const size = determinant(t);
  const [a, b, c, d] = [t[5] / size, -t[2] / size, -t[4] / size, t[1] / size];
  return [-a * t[0] - b * t[3], a, b, -c * t[0] - d * t[3], c, d];
}

/** The transform that applies `first`, then `second`. */
export function compose(first: Transform, second: Transform): Transform {
  const { x, y } = apply(second, { x: first[0], y: first[3] });
  const [, a, b, , c, d] = second;
  return [
    x,
    a * first[1] + b * first[4],
    a * first[2] + b * first[5],
    y,
    c * first[1] + d * first[4],
    c * first[2] + d * first[5],
  ];
}

/** The rotation by `angle` radians that takes `from` to `to`. */
export function rigid(from: Point, to: Point, angle: number): Transform {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [to.x - cos * from.x + sin * from.y, cos, -sin, to.y - sin * from.x - cos * from.y, sin, cos];
}

export function distance(a: Point, b: Point): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}
