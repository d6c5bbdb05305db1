// Arithmetic on each pixel by itself, in place.

/** Multiplies, then adds. An infinity becomes NaN, since it would spread through every sum that it joins. */
export function rescale(pixels: Float32Array, factor: number, constant: number): void {
  for (let i = 0; i < pixels.length; i++) {
    const value = Math.fround(pixels[i]! * factor + constant);
    pixels[i] = Number.isFinite(value) ? value : NaN;
  }
}

export function addScaled(pixels: Float32Array, other: Float32Array, factor: number, constant: number): void {
  for (let i = 0; i < pixels.length; i++) pixels[i]! += factor * other[i]! + constant;
}

/** Divides by `other` times `factor`. */
export function divide(pixels: Float32Array, other: Float32Array, factor: number): void {
  for (let i = 0; i < pixels.length; i++) pixels[i]! /= other[i]! * factor;
}

/** Scales the pixels, and adds a parabola to each row. `terms` holds its coefficients of 1, x and x², row by row. */
export function addParabolas(pixels: Float32Array, terms: Float32Array, width: number, scale: number): void {
  for (let y = 0, at = 0; at < pixels.length; y++) {
    const [level, slope, curve] = [terms[3 * y]!, terms[3 * y + 1]!, terms[3 * y + 2]!];
    for (let x = 0; x < width; x++, at++) pixels[at] = pixels[at]! * scale + level + x * (slope + x * curve);
  }
}

/** Takes a blend of two rows off each row. `share` of it is the second, and `step` more each row. NaN becomes 0. */
export function subtractBlend(
  pixels: Float32Array,
  first: Float32Array,
  second: Float32Array,
  share: number,
  step: number,
): void {
  for (let y = 0, at = 0; at < pixels.length; y++) {
    const part = share + step * y;
    for (let x = 0; x < first.length; x++, at++)
      pixels[at] = pixels[at]! - (first[x]! + part * (second[x]! - first[x]!)) || 0;
  }
}

/** Multiplies the pixels by a pattern of two by two: `a` and `b` in turn on even rows, and `c` and `d` on odd ones. */
export function scaleCells(pixels: Float32Array, width: number, a: number, b: number, c: number, d: number): void {
  for (let y = 0, at = 0; at < pixels.length; y++) {
    const [even, odd] = y & 1 ? [c, d] : [a, b];
    for (let x = 0; x < width; x++, at++) pixels[at]! *= x & 1 ? odd : even;
  }
}
