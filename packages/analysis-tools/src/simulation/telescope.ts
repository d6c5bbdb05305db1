import { FitsHeader, type FitsValue } from "../fits/header.ts";
import type { FitsImage } from "../fits/image.ts";
import { apply, rigid } from "../geometry/transform.ts";
import { Random } from "./random.ts";

/** A star at its place in an unshifted frame, with its flux in ADU per second. */
export interface SimulatedStar {
  readonly x: number;
  readonly y: number;
  readonly flux: number;
}

export interface TelescopeOptions {
  readonly seed?: number;
  readonly width?: number;
  readonly height?: number;
  /** Columns of overscan after the data, announced by DATASEC. */
  readonly overscan?: number;
  readonly hotPixels?: number;
  /** The share of light lost in the corners. */
  readonly vignetting?: number;
  /** Gives the sensor an RGGB mosaic. */
  readonly bayer?: boolean;
}

export interface ExposureOptions {
  readonly seconds: number;
  /** Even light, in ADU per second: the sky, or a flat's lamp. */
  readonly sky?: number;
  readonly stars?: readonly SimulatedStar[];
  readonly fwhm?: number;
  /** The radius of the ring that a star becomes out of focus. */
  readonly defocus?: number;
  readonly shift?: readonly [number, number];
  /** Degrees about the centre; 180 is a meridian flip. */
  readonly rotation?: number;
  readonly transparency?: number;
  readonly cosmicRays?: number;
  readonly satellite?: boolean;
  readonly header?: Readonly<Record<string, FitsValue | undefined>>;
}

const BIAS = 500;
const READ_NOISE = 5;
const DARK_CURRENT = 0.2;

/** A camera with a bias pattern, dark current, hot pixels, vignetting, dust and a dead column, on a sky of your choice. */
export class SimulatedTelescope {
  readonly width: number;
  readonly height: number;
  readonly #options: TelescopeOptions;
  readonly #random: Random;
  readonly #dark: Float32Array;
  readonly #response: Float32Array;

  constructor(options: TelescopeOptions = {}) {
    const { seed = 1, width = 256, height = 200, hotPixels = 30, vignetting = 0.3 } = options;
    const random = new Random(seed);
    [this.width, this.height, this.#options, this.#random] = [width, height, options, random];
    this.#dark = new Float32Array(width * height).fill(DARK_CURRENT);
    for (let n = 0; n < hotPixels; n++)
      this.#dark[Math.floor(random.uniform(0, width * height - 1))] = random.uniform(5, 60);
    const response = new Float32Array(width * height).map((_, at) => {
      const [x, y] = [at % width, Math.floor(at / width)];
      const falloff = 1 - 2 * vignetting * ((x / width - 0.5) ** 2 + (y / height - 0.5) ** 2);
      const dust = 1 - 0.3 * vignetting * Math.exp(-(((Math.hypot(x - 0.7 * width, y - 0.3 * height) - 14) / 4) ** 2));
      const colour = options.bayer ? [0.7, 1, 1, 0.55][(x & 1) + 2 * (y & 1)]! : 1;
      const dead = vignetting > 0 && x === Math.floor(0.11 * width) ? 0.02 : 1;
      return falloff * dust * colour * dead * (1 + 0.03 * vignetting * random.normal());
    });
    // Fluxes are defined for a pixel of median response, as a flat defines them.
    const usual = response.toSorted()[response.length >> 1]!;
    this.#response = response.map((value) => value / usual);
  }

  /** Stars at random places, with fluxes spread evenly in magnitude, at least `apart` pixels from each other. */
  scatterStars(count: number, { faintest = 40, brightest = 2000, apart = 0, margin = 0 } = {}): SimulatedStar[] {
    const stars: SimulatedStar[] = [];
    for (let tries = 0; stars.length < count && tries < 200 * count; tries++) {
      const [x, y] = [
        this.#random.uniform(margin, this.width - margin),
        this.#random.uniform(margin, this.height - margin),
      ];
      if (apart > 0 && stars.some((star) => Math.hypot(star.x - x, star.y - y) < apart)) continue;
      stars.push({ x, y, flux: faintest * (brightest / faintest) ** this.#random.uniform() });
    }
    return stars;
  }

  /** One raw frame, with photon and read noise at a gain of one electron per ADU. */
  expose(options: ExposureOptions): FitsImage {
    const {
      seconds,
      sky = 0,
      stars = [],
      fwhm = 3,
      defocus = 0,
      shift = [0, 0],
      rotation = 0,
      transparency = 1,
    } = options;
    const { width, height } = this;
    const { overscan = 0, bayer } = this.#options;
    const random = this.#random;
    const light = new Float32Array(width * height).fill(sky * seconds);
    const centre = { x: (width - 1) / 2, y: (height - 1) / 2 };
    const pointing = rigid(centre, { x: centre.x + shift[0], y: centre.y + shift[1] }, (rotation * Math.PI) / 180);
    const spots = defocus > 0 ? Math.ceil(6 * defocus) : 1;
    for (const star of stars) {
      const { x, y } = apply(pointing, star);
      for (let n = 0; n < spots; n++) {
        const angle = (2 * Math.PI * n) / spots;
        this.#addSpot(
          light,
          x + defocus * Math.cos(angle),
          y + defocus * Math.sin(angle),
          fwhm,
          (star.flux * seconds * transparency) / spots,
        );
      }
    }
    if (options.satellite)
      for (let x = 0; x < width; x += 0.5)
        this.#addSpot(light, x, 0.15 * height + (0.6 * height * x) / width, fwhm, 1500);

    const pixels = new Float32Array((width + overscan) * height);
    const level = BIAS + (overscan > 0 ? random.uniform(-20, 20) : 0);
    for (let y = 0, to = 0; y < height; y++) {
      for (let x = 0, at = y * width; x < width + overscan; x++, at++) {
        const charge = x < width ? light[at]! * this.#response[at]! + this.#dark[at]! * seconds : 0;
        const pattern = x < width ? 4 * Math.sin(x / 3) : 0;
        pixels[to++] = level + pattern + charge + Math.sqrt(charge + READ_NOISE ** 2) * random.normal();
      }
    }
    for (let n = 0; n < (options.cosmicRays ?? 0); n++) {
      const at =
        Math.floor(random.uniform(0, height - 5)) * (width + overscan) + Math.floor(random.uniform(0, width - 5));
      const stride = [1, width + overscan, width + overscan + 1][n % 3]!;
      for (let step = 0; step <= n % 4; step++) pixels[at + step * stride]! += random.uniform(1000, 8000);
    }
    const header = new FitsHeader().with({
      DATASEC: overscan > 0 ? `[1:${width},1:${height}]` : undefined,
      BAYERPAT: bayer ? "RGGB" : undefined,
      ...options.header,
    });
    return { header, width: width + overscan, height, planes: 1, pixels };
  }

  /** Adds a Gaussian, averaged over each pixel so that undersampled stars keep their flux. */
  #addSpot(light: Float32Array, x: number, y: number, fwhm: number, flux: number): void {
    const sigma = fwhm / 2.3548;
    const reach = Math.ceil(5 * sigma);
    const profile = (centre: number): number[] =>
      Array.from({ length: 2 * reach + 1 }, (_, i) => {
        let sum = 0;
        for (let part = -0.4; part < 0.5; part += 0.2)
          sum += Math.exp(-0.5 * ((Math.round(centre) - reach + i + part - centre) / sigma) ** 2);
        return sum / (5 * sigma * Math.sqrt(2 * Math.PI));
      });
    const across = profile(x);
    for (const [j, share] of profile(y).entries()) {
      const row = Math.round(y) - reach + j;
      for (let i = 0, column = Math.round(x) - reach; i < across.length; i++, column++) {
        if (row >= 0 && row < this.height && column >= 0 && column < this.width)
          light[row * this.width + column]! += flux * share * across[i]!;
      }
    }
  }
}
