import type { Image } from "../fits/image.ts";
import type { Scratch } from "../loops/index.ts";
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

/** Measures the peaks of an image whose sky has been taken off, and passes over what is no star. */
export class StarMeter {
  readonly found: Measured[] = [];
  readonly #window: Window;
  readonly #aperture: Aperture;
  readonly #radius: number;

  constructor(
    readonly image: Image,
    readonly noise: number,
    readonly fwhm: number,
    scratch: Scratch,
  ) {
    this.#radius = Math.max(4, 2.5 * fwhm);
    this.#window = new Window(Math.max(1, fwhm / 2.2));
    this.#aperture = new Aperture(this.#radius, scratch);
  }

  /** Adds the star near a point to those found, if there is one and it is new. */
  measure(x: number, y: number): void {
    const { image, noise } = this;
    const { sigma } = this.#window;
    const place = centroid(image, x, y, this.#window);
    // A hot pixel or a cosmic ray is far narrower than the stars, and a satellite's trail fills the window.
    const narrowest = this.fwhm < 1.8 ? 0.08 : 0.07 * sigma ** 2;
    if (!place || place.minor < narrowest || (place.major > 0.85 * sigma ** 2 && place.major > 1.5 * place.minor))
      return;
    const middle = Math.round(place.y) * image.width + Math.round(place.x);
    if (isSpike(image, middle, noise) || isNearAny(this.found, place.x, place.y, sigma)) return;
    const flux = this.#aperture.flux(image, place.x, place.y);
    const snr = Math.min(1e4, flux / (noise * Math.sqrt(Math.PI) * this.#radius));
    if (flux > 0) this.found.push({ x: place.x, y: place.y, flux, snr, peak: image.pixels[middle]! });
  }

  /** Goes through the peaks of a copy of the image that was binned by `factor`, until it has `limit` stars. */
  measureAll(peaks: Int32Array, width: number, factor: number, limit: number): Measured[] {
    for (let n = 0; n < peaks.length && this.found.length < limit; n++)
      this.measure(((peaks[n]! % width) + 0.5) * factor - 0.5, (Math.floor(peaks[n]! / width) + 0.5) * factor - 0.5);
    return this.found;
  }
}
