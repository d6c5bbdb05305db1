import type { Image, SimulatedStar } from "../src/index.ts";

export const median = (values: Iterable<number>) => {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  return sorted[sorted.length >> 1];
};

/** Aperture photometry and a centroid, written apart from the product's so that it can judge them. */
export function measure({ width, pixels }: Image, { x, y }: SimulatedStar, radius = 7) {
  const inside: [number, number, number][] = [];
  const ring: number[] = [];
  for (let row = Math.ceil(y - radius - 5); row <= y + radius + 5; row++) {
    for (let column = Math.ceil(x - radius - 5); column <= x + radius + 5; column++) {
      const distance = Math.hypot(column - x, row - y);
      if (distance <= radius) inside.push([column - x, row - y, pixels[row * width + column]]);
      else if (distance > radius + 1 && distance < radius + 5) ring.push(pixels[row * width + column]);
    }
  }
  const sky = median(ring);
  const sum = (weight: (dx: number, dy: number) => number) =>
    inside.reduce((total, [dx, dy, value]) => total + weight(dx, dy) * (value - sky), 0);
  const flux = sum(() => 1);
  return {
    flux,
    sky,
    miss:
      Math.hypot(
        sum((dx) => dx),
        sum((_, dy) => dy),
      ) / flux,
  };
}

/** The median and worst error of the fluxes, as shares, and the median error of the positions, in pixels. */
export function errors(image: Image, stars: readonly SimulatedStar[], radius?: number) {
  const measured = stars.map((star) => measure(image, star, radius));
  const shares = measured.map(({ flux }, i) => flux / stars[i].flux - 1);
  return {
    bias: Math.abs(median(shares)),
    worst: Math.max(...shares.map(Math.abs)),
    miss: median(measured.map(({ miss }) => miss)),
  };
}

/** The values of the pixels that no star lights. */
export function skyPixels({ width, height, pixels }: Image, stars: readonly SimulatedStar[], radius = 8) {
  const blanked = pixels.slice();
  for (const { x, y } of stars) {
    for (let row = Math.max(0, Math.round(y - radius)); row <= Math.min(height - 1, y + radius); row++) {
      blanked.fill(
        NaN,
        row * width + Math.max(0, Math.round(x - radius)),
        row * width + Math.min(width, Math.round(x + radius + 1)),
      );
    }
  }
  return blanked.filter(Number.isFinite).sort();
}
