// A night of a transit whose truth is known: drift, clouds, changing seeing, a meridian flip and a saturated bright star.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  type FitsImage,
  SimulatedTelescope,
  type TelescopeOptions,
  Wcs,
  writeFitsImage,
} from "@skybutler/analysis-tools";

export const [WIDTH, HEIGHT, SECONDS, CADENCE, SKY] = [160, 128, 60, 120, 10];
/** Of the simulated camera, in electrons. */
const [READ_NOISE, DARK_CURRENT] = [5, 0.2];
/** One frame begins at midnight exactly, which must not be taken for a bare date. */
export const START = Date.parse("2025-01-10T22:30:00Z");

/** In ADU per second, at their places in the first frame. */
export const STARS = {
  target: { x: 78.3, y: 66.6, flux: 4000 },
  saturated: { x: 40.2, y: 96.4, flux: 60_000 },
  variable: { x: 118.7, y: 38.1, flux: 4400 },
  /** The drift takes it over the edge. */
  leaving: { x: 151.5, y: 100.2, flux: 3000 },
  blended: { x: 30.4, y: 30.3, flux: 3000 },
  companion: { x: 36.9, y: 31.8, flux: 1500 },
  a: { x: 112.1, y: 98.8, flux: 4200 },
  b: { x: 72.6, y: 26.5, flux: 3900 },
  c: { x: 24.8, y: 62.2, flux: 3600 },
  d: { x: 133.4, y: 68.9, flux: 3300 },
  e: { x: 78.9, y: 103.3, flux: 2800 },
  f: { x: 52.5, y: 56.1, flux: 2000 },
  g: { x: 103.2, y: 62.7, flux: 1200 },
  h: { x: 96.6, y: 20.9, flux: 150 },
};

export const WCS = Wcs.northUp({ ra: 97.6366, dec: 29.6723, centre: STARS.target, pixelScale: 2 });

export class TransitNight {
  readonly #telescope: SimulatedTelescope;
  readonly folder: string;
  readonly frames: number;

  constructor(folder: string, frames: number, camera: TelescopeOptions = {}) {
    [this.folder, this.frames] = [folder, frames];
    mkdirSync(folder, { recursive: true });
    this.#telescope = new SimulatedTelescope({ width: WIDTH, height: HEIGHT, hotPixels: 10, ...camera });
  }

  inTransit = (n: number) => n >= 0.3 * this.frames && n < 0.65 * this.frames;
  fwhm = (n: number) => 3.3 + 0.6 * Math.sin(n / 9) + 0.2 * Math.sin(n * 2.1);
  transparency = (n: number) =>
    1 - 0.55 * Math.exp(-(((n / this.frames - 0.2) / 0.04) ** 2)) - 0.1 * Math.sin(n / 3) ** 2;

  /** The least relative error that any aperture could give the target, with a perfect sky and a perfect comparison. */
  photonLimit(n: number): number {
    const [light, spread] = [STARS.target.flux * SECONDS * this.transparency(n), 2 * (this.fwhm(n) / 2.3548) ** 2];
    const errors = Array.from({ length: 100 }, (_, step) => {
      const radius = 1 + step / 10;
      const within = light * (1 - Math.exp(-(radius ** 2) / spread));
      return Math.sqrt(within + Math.PI * radius ** 2 * ((SKY + DARK_CURRENT) * SECONDS + READ_NOISE ** 2)) / within;
    });
    return Math.min(...errors);
  }

  #save(name: string, image: FitsImage): void {
    const pixels = image.pixels.map((value) => Math.min(65_535, Math.round(value)));
    writeFileSync(join(this.folder, name), writeFitsImage({ ...image, pixels }));
  }

  #cards(type: string, seconds: number, time: number) {
    const date = new Date(time).toISOString().slice(0, -1);
    return { INSTRUME: "Camera", IMAGETYP: type, EXPTIME: seconds, FILTER: "V", SATURATE: 65_535, "DATE-OBS": date };
  }

  calibrations(): void {
    for (const [type, seconds, sky, count] of [
      ["Bias", 0, 0, 5],
      ["Dark", SECONDS, 0, 5],
      ["Flat", 2, 22_000, 16],
    ] as const) {
      for (let n = 0; n < count; n++) {
        const header = this.#cards(type, seconds, START - 7_200_000 + 70_000 * n);
        this.#save(`${type}-${n}.fits`, this.#telescope.expose({ seconds, sky, header }));
      }
    }
  }

  light(n: number, cards: Record<string, string | undefined> = {}): void {
    const change: Record<string, number> = {
      target: this.inTransit(n) ? 0.99 : 1,
      variable: 1 + 0.03 * Math.sin(n / 7),
    };
    const image = this.#telescope.expose({
      ...{ seconds: SECONDS, sky: SKY, fwhm: this.fwhm(n), transparency: this.transparency(n), cosmicRays: 1 },
      stars: Object.entries(STARS).map(([name, star]) => ({ ...star, flux: star.flux * (change[name] ?? 1) })),
      shift: [(12 * n) / this.frames + 0.4 * Math.sin(1.7 * n), (-5 * n) / this.frames + 0.4 * Math.sin(2.9 * n)],
      rotation: n >= 0.55 * this.frames ? 180 : 0,
      header: {
        ...this.#cards("Light", SECONDS, START + 1000 * CADENCE * n),
        ...(n === 0 && Object.fromEntries(WCS.header.cards.map(({ keyword, value }) => [keyword, value]))),
        ...{ OBJECT: "WASP 12", SITELAT: "+28 17 58", SITELONG: "-16 30 35" },
        ...cards,
      },
    });
    this.#save(`light ${n}.fits`, image);
  }
}
