// Each search writes places to `found`, in order and as many as fit, and gives how many there are.

export function findNaN(pixels: Float32Array, found: Int32Array): number {
  let count = 0;
  for (let i = 0; i < pixels.length; i++) if (Number.isNaN(pixels[i])) found[count++] = i;
  return count;
}

/** The pixels that are not within `absolute` plus the share `relative` of the one `lag` places before. */
export function findUnlike(
  pixels: Float32Array,
  found: Int32Array,
  lag: number,
  absolute: number,
  relative: number,
): number {
  let count = 0;
  for (let i = lag; i < pixels.length; i++) {
    const other = pixels[i - lag]!;
    if (!(Math.abs(pixels[i]! - other) <= absolute + relative * Math.abs(other))) found[count++] = i;
  }
  return count;
}

/** The pixels that are more than `limit` from the mean of the four that are `step` away. */
export function findSpikes(
  pixels: Float32Array,
  found: Int32Array,
  width: number,
  step: number,
  limit: number,
): number {
  const down = step * width;
  let count = 0;
  for (let y = step; y < pixels.length / width - step; y++) {
    for (let at = y * width + step, end = (y + 1) * width - step; at < end; at++) {
      const around = (pixels[at - step]! + pixels[at + step]! + pixels[at - down]! + pixels[at + down]!) / 4;
      if (Math.abs(pixels[at]! - around) > limit) found[count++] = at;
    }
  }
  return count;
}

/** The local maxima above `floor`. Of equal neighbours, the first counts. */
export function findPeaks(pixels: Float32Array, found: Int32Array, width: number, floor: number): number {
  let count = 0;
  for (let y = 1; y < pixels.length / width - 1; y++) {
    for (let at = y * width + 1, end = at + width - 2; at < end; at++) {
      const value = pixels[at]!;
      if (!(value > floor && value > pixels[at - 1]! && value >= pixels[at + 1]!)) continue;
      const before = Math.max(pixels[at - width - 1]!, pixels[at - width]!, pixels[at - width + 1]!);
      const after = Math.max(pixels[at + width - 1]!, pixels[at + width]!, pixels[at + width + 1]!);
      if (value > before && value >= after) found[count++] = at;
    }
  }
  return count;
}

export function findAtLeast(pixels: Float32Array, found: Int32Array, level: number): number {
  const least = Math.fround(level);
  let count = 0;
  for (let i = 0; i < pixels.length; i++) if (pixels[i]! >= least) found[count++] = i;
  return count;
}

/** The pixels of a mask that have any of the flags. */
export function findFlagged(mask: Uint8Array, found: Int32Array, flags: number): number {
  let count = 0;
  for (let i = 0; i < mask.length; i++) if (mask[i]! & flags) found[count++] = i;
  return count;
}

/** The highest value, passing over NaN. It is minus infinity if there is none. */
export function maximum(pixels: Float32Array): number {
  let most = -Infinity;
  for (let i = 0; i < pixels.length; i++) if (pixels[i]! > most) most = pixels[i]!;
  return most;
}
