// The place and shape of one star of an image whose sky has been taken off.
import { select } from "./select.ts";

type Image = { readonly width: number; readonly height: number; readonly pixels: Float32Array };

export interface Centroid {
  readonly x: number;
  readonly y: number;
  /** The variances along the long and the short axis, under the window. */
  readonly major: number;
  readonly minor: number;
}

/** The median of as many pixels as `values` holds, around `middle` and `stride` apart. One without data counts as high. */
function sideLevel(pixels: Float32Array, middle: number, stride: number, values: Float32Array): number {
  for (let i = 0; i < values.length; i++) {
    const value = pixels[middle + (i - (values.length >> 1)) * stride]!;
    values[i] = Number.isNaN(value) ? Infinity : value;
  }
  return select(values, values.length, values.length >> 1);
}

/** The one nearer to zero, or zero if their signs differ. */
function lesser(a: number, b: number): number {
  return Math.max(Math.min(a, b), Math.min(Math.max(a, b), 0));
}

/** The plane through the sides of a box: what a galaxy or nebula puts under a star. `values` is room for one side. */
function groundAround(
  { width, height, pixels }: Image,
  x: number,
  y: number,
  values: Float32Array,
): { level: number; across: number; along: number } | undefined {
  const reach = values.length >> 1;
  if (x < reach || y < reach || x + reach >= width || y + reach >= height) return undefined;
  const at = y * width + x;
  const left = sideLevel(pixels, at - reach, width, values);
  const right = sideLevel(pixels, at + reach, width, values);
  const top = sideLevel(pixels, at - reach * width, 1, values);
  const bottom = sideLevel(pixels, at + reach * width, 1, values);
  // A neighbouring star raises one side only, where a true slope lowers the opposite one as much. So these are medians.
  const level =
    (Math.max(Math.min(left, right), Math.min(top, bottom)) + Math.min(Math.max(left, right), Math.max(top, bottom))) /
    2;
  return {
    level,
    across: lesser(level - left, right - level) / reach,
    along: lesser(level - top, bottom - level) / reach,
  };
}

/** A Gaussian window, with room to work in. One serves all the stars of an image. */
export class Window {
  readonly reach: number;
  readonly side: Float32Array;
  readonly across: Float64Array;
  readonly along: Float64Array;

  constructor(readonly sigma: number) {
    this.reach = Math.ceil(3 * sigma);
    this.side = new Float32Array(2 * this.reach + 3);
    this.across = new Float64Array(2 * this.reach + 1);
    this.along = new Float64Array(2 * this.reach + 1);
  }
}

/** A Gaussian at whole steps from `first` on. The ratios of its neighbours form a geometric series. */
function fillGaussian(out: Float64Array, first: number, sigma: number): void {
  const curvature = -1 / (sigma * sigma);
  const change = Math.exp(curvature);
  let value = Math.exp(0.5 * curvature * first * first);
  let ratio = Math.exp(curvature * (first + 0.5));
  for (let i = 0; i < out.length; i++) {
    out[i] = value;
    value *= ratio;
    ratio *= change;
  }
}

/** Moves the window until the light under it balances. */
export function centroid(image: Image, startX: number, startY: number, window: Window): Centroid | undefined {
  const { width, height, pixels } = image;
  const { sigma, reach, across, along } = window;
  const ground = groundAround(image, Math.round(startX), Math.round(startY), window.side);
  if (!ground) return undefined;
  let x = startX;
  let y = startY;
  for (let step = 0; step < 20; step++) {
    const left = Math.round(x) - reach;
    const top = Math.round(y) - reach;
    if (left < 0 || top < 0 || left + 2 * reach >= width || top + 2 * reach >= height) return undefined;
    fillGaussian(across, left - x, sigma);
    fillGaussian(along, top - y, sigma);
    let sum = 0;
    let sx = 0;
    let sy = 0;
    let xx = 0;
    let yy = 0;
    let xy = 0;
    for (let row = top; row <= top + 2 * reach; row++) {
      const dy = row - y;
      const weight = along[row - top]!;
      const base = ground.level + ground.across * (left - startX) + ground.along * (row - startY);
      let light = 0;
      let moment = 0;
      let spread = 0;
      for (let i = 0, at = row * width + left; i < across.length; i++) {
        const value = (pixels[at + i]! - base - ground.across * i) * across[i]!;
        const dx = left + i - x;
        light += value;
        moment += value * dx;
        spread += value * dx * dx;
      }
      sum += weight * light;
      sx += weight * moment;
      sy += weight * light * dy;
      xx += weight * spread;
      yy += weight * light * dy * dy;
      xy += weight * moment * dy;
    }
    if (!(sum > 0)) return undefined;
    // The window pulls the mean towards itself, so a longer step converges sooner.
    x += (1.5 * sx) / sum;
    y += (1.5 * sy) / sum;
    if (!((x - startX) ** 2 + (y - startY) ** 2 <= (2.5 * sigma) ** 2)) return undefined;
    if (Math.sqrt(sx * sx + sy * sy) < 0.002 * sum) {
      const skew = Math.hypot(xx - yy, 2 * xy);
      return { x, y, major: (xx + yy + skew) / (2 * sum), minor: (xx + yy - skew) / (2 * sum) };
    }
  }
  return undefined;
}
