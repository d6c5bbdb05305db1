// One folder holds the nights of many cameras. It is reduced once, and each test judges one camera's stacks.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type FitsImage, MASK, readFitsImage } from "@skybutler/analysis-tools";
import { describeReduction } from "@skybutler/analysis-tools/internal";
import { type Reduction, reduce } from "@skybutler/analysis-tools/reduction";
import { Butler } from "@skybutler/daf-butler";
import { decode } from "fast-png";
import { afterAll, beforeAll, expect, it } from "vitest";
import {
  Camera,
  constant,
  DITHERS,
  moved,
  type Part,
  SKY,
  type Star,
  type Surface,
  scaled,
  starlight,
} from "./observatory.ts";
import { errors, median, skyPixels } from "./photometry.ts";

const root = mkdtempSync(join(tmpdir(), "skybutler-cameras-"));
const [frames, repo, out] = ["frames", "repo", "out"].map((name) => join(root, name));
const setUps: (() => void)[] = [];
let reduction: Reduction;

beforeAll(async () => {
  for (const setUp of setUps) setUp();
  reduction = await reduce([frames], repo, { export: out, processes: 2 });
}, 300_000);
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** `shoot` writes a camera's frames before the reduction, and returns what checks its results afterwards. */
function night(title: string, name: string, shoot: (camera: Camera) => () => Promise<void>, ...size: number[]) {
  let check: () => Promise<void>;
  setUps.push(() => {
    check = shoot(new Camera(frames, name, ...size));
  });
  it(title, () => check());
}

const stackOf = (name: string) => readFitsImage(readFileSync(join(out, `stack-${name}.fits`)));
const summaryOf = (target: string) =>
  reduction.stacks.flatMap((stack) => (stack.frames[0].target === target ? describeReduction(stack) : [])).join("\n");
const causeOf = (file: string) => reduction.leftOut.find((other) => other.file === file)?.cause;

/** Every star must have its flux and its place, and every part of the sky its level. */
async function expectField(name: string, stars: readonly Star[], sky = SKY): Promise<FitsImage> {
  const stack = await stackOf(name);
  const { worst, miss } = errors(stack, stars);
  expect(worst, `${name}: flux`).toBeLessThan(0.02);
  expect(miss, `${name}: place`).toBeLessThan(0.05);
  const { width, height, pixels } = stack;
  for (let y = 0; y + 24 <= height; y += 24) {
    const level = median(
      skyPixels({ width, height: 24, pixels: pixels.slice(y * width, (y + 24) * width) }, moved(stars, 0, -y)),
    );
    expect(Math.abs(level / sky - 1), `${name}: sky`).toBeLessThan(0.015);
  }
  // A wrong dark or flat shows as a patch in the sky.
  const sorted = skyPixels(stack, stars);
  const noise = Math.sqrt(median(stack.variance!));
  expect(
    Math.max(sky - sorted[sorted.length >> 6], sorted.at(-(sorted.length >> 6))! - sky) / noise,
    `${name}: patch`,
  ).toBeLessThan(3.2);
  return stack;
}

/** The scatter of the sky in units of what the variance plane predicts. */
function scatterRatio(stack: FitsImage, stars: readonly Star[], sky = SKY) {
  const misses = skyPixels(
    { ...stack, pixels: stack.pixels.map((value, at) => (value - sky) / Math.sqrt(stack.variance![at])) },
    stars,
  );
  const mean = misses.reduce((sum, miss) => sum + miss, 0) / misses.length;
  return Math.sqrt(misses.reduce((sum, miss) => sum + (miss - mean) ** 2, 0) / misses.length);
}

for (const [name, own, other] of [
  ["iso", { ISOSPEED: 800 }, { ISOSPEED: 1600 }],
  ["mode", { READOUTM: "High Gain", BLKLEVEL: 20 }, { READOUTM: "Extended Fullwell", BLKLEVEL: 20 }],
  ["cold", { "SET-TEMP": -20 }, { CCDTEMP: 278.2 }],
] as const) {
  night(`takes last week's darks that fit before tonight's that do not: ${name}`, name, (camera) => {
    camera.darks({ cards: own });
    camera.time += 7 * 86_400_000;
    const [wrong] = camera.darks({ cards: other, bias: 700, dark: constant(4) });
    camera.lights({ cards: own, flat: constant(1) });
    return async () => {
      await expectField(`${name}-V`, camera.stars);
      expect(causeOf(wrong)).toMatch(
        /fits no frame: it has (ISO 1600, not 800|read-out mode "Ext|temperature 5.05 C, not -20 C)/,
      );
    };
  });
}

night("applies no calibration that does not fit, and says which setting differs", "unfit", (camera) => {
  camera.biases({ cards: { GAIN: 100 } });
  camera.darks({ cards: { GAIN: 0 }, dark: constant(9) });
  camera.flats({ cards: { GAIN: 100, ROTATOR: 45 } });
  camera.lights({ cards: { GAIN: 100, ROTATOR: 120 }, flat: constant(1), dark: constant(0) });
  return async () => {
    await expectField("unfit-V", camera.stars);
    expect(summaryOf("unfit")).toContain("no darks that fit (they have gain 0, not 100)");
    expect(summaryOf("unfit")).toContain("they have rotator angle 45 degrees, not 120 degrees");
  };
});

night(
  "uses flats of another gain, with their own biases, and stacks two gains on the first one's scale",
  "gains",
  (camera) => {
    const [low, high] = [
      { cards: { GAIN: 0 }, bias: 200 },
      { cards: { GAIN: 200 }, bias: 900, gain: 3 },
    ];
    for (const setting of [low, high]) {
      camera.biases(setting);
      camera.darks(setting);
    }
    camera.flats(high);
    camera.lights(low);
    camera.lights(high);
    return async () => {
      const { header } = await expectField("gains-V", camera.stars);
      expect([header.get("NCOMBINE"), header.get("GAIN")]).toEqual([8, undefined]);
      expect(summaryOf("gains")).toContain("(with gain 200, not 0)");
    };
  },
);

night("tells apart two telescopes that work at the same moment with one kind of camera", "twins", (camera) => {
  const start = camera.time;
  for (const [TELESCOP, bias, place] of [
    ["East", 500, 0.3],
    ["West", 800, 0.7],
  ] as const) {
    camera.time = start;
    const shot = { cards: { TELESCOP }, bias, flat: camera.newFlat(place) };
    camera.calibrations(shot);
    camera.lights({ ...shot, cards: { TELESCOP, OBJECT: TELESCOP } });
  }
  return async () => {
    for (const name of ["East-V", "West-V"]) await expectField(name, camera.stars);
  };
});

night("assembles four binned and mirrored amplifiers, whose overscans lie above the data", "quad", (camera) => {
  camera.layout = (at) =>
    [0, 1, 2, 3].map((n): Part => {
      const [right, top] = [n & 1, n >> 1];
      const drift = Array.from({ length: 60 }, () => 100 * n + 12 * camera.random.normal());
      const DETSEC = `[${right ? "240:121" : "1:120"},${top ? "192:97" : "1:96"}]`;
      const counts: Surface = (x, y) =>
        y < 48 ? at(right ? 119 - x : x, top ? 95 - y : y) : 500 + 4 * camera.random.normal();
      const cards = { DETSEC, DATASEC: "[1:60,1:48]", BIASSEC: "[1:60,49:72]", CCDSUM: "2 2" };
      return { cards, width: 60, height: 72, at: (x, y) => counts(x, y) + drift[x] };
    });
  camera.calibrations();
  camera.lights();
  return async () => {
    expect(await expectField("quad-V", camera.stars)).toMatchObject({ width: 120, height: 96 });
  };
});

night(
  "treats two chips as two detectors",
  "chips",
  (camera) => {
    const halves = [0, 120].map((left) => moved(camera.stars, -left, 0).filter(({ x }) => x > 14 && x < 106));
    camera.layout = (at) =>
      [0, 120].map((left, n) => ({
        cards: { CCDNAME: ["north", "south"][n], DETSEC: `[${left + 1}:${left + 120},1:96]` },
        ...{ width: 120, height: 96, at: (x, y) => at(x + left, y) + left },
      }));
    camera.calibrations();
    camera.lights({ stars: [...halves[0], ...moved(halves[1], 120, 0)] });
    return async () => {
      await expectField("chips-V-north", halves[0]);
      await expectField("chips-V-south", halves[1]);
    };
  },
  240,
  96,
);

night("uses trimmed masters from 0 to 1 with raw frames that have an overscan", "ready", (camera) => {
  const { width, height } = camera;
  camera.layout = (at) => [{ cards: {}, width, height, at: (x, y) => at(x, y) / 65535, isFloat: true }];
  camera.save("Master Bias", 0, constant(500));
  camera.save("Master Dark", 120, (x, y) => 120 * camera.dark(x, y));
  camera.save("Master Flat", 2, (x, y) => 30_000 * camera.flat(x, y));
  camera.layout = (at) => [
    {
      cards: { DATASEC: "[1:120,1:96]" },
      width: 140,
      height,
      at: (x, y) => (x < width ? at(x, y) : 500 + camera.random.normal()),
    },
  ];
  camera.lights();
  return async () => {
    await expectField("ready-V", camera.stars);
    expect(summaryOf("ready").match(/ready-made/g)).toHaveLength(3);
  };
});

night("leaves out a frame that its dark cannot be reconciled with, and stores the cause", "negative", (camera) => {
  camera.darks({ bias: 2000 });
  camera.lights({ bias: 2000, flat: constant(1) });
  const [odd] = camera.lights({ count: 1 });
  return async () => {
    await expectField("negative-V", camera.stars);
    expect(causeOf(odd)).toContain("brighter than it is");
    await using butler = await Butler.open(repo, { collections: "notes/stacks" });
    expect(JSON.stringify(await butler.get("reduction_summary"))).toContain("brighter than it is");
  };
});

night("averages no saturated pixel, though no card says where a 12-bit camera clips", "clipped", (camera) => {
  const stars = camera.stars.map((star, n) => ({
    ...star,
    flux: n === 0 ? 1e5 : n === 1 ? 3000 : star.flux / 8 + 200,
  }));
  camera.layout = (at) => [{ cards: {}, width: 120, height: 96, at: (x, y) => Math.min(4095, at(x, y)) }];
  camera.biases({ bias: 100 });
  for (const seconds of [60, 8])
    camera.lights({ stars, seconds, count: 8, bias: 100, dark: constant(0), flat: constant(1) });
  return async () => {
    const stack = await stackOf("clipped-V");
    expect(errors(stack, stars.slice(1, 2)).worst).toBeLessThan(0.02);
    // Only the star that is saturated in every frame is flagged, and it keeps the best lower limit.
    const [always, sometimes] = stars.map(({ x, y }) => Math.round(y) * stack.width + Math.round(x));
    expect([always, sometimes].map((at) => stack.mask!.pixels[at] & MASK.SAT)).toEqual([MASK.SAT, 0]);
    expect(stack.pixels[always]).toBeGreaterThan(0.9 * (3995 / 8));
  };
});

night("fills a dead column from the frames in which it lies elsewhere", "column", (camera) => {
  const dead = Math.round(camera.stars[0].x);
  camera.flat = (x) => (x === dead ? 0.01 : 1);
  camera.calibrations();
  camera.lights();
  return async () => {
    const stack = await expectField("column-V", camera.stars);
    expect(stack.mask!.pixels[40 * 120 + dead]).toBe(MASK.CLIPPED);
    await using butler = await Butler.open(repo, { collections: "stacks" });
    const [ref] = await butler.queryDatasets("calibrated_image", { where: "instrument = 'column'" });
    expect((await butler.get<FitsImage>(ref)).mask!.pixels[40 * 120 + dead]).toBe(MASK.BAD | MASK.INTRP);
  };
});

night(
  "predicts the noise, though GAIN is a dial's position, and though frames are not dithered",
  "noise",
  (camera) => {
    const shot = { cards: { GAIN: 10 }, gain: 2.5 };
    camera.calibrations(shot);
    camera.lights(shot);
    const bright = starlight(camera.stars);
    camera.lights({
      ...shot,
      count: 10,
      cards: { GAIN: 10, OBJECT: "guided" },
      scene: () => (x, y) => SKY + bright(x, y),
    });
    return async () => {
      for (const name of ["noise-V", "guided-V"])
        expect(Math.abs(scatterRatio(await stackOf(name), camera.stars, 2.5 * SKY) - 1), name).toBeLessThan(0.1);
      // In the stars it is their own photons that scatter.
      await using butler = await Butler.open(repo, { collections: "stacks" });
      const refs = await butler.queryDatasets("calibrated_image", {
        where: "instrument = 'noise' AND group = 'guided'",
      });
      const [a, b] = await Promise.all(refs.slice(0, 2).map((ref) => butler.get<FitsImage>(ref)));
      const lit = [...a.pixels.keys()].filter((at) => a.pixels[at] > 20 * SKY);
      const squares = lit.map((at) => (a.pixels[at] - b.pixels[at]) ** 2 / (a.variance![at] + b.variance![at]));
      expect(Math.abs(Math.sqrt(squares.reduce((sum, square) => sum + square) / lit.length) - 1)).toBeLessThan(0.1);
    };
  },
  200,
  160,
);

night("gives red, green and blue for a pattern that is offset, bottom-up and cut by DATASEC", "bayer", (camera) => {
  // From the top BGGR. An odd offset and an even number of rows make that RGGB as stored, and the cut GRBG.
  const colourAt = (x: number, y: number) => "GRBG"[2 * (y & 1) + (x & 1)] as "R" | "G" | "B";
  const [shares, lamp] = [
    { R: 3, G: 2, B: 1.2 },
    { R: 3000, G: 9000, B: 14_000 },
  ];
  const cards = { BAYERPAT: "BGGR", XBAYROFF: 1, ROWORDER: "BOTTOM-UP", DATASEC: "[2:121,1:96]" };
  camera.layout = (at) => [{ cards, width: 122, height: 96, at: (x, y) => at(x - 1, y) }];
  camera.biases();
  camera.darks();
  camera.flats({ scene: () => (x, y) => lamp[colourAt(x, y)] });
  camera.lights({
    scene(frame) {
      const light = starlight(moved(camera.stars, ...DITHERS[frame]), 4);
      return (x, y) => shares[colourAt(x, y)] * (SKY + light(x, y));
    },
  });
  return async () => {
    for (const [band, share] of Object.entries(shares)) {
      const stack = await expectField(`bayer-${band}`, scaled(camera.stars, share), share * SKY);
      expect([stack.header.get("FILTER"), stack.header.get("BAYERPAT")]).toEqual([band, undefined]);
      expect(Math.abs(scatterRatio(stack, camera.stars, share * SKY) - 1), band).toBeLessThan(0.1);
    }
    expect(decode(readFileSync(join(out, "stack-bayer-color.png")))).toMatchObject({ width: 120, channels: 3 });
    expect(existsSync(join(out, "stack-bayer-V.fits"))).toBe(false);
  };
});

night(
  "reads two wheels and many spellings, and gives all filters one grid, WCS and colour picture",
  "wheels",
  (camera) => {
    const wcs = {
      CTYPE1: "RA---TAN",
      CTYPE2: "DEC--TAN",
      CRVAL1: 10,
      CRVAL2: 20,
      CDELT1: -1e-4,
      CDELT2: 1e-4,
      CRPIX2: 48,
    };
    camera.biases();
    camera.darks();
    const filters = [
      ["OIII", "[O III]", 0],
      ["Ha", "H_alpha", 6.3],
    ] as const;
    for (const [name, spelling, drift] of filters) {
      const flat = camera.newFlat(0.3 + drift / 15);
      camera.flats({ flat, cards: { FILTER: spelling } });
      // The first star is red and the second blue.
      const stars = moved(camera.stars, drift, 0).map((star, n) => ({
        ...star,
        flux: star.flux * (n === Number(!drift) ? 3 : 1),
      }));
      camera.lights({
        flat,
        stars,
        cards: { FILTER: "Open", FILTER1: "empty", FILTER2: name, ...wcs, CRPIX1: 60 + drift },
      });
    }
    return async () => {
      for (const [name] of filters) {
        const stack = await stackOf(`wheels-${name}`);
        expect(errors(stack, camera.stars.slice(2))).toSatisfy(({ worst, miss }) => worst < 0.02 && miss < 0.05);
        expect(stack.header.get("CRPIX1")).toBe(60);
      }
      const { data } = decode(readFileSync(join(out, "stack-wheels-color.png")));
      const redness = camera.stars.slice(0, 2).map(({ x, y }) => {
        const at = 3 * ((95 - Math.round(y)) * 120 + Math.round(x) + 2);
        return Math.sign(data[at] - data[at + 2]);
      });
      expect(redness).toEqual([1, -1]);
    };
  },
);

night(
  "stacks three fields of one name apart, by their stars alone, also where two overlap",
  "panels",
  (camera) => {
    const other = camera.newStars();
    const both = [
      ...camera.stars,
      ...moved(camera.newStars(), 200, 0),
      ...[25, 55, 85, 115, 135].map((y, n) => ({ x: 197 + n, y, flux: 900 })),
    ];
    const shot = { flat: constant(1), dark: constant(0) };
    camera.biases();
    camera.lights({ ...shot, stars: both, count: 4 });
    camera.lights({ ...shot, stars: other, count: 3 });
    camera.lights({ ...shot, stars: moved(both, -135, 0), count: 2 });
    return async () => {
      const inside = (stars: Star[]) => stars.filter(({ x }) => x > 14 && x < 184);
      expect(errors(await stackOf("panels-V"), inside(both)).worst).toBeLessThan(0.02);
      expect(errors(await stackOf("panels-2-V"), other).worst).toBeLessThan(0.02);
      expect(
        errors(
          await stackOf("panels-3-V"),
          inside(moved(both, -135, 0)).filter(({ flux }) => flux > 900),
        ).bias,
      ).toBeLessThan(0.02);
      expect(reduction.leftOut.filter(({ file }) => file.includes("panels"))).toEqual([]);
    };
  },
  200,
  160,
);

night(
  "follows a pincushion through a drift and a meridian flip",
  "bent",
  (camera) => {
    const onSky = (x: number, y: number) => {
      const factor = 1 + (0.05 * ((x - 120) ** 2 + (y - 100) ** 2)) / 156 ** 2;
      return { x: 120 + factor * (x - 120), y: 100 + factor * (y - 100), area: factor * (3 * factor - 2) };
    };
    const stars = camera.stars.map(({ x, y, flux }) => ({ ...onSky(x, y), flux: flux * onSky(x, y).area }));
    camera.biases();
    camera.lights({
      ...{ flat: constant(1), dark: constant(0) },
      scene(frame) {
        const turned = stars.map((star) => (frame < 2 ? star : { ...star, x: 240 - star.x, y: 200 - star.y }));
        const light = starlight(moved(turned, 18 * frame, -7 * frame));
        return (x, y) => SKY + light(onSky(x, y).x, onSky(x, y).y);
      },
    });
    return async () => {
      const stack = await expectField("bent-V", camera.stars);
      expect(Math.max(...camera.stars.map((star) => errors(stack, [star]).miss))).toBeLessThan(0.1);
      expect(summaryOf("bent")).toContain("3 frames with distortion");
    };
  },
  240,
  200,
);

night("keeps the cards that still hold, and gives the stack its times", "cards", (camera) => {
  const usual = { CALSTAT: "BDF", PEDESTAL: 100, OBSERVER: "night shift", GAIN: 1, TIMESYS: "TAI", EXPOSURE: 60 };
  const shot = { bias: 100, flat: constant(1), dark: constant(0), count: 1 };
  for (const AIRMASS of [1.2, 1.4]) camera.lights({ ...shot, cards: { ...usual, AIRMASS, FOCUSPOS: 1000 * AIRMASS } });
  return async () => {
    const { header } = await expectField("cards-V", camera.stars);
    expect(Object.fromEntries(header.cards.map(({ keyword, value }) => [keyword, value]))).toMatchObject({
      ...{
        OBSERVER: "night shift",
        GAIN: 1,
        BUNIT: "adu/s",
        EXPTIME: 120,
        AIRMASS: expect.closeTo(1.3, 1),
        TIMESYS: "UTC",
      },
      ...{
        "DATE-OBS": "2025-03-01T20:59:23.000",
        "DATE-AVG": "2025-03-01T21:00:25.500",
        "DATE-END": "2025-03-01T21:01:28.000",
      },
    });
    expect(["PEDESTAL", "FOCUSPOS", "EXPOSURE"].filter((keyword) => header.card(keyword))).toEqual([]);
  };
});

night("makes a deep stack in parts, and itself the part whose frame could not be calibrated", "deep", (camera) => {
  camera.darks({ bias: 2000 });
  camera.lights({ bias: 2000, flat: constant(1), count: 8 });
  camera.lights({ count: 7 });
  return async () => {
    const stack = await expectField("deep-V", camera.stars);
    expect(Math.abs(scatterRatio(stack, camera.stars) - 1)).toBeLessThan(0.1);
  };
});

night("gives red, green and blue for cubes of three planes, each with its own bias and flat", "cube", (camera) => {
  const [shares, lamp] = [
    [3, 2, 1.2],
    [3000, 9000, 14_000],
  ];
  const flats = [0.3, 0.5, 0.7].map((place) => camera.newFlat(place));
  const ofPlanes =
    (of: (plane: number) => Surface): Surface =>
    (x, y) =>
      of(Math.floor(y / 96))(x, y % 96);
  camera.layout = (at) => [
    { cards: {}, width: 120, height: 96, planes: 3, at: (x, y) => at(x, y) + 70 * Math.floor(y / 96) },
  ];
  const { dark } = camera;
  [camera.flat, camera.dark] = [ofPlanes((plane) => flats[plane]), ofPlanes(() => dark)];
  camera.biases();
  camera.darks();
  camera.darks({ seconds: 20 });
  camera.flats({ scene: () => ofPlanes((plane) => constant(lamp[plane])) });
  camera.lights({
    scene(frame) {
      const light = starlight(moved(camera.stars, ...DITHERS[frame]));
      return ofPlanes((plane) => (x, y) => shares[plane] * (SKY + light(x, y)));
    },
  });
  return async () => {
    for (const [plane, share] of shares.entries()) {
      const stack = await expectField(`cube-${"RGB"[plane]}`, scaled(camera.stars, share), share * SKY);
      expect(Math.abs(scatterRatio(stack, camera.stars, share * SKY) - 1)).toBeLessThan(0.1);
    }
    expect(summaryOf("cube")).toContain("the three planes became red, green and blue");
  };
});

night(
  "puts a filter that was binned on the grid of one that was not, with the flux of its stars",
  "binned",
  (camera) => {
    const shot = { flat: constant(1), dark: constant(0) };
    const lights = (FILTER: string, bin: number) => {
      const cards = { XBINNING: bin, YBINNING: bin };
      camera.layout = (at) => [{ cards, width: 200 / bin, height: 160 / bin, at }];
      camera.biases();
      const scene = (frame: number): Surface => {
        const stars = moved(camera.stars, ...DITHERS[(frame + bin - 1) % 4]);
        const light = starlight(
          stars.map(({ x, y, flux }) => ({ x: (x + 0.5) / bin - 0.5, y: (y + 0.5) / bin - 0.5, flux })),
          4.2 / bin,
        );
        return (x, y) => SKY * bin ** 2 + light(x, y);
      };
      camera.lights({ ...shot, cards: { FILTER }, scene });
    };
    lights("L", 1);
    lights("R", 2);
    return async () => {
      const [fine, coarse] = [await expectField("binned-L", camera.stars), await stackOf("binned-R")];
      expect(errors(coarse, camera.stars)).toSatisfy(({ worst, miss }) => worst < 0.025 && miss < 0.05);
      expect(Math.abs(scatterRatio(coarse, camera.stars) - 1)).toBeLessThan(0.15);
      expect(["GRIDEXP", "XBINNING", "PIXRATIO"].map((key) => coarse.header.get(key))).toEqual([
        fine.header.get("GRIDEXP"),
        undefined,
        2,
      ]);
      expect(decode(readFileSync(join(out, "stack-binned-color.png")))).toMatchObject({ width: 200, channels: 3 });
    };
  },
  200,
  160,
);

night(
  "makes masters and matches in parts, which all leave out a frame that is odd",
  "many",
  (camera) => {
    camera.biases({ count: 16 });
    camera.darks({ count: 16 });
    const [lit] = camera.darks({ count: 1, dark: constant(40) });
    camera.flats({ count: 16 });
    camera.lights({ count: 48 });
    return async () => {
      const stack = await stackOf("many-V");
      expect(errors(stack, camera.stars)).toSatisfy(({ worst, miss }) => worst < 0.02 && miss < 0.05);
      expect(Math.abs(scatterRatio(stack, camera.stars) - 1)).toBeLessThan(0.15);
      expect(summaryOf("many").match(/ 16 frames of/g)).toHaveLength(3);
      expect(causeOf(lit)).toContain("did light reach it?");
      await using butler = await Butler.open(repo);
      const countOf = async (type: string) =>
        (await butler.queryDatasets(type, { collections: "*", where: "instrument = 'many'", findFirst: false })).length;
      expect(await Promise.all(["bias_part", "dark_part", "flat_part", "frame_links"].map(countOf))).toEqual([
        2, 2, 2, 2,
      ]);
    };
  },
  80,
  64,
);

night("takes each amplifier's own overscan off, where two share one image", "halves", (camera) => {
  const cards = {
    DATASECA: "[1:60,1:96]",
    BIASSECA: "[61:80,1:96]",
    BIASSECB: "[81:100,1:96]",
    DATASECB: "[101:160,1:96]",
  };
  camera.layout = (at) => {
    const levels = [0, 1].map(() => 200 + 40 * camera.random.normal());
    const counts: Surface = (x, y) => (x < 60 ? at(x, y) : x >= 100 ? at(x - 40, y) : 500 + 4 * camera.random.normal());
    return [{ cards, width: 160, height: 96, at: (x, y) => counts(x, y) + levels[Number(x >= 80)] }];
  };
  camera.calibrations();
  camera.lights();
  return async () => {
    expect(await expectField("halves-V", camera.stars)).toMatchObject({ width: 120 });
  };
});

night("does not scale the bias in a dark that is nearly as long as the frame", "nearly", (camera) => {
  camera.darks({ bias: 3000, seconds: 10 });
  camera.lights({ bias: 3000, seconds: 10.15, flat: constant(1) });
  return async () => {
    expect(Math.abs(median(skyPixels(await stackOf("nearly-V"), camera.stars)) / SKY - 1)).toBeLessThan(0.02);
  };
});

night("applies no dark in another unit, and no flat whose rows run the other way", "flipped", (camera) => {
  const cards = { BUNIT: "ADU", ROWORDER: "TOP-DOWN" };
  camera.biases({ cards });
  camera.darks({ cards: { ...cards, BUNIT: "electron" }, dark: constant(9) });
  camera.flats({ cards: { ...cards, ROWORDER: "BOTTOM-UP" } });
  camera.lights({ cards, flat: constant(1), dark: constant(0) });
  return async () => {
    await expectField("flipped-V", camera.stars);
    expect(summaryOf("flipped")).toMatch(/no darks that fit \(they have unit.*they have row order/s);
  };
});

night(
  "leaves out a saturated flat whose rows lose different overscans, from amplifiers with no DATASEC",
  "rows",
  (camera) => {
    camera.layout = (at) =>
      [0, 60].map((left) => {
        const levels = Array.from({ length: 96 }, () => 100 + 30 * camera.random.normal());
        const counts: Surface = (x, y) => (x < 60 ? at(left + x, y) : 500 + camera.random.normal()) + levels[y];
        const cards = { BIASSEC: "[61:80,1:96]", DETSEC: `[${left + 1}:${left + 60},1:96]` };
        return { cards, width: 80, height: 96, at: (x, y) => Math.min(40_000, counts(x, y)) };
      });
    camera.calibrations();
    const [burnt] = camera.flats({ count: 1, scene: () => constant(40_000) });
    camera.lights();
    return async () => {
      expect(await expectField("rows-V", camera.stars)).toMatchObject({ width: 120 });
      expect(causeOf(burnt)).toBe("This flat is saturated.");
    };
  },
);

night("takes a PEDESTAL that is given from 0 to 1 off frames that are", "lifted", (camera) => {
  const { width, height } = camera;
  const cards = { PEDESTAL: 900 / 65535 };
  camera.layout = (at) => [{ cards, width, height, at: (x, y) => Math.round(at(x, y)) / 65535, isFloat: true }];
  camera.lights({ bias: 900, flat: constant(1), dark: constant(0) });
  return async () => void (await expectField("lifted-V", camera.stars));
});

it("exports nothing but stacks and pictures", () => {
  const names = reduction.stacks.flatMap(({ files }) => files.map(({ name }) => name));
  expect(
    readdirSync(out)
      .filter((name) => !name.startsWith("."))
      .sort(),
  ).toEqual(names.sort());
});
