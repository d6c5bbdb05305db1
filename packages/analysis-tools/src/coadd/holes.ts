// A lone bad pixel, or a bad row or column, should cost only itself and not the values around it.

/** The value between a pixel's neighbours that lie `step` apart: from four of them if they exist, else two, else NaN. */
function between(values: Float32Array, at: number, step: number, room: number): number {
  if (room < 1) return NaN;
  const near = values[at - step]! + values[at + step]!;
  const cubic = room < 2 ? NaN : (4 * near - values[at - 2 * step]! - values[at + 2 * step]!) / 6;
  return Number.isNaN(cubic) ? near / 2 : cubic;
}

/** Interpolates across the holes that are one pixel wide, in place, and gives their places. Wider holes stay NaN. */
export function fillThinHoles(values: Float32Array, width: number): number[] {
  const height = values.length / width;
  const [places, fills]: [number[], number[]] = [[], []];
  for (let at = 0; at < values.length; at++) {
    if (!Number.isNaN(values[at])) continue;
    const [x, y] = [at % width, Math.floor(at / width)];
    const across = between(values, at, 1, Math.min(x, width - 1 - x));
    const up = between(values, at, width, Math.min(y, height - 1 - y));
    const fill = Number.isNaN(across) ? up : Number.isNaN(up) ? across : (across + up) / 2;
    if (Number.isNaN(fill)) continue;
    places.push(at);
    fills.push(fill);
  }
  for (const [n, at] of places.entries()) values[at] = fills[n]!;
  return places;
}
