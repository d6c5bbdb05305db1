import type { Image } from "../fits/image.ts";
import { levelOf, medianInPlace, sample } from "../images/statistics.ts";

const BAND = 48;
const ROWS_SAMPLED = 12;

/** The median of each column over a band of rows. */
function columnLevels({ width, pixels }: Image, start: number, stop: number): Float32Array {
  const scratch = new Float32Array(ROWS_SAMPLED);
  const stride = 2 * Math.max(1, Math.ceil((stop - start) / ROWS_SAMPLED / 2));
  const levels = new Float32Array(width);
  for (let x = 0; x < width; x++) {
    let count = 0;
    for (let at = start * width + x; at < stop * width; at += stride * width)
      if (!Number.isNaN(pixels[at])) scratch[count++] = pixels[at]!;
    levels[x] = medianInPlace(scratch, count);
  }
  return levels;
}

/** How far each column lies from the columns beside it. */
function offsetsOf(levels: Float32Array, step: number): Float32Array {
  const width = levels.length;
  const scratch = new Float32Array(8);
  const offsets = new Float32Array(width);
  for (let x = 0; x < width; x++) {
    let count = 0;
    for (let i = x - 4 * step; i <= x + 4 * step; i += step)
      if (i !== x && i >= 0 && i < width && !Number.isNaN(levels[i])) scratch[count++] = levels[i]!;
    offsets[x] = levels[x]! - medianInPlace(scratch, count);
  }
  return offsets;
}

/** The same, for a band of rows and in units of the usual scatter. */
function deviations(image: Image, start: number, stop: number, step: number): Float32Array {
  const offsets = offsetsOf(columnLevels(image, start, stop), step);
  const { sigma } = levelOf(sample(offsets, 1000));
  return offsets.map((offset) => (sigma > 0 ? offset / sigma : 0));
}

/**
 * Sets to NaN the stretches of single columns that stay too bright or too dark for some 150 rows or more, which no
 * star does. Charge traps cause them, and as they depend on the light, masters do not remove them.
 */
export function flagBadColumns(image: Image, bayer: boolean): void {
  const { width, height, pixels } = image;
  const count = Math.floor(height / BAND);
  if (count < 3) return;
  const edge = (band: number): number => Math.round((band * height) / count);
  const bands = Array.from({ length: count }, (_, band) =>
    deviations(image, edge(band), edge(band + 1), bayer ? 2 : 1),
  );
  for (let x = 0; x < width; x++) {
    for (const sign of [1, -1]) {
      // A run of bands that lean the same way counts if three in a row do so strongly.
      let [first, strong, strongest] = [0, 0, 0];
      for (let band = 0; band <= count; band++) {
        const lean = band < count ? sign * bands[band]![x]! : 0;
        strong = lean > 4 ? strong + 1 : 0;
        strongest = Math.max(strongest, strong);
        if (lean > 1.5) continue;
        if (strongest >= 3) for (let y = edge(first); y < edge(band); y++) pixels[y * width + x] = NaN;
        first = band + 1;
        strongest = 0;
      }
    }
  }
}
