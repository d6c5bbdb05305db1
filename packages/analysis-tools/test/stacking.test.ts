import { describe, expect, it } from "vitest";
import {
  alignFields,
  type ExposureOptions,
  type FitsImage,
  findStars,
  rowsOf,
  SimulatedTelescope,
  stackImages,
} from "../src/index.ts";
import { errors, median, skyPixels } from "./photometry.ts";

const SECONDS = 30;
const SKY = 10;
const perfect = (options = {}) => new SimulatedTelescope({ vignetting: 0, hotPixels: 0, ...options });

function rates(telescope: SimulatedTelescope, options: Partial<ExposureOptions>): FitsImage {
  const image = telescope.expose({ seconds: SECONDS, sky: SKY, ...options });
  const bias = (at: number) => 500 + 4 * Math.sin((at % image.width) / 3);
  return { ...image, pixels: image.pixels.map((value, at) => (value - bias(at)) / SECONDS - 0.2) };
}

const align = (images: FitsImage[]) =>
  alignFields(images.map((image, exposure) => ({ exposure, field: findStars(image) })));

async function stack(images: FitsImage[], stripBytes?: number) {
  const alignment = align(images);
  const image = await stackImages(
    alignment.frames.map(({ exposure }) => rowsOf(images[exposure])),
    alignment,
    { stripBytes },
  );
  return { image, ...alignment };
}

const DITHERS: Partial<ExposureOptions>[] = [
  {},
  { shift: [3.3, -2.5] },
  { shift: [-4.5, 1.2], rotation: 0.7 },
  { shift: [1.6, 5.8], rotation: 180.4 },
  { shift: [-2.1, -3.9], rotation: 37 },
];

describe("stacking keeps fluxes and positions", () => {
  it.each([
    { name: "of well-sampled stars", each: () => ({}), radius: 7 },
    { name: "of undersampled stars", each: () => ({ fwhm: 1.2 }), radius: 5 },
    { name: "of wide stars", each: () => ({ fwhm: 8 }), radius: 15 },
    { name: "of defocused rings", each: () => ({ defocus: 7 }), radius: 13 },
    { name: "as the seeing changes", each: (n: number) => ({ fwhm: [2.5, 4.5, 2.2, 3, 2.6][n] }), radius: 9 },
    {
      name: "through thin cloud",
      each: (n: number) => ({ transparency: [0.5, 1, 1, 0.3, 1][n], sky: [25, 10, 10, 40, 10][n] }),
      radius: 7,
    },
    {
      name: "among cosmic rays and a satellite",
      each: (n: number) => ({ cosmicRays: 60, satellite: n === 1 }),
      radius: 7,
    },
  ])("$name", async ({ each, radius }) => {
    const telescope = perfect();
    const stars = telescope.scatterStars(14, {
      faintest: 1500,
      brightest: 9000,
      apart: 2 * radius + 8,
      margin: radius + 8,
    });
    const { image, leftOut } = await stack(
      DITHERS.map((dither, n) => rates(telescope, { stars, ...dither, ...each(n) })),
    );
    expect(leftOut).toEqual([]);
    const { bias, worst, miss } = errors(image, stars, radius);
    expect(bias).toBeLessThan(0.01);
    expect(worst).toBeLessThan(0.04);
    expect(miss).toBeLessThan(0.1);
  });
});

it("keeps the stars' flux in a stack of two frames of very different seeing", async () => {
  const telescope = perfect();
  const stars = telescope.scatterStars(12, { faintest: 1500, brightest: 9000, apart: 32, margin: 20 });
  const { image } = await stack([3, 5.5].map((fwhm, n) => rates(telescope, { stars, fwhm, ...DITHERS[n] })));
  expect(errors(image, stars, 11).worst).toBeLessThan(0.02);
});

describe("alignment", () => {
  const expectShift = (images: FitsImage[], [dx, dy]: [number, number], reach = 0.15) => {
    const { frames, leftOut } = align(images);
    expect(leftOut).toEqual([]);
    const t = frames[1].transform;
    const [x, y] = [(images[0].width - 1) / 2, (images[0].height - 1) / 2];
    expect(Math.hypot(t[0] + t[1] * x + t[2] * y - x - dx, t[3] + t[4] * x + t[5] * y - y - dy)).toBeLessThan(reach);
  };

  it.each([1, 2, 3, 4])("needs only %i star(s)", (count) => {
    const telescope = perfect();
    const stars = telescope.scatterStars(count, { faintest: 500, apart: 40, margin: 30 });
    expectShift(
      [rates(telescope, { stars }), rates(telescope, { stars, shift: [6.4, -8.7], cosmicRays: 10 })],
      [6.4, -8.7],
    );
  });

  it("finds a meridian flip in a crowded field", () => {
    const telescope = perfect();
    const stars = telescope.scatterStars(1500, { faintest: 20, brightest: 800 });
    expectShift(
      [rates(telescope, { stars }), rates(telescope, { stars, shift: [11.2, 3.4], rotation: 179, fwhm: 3.5 })],
      [11.2, 3.4],
    );
  });

  it("goes by the stars when a bright galaxy fills the field", () => {
    const telescope = perfect();
    const stars = telescope.scatterStars(10, { faintest: 200, margin: 15 });
    const frame = (dx: number, dy: number, rotation: number) => {
      const image = rates(telescope, { stars, shift: [dx, dy], rotation });
      const galaxy = (at: number) =>
        200 * Math.exp(-Math.hypot((at % 256) - 127.5 - dx, Math.floor(at / 256) - 99.5 - dy) / 25);
      return { ...image, pixels: image.pixels.map((value, at) => value + galaxy(at)) };
    };
    const images = [frame(0, 0, 0), frame(4.2, -3.3, 180)];
    expectShift(images, [4.2, -3.3]);
    expect(align(images).frames[1].transform[1]).toBeCloseTo(-1, 3);
  });

  it("takes the width of two wide stars, not of the many blunt cosmic rays around them", () => {
    const telescope = perfect();
    const image = rates(telescope, {
      stars: telescope.scatterStars(2, { faintest: 3000, brightest: 4000, apart: 60, margin: 30 }),
      fwhm: 8,
    });
    const hits = rates(telescope, { stars: telescope.scatterStars(15, { brightest: 150 }), fwhm: 1.1, sky: 0 });
    expect(findStars({ ...image, pixels: image.pixels.map((value, i) => value + hits.pixels[i]) }).fwhm).toBeCloseTo(
      8,
      0,
    );
  });

  it("follows a dither of more than half the field", () => {
    const telescope = perfect();
    const stars = telescope.scatterStars(120).map((star) => ({ ...star, x: 2 * star.x - 200 }));
    expectShift([rates(telescope, { stars }), rates(telescope, { stars, shift: [150.5, 20.25] })], [150.5, 20.25], 0.3);
  });

  it.each([3, 1.4])("is not held by hot pixels that outnumber stars %f pixels wide", (fwhm) => {
    const telescope = perfect({ hotPixels: 600 });
    const stars = telescope.scatterStars(8, { faintest: 300, margin: 15 });
    expectShift(
      [rates(telescope, { stars, fwhm }), rates(telescope, { stars, fwhm, shift: [2.6, 1.3] })],
      [2.6, 1.3],
      0.3,
    );
  });

  it("is not held by blemishes that look like stars", () => {
    const telescope = perfect();
    const [stars, blemishes] = [telescope.scatterStars(10, { faintest: 200, margin: 15 }), telescope.scatterStars(30)];
    const moved = stars.map((star) => ({ ...star, x: star.x + 5.5, y: star.y - 3.2 }));
    expectShift(
      [stars, moved].map((real) => rates(telescope, { stars: [...real, ...blemishes] })),
      [5.5, -3.2],
    );
  });

  it("leaves out a blank first frame, another field, thick cloud and lost focus, each with its cause", () => {
    const telescope = perfect();
    const [stars, others] = [
      telescope.scatterStars(25, { faintest: 500, brightest: 8000 }),
      telescope.scatterStars(40),
    ];
    const frames = [
      {},
      { stars: others },
      { stars },
      { stars, transparency: 0.08 },
      { stars, shift: [2, 1] },
      { stars, fwhm: 11 },
      { stars },
    ];
    const alignment = align(frames.map((options) => rates(telescope, options as ExposureOptions)));
    expect(alignment.frames.map(({ exposure }) => exposure)).toEqual([2, 4, 6]);
    const causes = Object.fromEntries(alignment.leftOut.map(({ exposure, cause }) => [exposure, cause]));
    expect(causes).toEqual({
      0: expect.stringMatching(/no stars|not match/),
      1: expect.stringContaining("do not match"),
      3: expect.stringContaining("clouds"),
      5: expect.stringMatching(/pixels wide|not match/),
    });
  });

  it.each([3, 6, 30, 300])("does not match two unrelated fields of %i stars", (count) => {
    const telescope = perfect();
    const images = [0, 1].map(() =>
      rates(telescope, { stars: telescope.scatterStars(count, { faintest: 200, margin: 8 }) }),
    );
    expect(align(images).leftOut).toHaveLength(1);
  });
});

describe("the stack", () => {
  it.each([2, 3, 5])("of %i frames shows no cosmic ray or satellite, and keeps the sky", async (count) => {
    const telescope = perfect();
    const stars = telescope.scatterStars(20);
    const shifts = [
      [0, 0],
      [0.5, 0.3],
      [-0.4, 0.2],
      [0.1, -0.5],
      [0.3, 0.3],
    ] as const;
    const { image } = await stack(
      shifts.slice(0, count).map((shift, n) => rates(telescope, { stars, shift, cosmicRays: 8, satellite: n === 0 })),
    );
    const sky = skyPixels(image, stars);
    const noise = Math.sqrt(SKY * SECONDS + 31) / SECONDS;
    expect(median(sky)).toBeCloseTo(SKY, 1);
    expect(sky.at(-10)! - SKY).toBeLessThan(4.5 * noise);
    expect(sky[Math.floor(0.8413 * sky.length)] - median(sky)).toBeLessThan((1.1 * noise) / Math.sqrt(count));
  });

  it("is not rescaled by stars too faint to measure", () => {
    const telescope = perfect();
    const stars = telescope.scatterStars(20, { faintest: 25, brightest: 45 });
    const { frames } = align(DITHERS.map((dither) => rates(telescope, { stars, ...dither })));
    expect(frames.map(({ scale }) => scale)).toEqual([1, 1, 1, 1, 1]);
  });

  it("measures the transparency of a crowded field, whatever the seeing", () => {
    const telescope = perfect();
    const stars = telescope.scatterStars(1500, { faintest: 20, brightest: 800 });
    const { frames } = align(
      [{}, { fwhm: 3.6 }, { fwhm: 3.4, transparency: 0.5 }].map((options) => rates(telescope, { stars, ...options })),
    );
    expect(frames.map(({ scale }) => scale)).toEqual([1, 1, expect.closeTo(2, 0.7)]);
  });

  it("is the same however it is cut into strips", async () => {
    const telescope = perfect();
    const stars = telescope.scatterStars(20);
    const images = DITHERS.map((dither) => rates(telescope, { stars, cosmicRays: 30, ...dither }));
    const [whole, cut] = [await stack(images), await stack(images, 1)];
    expect(cut.image.pixels.findIndex((value, i) => !(Math.abs(value - whole.image.pixels[i]) < 1e-4))).toBe(-1);
  });

  it("of one starless frame is that frame", async () => {
    const frame = rates(perfect(), {});
    expect((await stack([frame])).image.pixels.every((value, i) => value === frame.pixels[i])).toBe(true);
  });
});
