// Raw frames whose truth is known, made apart from the product's own simulator so that any camera can be described.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../src/simulation/random.ts";
import { hdu, linesOf } from "./fits-files.ts";

export type Cards = Record<string, string | number | boolean | undefined>;
export type Star = { x: number; y: number; flux: number };
export type Surface = (x: number, y: number) => number;
/** One HDU of a raw file. The planes of a cube follow one another in y. Floats are stored as they are, and anything else as unsigned 16-bit counts. */
export type Part = { cards: Cards; width: number; height: number; at: Surface; isFloat?: boolean; planes?: number };

export const SKY = 5;
export const DITHERS = [
  [0, 0],
  [2.3, -1.4],
  [-3.1, 2.2],
  [1.6, 3.5],
] as const;

export const constant =
  (value: number): Surface =>
  () =>
    value;
export const moved = (stars: readonly Star[], dx: number, dy: number) =>
  stars.map(({ x, y, flux }) => ({ x: x + dx, y: y + dy, flux }));
export const scaled = (stars: readonly Star[], factor: number) =>
  stars.map((star) => ({ ...star, flux: factor * star.flux }));

export function starlight(stars: readonly Star[], fwhm = 3): Surface {
  const spread = 2 * (fwhm / 2.3548) ** 2;
  return (x, y) => {
    let sum = 0;
    for (const star of stars) {
      const squared = (x - star.x) ** 2 + (y - star.y) ** 2;
      if (squared < 20 * spread) sum += (star.flux * Math.exp(-squared / spread)) / (Math.PI * spread);
    }
    return sum;
  };
}

const stated = (cards: Cards) =>
  Object.fromEntries(Object.entries(cards).filter(([, value]) => value !== undefined)) as Parameters<typeof linesOf>[0];

function partBytes({ cards, width, height, at, isFloat, planes = 1 }: Part, isPrimary: boolean) {
  const data = Buffer.alloc(width * height * planes * (isFloat ? 4 : 2));
  for (let n = 0; n < width * height * planes; n++) {
    const value = at(n % width, Math.floor(n / width));
    if (isFloat) data.writeFloatBE(value, 4 * n);
    else data.writeInt16BE(Math.max(0, Math.min(65535, Math.round(value))) - 32768, 2 * n);
  }
  const layout = {
    ...(isPrimary ? { SIMPLE: true } : { XTENSION: "IMAGE" }),
    ...{ BITPIX: isFloat ? -32 : 16, NAXIS: planes > 1 ? 3 : 2, NAXIS1: width, NAXIS2: height },
    ...(planes > 1 && { NAXIS3: planes }),
    ...(!isPrimary && { PCOUNT: 0, GCOUNT: 1 }),
    ...(!isFloat && { BZERO: 32768 }),
  };
  return hdu(linesOf(stated({ ...layout, ...cards })), data);
}

/** How the camera is set for some frames. */
export interface Shot {
  cards?: Cards;
  seconds?: number;
  count?: number;
  bias?: number;
  /** In ADU per electron. */
  gain?: number;
  dark?: Surface;
  flat?: Surface;
  stars?: readonly Star[];
  /** The light of a frame in electrons per second, in place of the sky and the dithered stars. */
  scene?: (frame: number) => Surface;
}

/** A camera that writes numbered frames into a folder, by its own clock. Its target bears its name. */
export class Camera {
  readonly random: Random;
  readonly stars: Star[];
  time = Date.parse("2025-03-01T21:00:00Z");
  flat: Surface;
  dark: Surface;
  /** Turns the counts of a frame into its HDUs. Several come after a primary one that has the frame's cards. */
  layout = (at: Surface, _type: string): Part[] => [{ cards: {}, width: this.width, height: this.height, at }];
  #written = 0;

  constructor(
    readonly folder: string,
    readonly name: string,
    readonly width = 120,
    readonly height = 96,
  ) {
    mkdirSync(folder, { recursive: true });
    this.random = new Random([...name].reduce((sum, letter) => 31 * sum + letter.charCodeAt(0), 0) % 1e6);
    this.stars = this.newStars();
    this.flat = this.newFlat(0.3);
    this.dark = (x, y) => 0.3 + 3 * Math.exp(-((x - width) ** 2 + (y - height / 2) ** 2) / 40 ** 2);
  }

  newStars(margin = 17): Star[] {
    const stars: Star[] = [];
    for (let tries = 0; tries < 1000; tries++) {
      const [x, y] = [this.width, this.height].map((side) => this.random.uniform(margin, side - margin));
      if (stars.every((star) => Math.hypot(star.x - x, star.y - y) > 20))
        stars.push({ x, y, flux: this.random.uniform(1000, 3000) });
    }
    return stars;
  }

  /** The shadow of dust at this share of the frame's sides. Most pixels are outside it, so the median is 1. */
  newFlat(place: number): Surface {
    return (x, y) => 1 - 0.3 * Math.exp(-((x - place * this.width) ** 2 + (y - place * this.height) ** 2) / 16 ** 2);
  }

  save(type: string, seconds: number, at: Surface, more: Cards = {}): string {
    const cards = {
      ...{
        INSTRUME: this.name,
        IMAGETYP: type,
        EXPTIME: seconds,
        "DATE-OBS": new Date(this.time).toISOString().slice(0, -1),
      },
      ...{ OBJECT: type === "Light" ? this.name : undefined, FILTER: /Light|Flat/.test(type) ? "V" : undefined },
      ...more,
    };
    this.time += 1000 * (seconds + 5);
    const parts = this.layout(at, type);
    const primary = hdu(linesOf(stated({ SIMPLE: true, BITPIX: 8, NAXIS: 0, EXTEND: true, ...cards })));
    const file = join(this.folder, `${this.name}-${++this.#written}.fits`);
    const alone = () => partBytes({ ...parts[0], cards: { ...cards, ...parts[0].cards } }, true);
    writeFileSync(
      file,
      parts.length === 1 ? alone() : Buffer.concat([primary, ...parts.map((part) => partBytes(part, false))]),
    );
    return file;
  }

  #shoot(type: string, seconds: number, scene: (frame: number) => Surface, shot: Shot): string[] {
    const { count = 4, bias = 500, gain = 1, dark = this.dark, flat = this.flat } = shot;
    return Array.from({ length: count }, (_, frame) => {
      const light = scene(frame);
      const counts: Surface = (x, y) => {
        const electrons = (light(x, y) * flat(x, y) + dark(x, y)) * seconds;
        return bias + gain * electrons + Math.sqrt(gain ** 2 * electrons + 16) * this.random.normal();
      };
      return this.save(type, seconds, counts, shot.cards);
    });
  }

  biases = (shot: Shot = {}) => this.#shoot("Bias", 0, () => constant(0), shot);
  darks = (shot: Shot = {}) => this.#shoot("Dark", shot.seconds ?? 60, () => constant(0), shot);
  flats = (shot: Shot = {}) => this.#shoot("Flat", 2, shot.scene ?? (() => constant(10_000 / (shot.gain ?? 1))), shot);
  lights = (shot: Shot = {}) => {
    const dithered = (frame: number): Surface => {
      const light = starlight(moved(shot.stars ?? this.stars, ...DITHERS[frame % DITHERS.length]));
      return (x, y) => SKY + light(x, y);
    };
    return this.#shoot("Light", shot.seconds ?? 60, shot.scene ?? dithered, shot);
  };
  calibrations = (shot: Shot = {}) => [...this.biases(shot), ...this.darks(shot), ...this.flats(shot)];
}
