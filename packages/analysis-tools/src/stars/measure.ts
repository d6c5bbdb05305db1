import type { Image } from "../fits/image.ts";
import { Scratch } from "../loops/index.ts";
import { centroid, Window } from "../loops/plain/centroid.ts";
import { Aperture } from "./aperture.ts";
import { isSpike } from "./peaks.ts";

export type Measured = { x: number; y: number; flux: number; snr: number; peak: number };

function isNearAny(stars: readonly Measured[], x: number, y: number, reach: number): boolean {
  for (let n = 0; n < stars.length; n++) {
    const dx = stars[n]!.x - x;
    const dy = stars[n]!.y - y;
    if (dx * dx + dy * dy < reach * reach) return true;
  }
  return false;
}

/**
 * Measures the stars of an image whose sky has been taken off, until it has `limit` of them, and passes over what is no
 * star. `peaks` are places in a copy of the image that was binned by `factor`.
 */
export function measurePeaks(
  image: Image,
  peaks: Int32Array,
  { noise, fwhm, factor, limit }: Record<"noise" | "fwhm" | "factor" | "limit", number>,
): Measured[] {
  using scratch = new Scratch();
  const [across, radius] = [Math.ceil(image.width / factor), Math.max(4, 2.5 * fwhm)];
  const [window, aperture] = [new Window(Math.max(1, fwhm / 2.2)), new Aperture(radius, scratch)];
  const { sigma } = window;
  // A hot pixel or a cosmic ray is far narrower than the stars, and a satellite's trail fills the window.
  const narrowest = fwhm < 1.8 ? 0.08 : 0.07 * sigma ** 2;
  const found: Measured[] = [];
  for (let n = 0; n < peaks.length && found.length < limit; n++) {
    const x = ((peaks[n]! % across) + 0.5) * factor - 0.5;
    const y = (Math.floor(peaks[n]! / across) + 0.5) * factor - 0.5;
    const place = centroid(image, x, y, window);
    if (!place || place.minor < narrowest || (place.major > 0.85 * sigma ** 2 && place.major > 1.5 * place.minor))
      continue;
    const middle = Math.round(place.y) * image.width + Math.round(place.x);
    if (isSpike(image, middle, noise) || isNearAny(found, place.x, place.y, sigma)) continue;
    const flux = aperture.flux(image, place.x, place.y);
    const snr = Math.min(1e4, flux / (noise * Math.sqrt(Math.PI) * radius));
    if (flux > 0) found.push({ x: place.x, y: place.y, flux, snr, peak: image.pixels[middle]! });
  }
  return found;
}
