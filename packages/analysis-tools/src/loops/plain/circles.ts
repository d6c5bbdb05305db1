/**
 * How much of a pixel counts, by how far its centre lies inside a circle. The weight falls smoothly over two pixels. With a
 * sharper rim, such as the exact overlap, a small aperture's flux changes by some 0.3% as the star crosses a pixel.
 */
function weightAt(depth: number): number {
  const within = Math.min(1, Math.max(-1, depth));
  return 0.5 + within - 0.5 * within * Math.abs(within);
}

/**
 * Adds up the light in circles. `places` has x and y for each star, and `skies` is what `skyRings` gave for them. For
 * each star and radius, `out` gets the light above the sky, its variance, and the area. A pixel without data makes the
 * first two NaN. The variance is that of a circle which is `inset` smaller.
 */
export function circleSums(
  pixels: Float32Array,
  variance: Float32Array,
  places: Float64Array,
  skies: Float64Array,
  radii: Float64Array,
  out: Float64Array,
  width: number,
  inset: number,
): void {
  out.fill(0);
  for (let n = 0, to = 0; 2 * n < places.length; n++) {
    const [x, y] = [places[2 * n]!, places[2 * n + 1]!];
    for (const radius of radii) {
      const [reach, lastRow] = [radius + 1, pixels.length / width - 1];
      for (let row = Math.max(0, Math.ceil(y - reach)); row <= Math.min(lastRow, y + reach); row++) {
        for (let column = Math.max(0, Math.ceil(x - reach)); column <= Math.min(width - 1, x + reach); column++) {
          const depth = radius - Math.sqrt((column - x) * (column - x) + (row - y) * (row - y));
          if (depth <= -1) continue;
          out[to]! += weightAt(depth) * (pixels[row * width + column]! - skies[3 * n]!);
          out[to + 1]! += weightAt(depth - inset) ** 2 * variance[row * width + column]!;
          out[to + 2]! += weightAt(depth);
        }
      }
      to += 3;
    }
  }
}
