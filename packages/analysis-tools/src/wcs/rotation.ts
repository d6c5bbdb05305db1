import type { Vector3 } from "@skybutler/daf-butler/geometry";

export const DEGREE = Math.PI / 180;

/** A rotation matrix, by rows. */
export type Rotation = readonly [Vector3, Vector3, Vector3];

export function dot(a: Vector3, b: Vector3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function rotate(rows: Rotation, vector: Vector3): Vector3 {
  return [dot(rows[0], vector), dot(rows[1], vector), dot(rows[2], vector)];
}

export function transposed([a, b, c]: Rotation): Rotation {
  return [
    [a[0], b[0], c[0]],
    [a[1], b[1], c[1]],
    [a[2], b[2], c[2]],
  ];
}

/** The matrix product, so the last one acts first. */
export function multiplyRotations(...rotations: Rotation[]): Rotation {
  return rotations.reduce((left, right) => {
    const columns = transposed(right);
    return [rotate(columns, left[0]), rotate(columns, left[1]), rotate(columns, left[2])];
  });
}

/** Turns vectors anticlockwise about an axis. */
export function rotationAbout(axis: "x" | "y" | "z", degrees: number): Rotation {
  const [cos, sin] = [Math.cos(degrees * DEGREE), Math.sin(degrees * DEGREE)];
  const row = (x: number, y: number, z: number): Vector3 => [x, y, z];
  if (axis === "x") return [row(1, 0, 0), row(0, cos, -sin), row(0, sin, cos)];
  if (axis === "y") return [row(cos, 0, sin), row(0, 1, 0), row(-sin, 0, cos)];
  return [row(cos, -sin, 0), row(sin, cos, 0), row(0, 0, 1)];
}

/** From a sphere whose pole lies at (`lon`, `lat`), and on which the outer pole has the longitude `lonPole`. */
export function fromPole(lon: number, lat: number, lonPole: number): Rotation {
  return multiplyRotations(rotationAbout("z", lon), rotationAbout("y", 90 - lat), rotationAbout("z", 180 - lonPole));
}
