import type { FitsImage } from "../fits/image.ts";
import { type SimulatedStar, SimulatedTelescope, type TelescopeOptions } from "./telescope.ts";

export interface NightOptions extends TelescopeOptions {
  /** The number of science frames. The default is 6. */
  readonly frames?: number;
  readonly target?: string;
  readonly filter?: string;
  /** When the first calibration frame starts. */
  readonly start?: Date;
  /** The default is a cluster on an even field. */
  readonly stars?: readonly SimulatedStar[];
}

export interface SimulatedNight {
  /** The true stars, at their places in the first science frame. */
  readonly stars: readonly SimulatedStar[];
  /** The true sky, in ADU per second. */
  readonly sky: number;
  /** Raw frames with a path for each. They are made one at a time, as they are asked for. */
  readonly frames: Iterable<{ readonly path: string; readonly image: FitsImage }>;
}

function clusterField(telescope: SimulatedTelescope): SimulatedStar[] {
  const { width, height } = telescope;
  const count = (width * height) / 2000;
  const cluster = telescope.scatterStars(count, { faintest: 4, brightest: 600 }).map(({ x, y, flux }) => {
    const [radius, angle] = [0.3 * height * (x / width) ** 1.4, (2 * Math.PI * y) / height];
    return { x: 0.55 * width + radius * Math.cos(angle), y: 0.52 * height + radius * Math.sin(angle), flux };
  });
  return [
    ...telescope.scatterStars(count / 4, { faintest: 100, brightest: 5000 }),
    ...telescope.scatterStars(count, { faintest: 3, brightest: 100 }),
    ...cluster,
  ];
}

/** A night with known fluxes: biases, darks, flats, and dithered frames with a meridian flip, cosmic rays and a satellite. */
export function simulateNight(options: NightOptions = {}): SimulatedNight {
  const { frames = 6, target = "Demo cluster", filter = "V", start = new Date("2025-03-01T19:00:00Z") } = options;
  const telescope = new SimulatedTelescope({ width: 640, height: 480, overscan: 16, hotPixels: 150, ...options });
  const stars = options.stars ?? clusterField(telescope);
  const sky = 12;

  function* expose(): Generator<{ path: string; image: FitsImage }> {
    let time = start.getTime();
    const header = (type: string, seconds: number): Record<string, string | number> => {
      time += 1000 * (seconds + 10);
      return {
        INSTRUME: "Simulated camera",
        IMAGETYP: type,
        EXPTIME: seconds,
        FILTER: filter,
        "DATE-OBS": new Date(time).toISOString().slice(0, -1),
      };
    };
    for (const [type, seconds, light] of [
      ["Bias", 0, 0],
      ["Dark", 120, 0],
      ["Flat", 2, 12_000],
    ] as const) {
      for (let n = 1; n <= 5; n++) {
        const image = telescope.expose({
          seconds,
          sky: light,
          cosmicRays: seconds / 20,
          header: header(`${type} Frame`, seconds),
        });
        yield { path: `${type.toLowerCase()}/${type.toLowerCase()}-${n}.fits`, image };
      }
    }
    for (let n = 0; n < frames; n++) {
      const image = telescope.expose({
        seconds: 60,
        sky,
        stars,
        fwhm: 3 + 0.4 * Math.sin(2 * n),
        shift: [7.3 * Math.sin(1.7 * n), 5.9 * Math.sin(2.9 * n)],
        rotation: 0.04 * n + (n >= frames / 2 && n > 0 ? 180 : 0),
        cosmicRays: 20,
        satellite: n === 2,
        header: { ...header("Light Frame", 60), OBJECT: target },
      });
      yield { path: `light/light-${n + 1}.fits`, image };
    }
  }
  return { stars, sky, frames: expose() };
}
