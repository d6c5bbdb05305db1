import { centroid, Window } from "./centroid.ts";

/**
 * Finds the centroid near each of `places`, which has x and y for each star, under a Gaussian window. `out` gets x, y
 * and the variances along the long and the short axis, or NaN where there is no star or x is NaN. `room` must hold
 * `24 * sigma + 24` numbers.
 */
export function centroids(
  pixels: Float32Array,
  places: Float64Array,
  _room: Float32Array,
  out: Float64Array,
  width: number,
  sigma: number,
): void {
  const [image, window] = [{ pixels, width, height: pixels.length / width }, new Window(sigma)];
  out.fill(NaN);
  for (let n = 0; 2 * n < places.length; n++) {
    const found = !Number.isNaN(places[2 * n]) && centroid(image, places[2 * n]!, places[2 * n + 1]!, window);
    if (found) out.set([found.x, found.y, found.major, found.minor], 4 * n);
  }
}
