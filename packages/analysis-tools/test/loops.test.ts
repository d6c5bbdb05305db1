// The WebAssembly loops against their plain twins. Nothing public chooses between the two, so this looks inside.
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { medianImage } from "../src/images/layers.ts";
import { sharedHeap } from "../src/loops/heap.ts";
import { loops, placesOf, Scratch } from "../src/loops/index.ts";
import * as plain from "../src/loops/plain/index.ts";
import type { Loops } from "../src/loops/simd.ts";
import { Random } from "../src/simulation/random.ts";

type Flaws = readonly number[];

/** Draws a loop's arguments. Values are multiples of 1/8, so that comparisons come out alike in either precision. */
class Draw {
  readonly #random: Random;
  readonly #flawed: number;
  readonly width: number;
  readonly height: number;

  constructor(seed: number) {
    this.#random = new Random(seed);
    this.#flawed = this.pick([0, 0.02, 0.3, 1]);
    [this.width, this.height] = [this.whole(2, 41), this.whole(2, 14)];
  }

  get size() {
    return this.width * this.height;
  }
  real = (low: number, high: number) => this.#random.uniform(low, high);
  whole = (low: number, high: number) => Math.floor(this.real(low, high + 0.999));
  eighths = (low: number, high: number) => this.whole(8 * low, 8 * high) / 8;
  pick = <T>(values: readonly T[]) => values[this.whole(0, values.length - 1)]!;
  bytes = (length: number) => Uint8Array.from({ length }, () => this.whole(0, 255));
  clean = (length: number, low = -20, high = 20) => Float32Array.from({ length }, () => this.eighths(low, high));
  pixels = (length = this.size, flaws: Flaws = [NaN, NaN, Infinity, -Infinity, 0, -0]) =>
    this.clean(length).map((value) => (this.real(0, 1) < this.#flawed ? this.pick(flaws) : value));
  places = (count: number) =>
    Float64Array.from({ length: 2 * count }, (_, n) => this.real(-0.5, (n % 2 ? this.height : this.width) - 0.5));
  found = () => new Int32Array(this.pick([0, 3, this.size]));

  /** Stretches that wander over the image and off it, and leave gaps in the output. */
  lines = () =>
    Float64Array.from(
      [0, 1, 2].flatMap((n) => [
        ...[this.real(-2, this.width), this.real(-2, this.height), this.real(-1, 1), this.real(-0.3, 0.3)],
        ...[20 * n, this.whole(0, 19)],
      ]),
    );
}

/** How the two spread an infinity through weights of either sign is left open: callers blank them first. */
const HOLES = [NaN];

const CASES: { [Name in Exclude<keyof Loops, "layerMedians">]: (draw: Draw) => Parameters<Loops[Name]> } = {
  addParabolas: (d) => [d.pixels(), d.clean(3 * d.height, -1, 1), d.width, d.eighths(1, 3)],
  addScaled: (d) => [d.pixels(), d.pixels(), d.eighths(-2, 2), d.eighths(-2, 2)],
  addVariance: (d) => {
    // Places that lie halfway between two pixels could be rounded either way.
    const lines = d
      .lines()
      .map((value, at) => (at % 6 < 4 ? Math.round(8 * value) / 8 + (at % 6 < 2 ? 1 / 64 : 0) : value));
    lines.set([d.pick([1, -1, 1.0625]), d.pick([0, 0.125])], 2);
    const sums = [d.clean(60), d.clean(60), new Uint8Array(60)] as const;
    return [
      d.pixels(d.size, HOLES),
      lines,
      d.pixels(60, HOLES),
      ...sums,
      d.width,
      d.eighths(0, 1),
      d.eighths(0, 2),
      d.whole(0, 1),
    ];
  },
  agreedMean: (d) => [Array.from({ length: d.whole(1, 7) }, () => d.pixels()), d.clean(d.size), 15.001],
  allowance: (d) => {
    const radius = d.whole(1, 12);
    const room = d.clean(2 * (d.width + 2 * radius) * (d.height + 2 * radius));
    return [d.pixels(d.size, HOLES), d.clean(d.size), room, d.width, radius, d.eighths(-5, 5), d.eighths(0, 2)];
  },
  bin: (d) => {
    const factor = d.pick([1, 2, 2, 3, 8, 50]);
    const across = Math.ceil(d.width / factor);
    return [d.pixels(), d.clean(across * Math.ceil(d.height / factor)), d.clean(2 * across * factor), d.width, factor];
  },
  blankOutliers: (d) => {
    const reach = d.eighths(0, 40);
    return [d.pixels(), d.pixels(), d.pixels(), d.width, reach, reach / 2, d.eighths(0, 1)];
  },
  cellMedians: (d) => {
    const columns = d.whole(1, 3);
    return [
      d.pixels(),
      d.clean(d.size + 16),
      new Float64Array(columns * d.whole(1, 2)),
      d.width,
      columns,
      d.whole(1, 3),
    ];
  },
  centroids: (d) => {
    const stars = [0, 1, 2].map(() => [d.real(0, 40), d.real(0, 30)] as const);
    const light = (x: number, y: number) =>
      stars.reduce((sum, star) => sum + 4000 * Math.exp(-((x - star[0]) ** 2 + (y - star[1]) ** 2) / 4), x + y / 2);
    const pixels = d.clean(1200, -2, 2).map((noise, at) => noise + light(at % 40, Math.floor(at / 40)));
    pixels[d.whole(0, 1199)] = NaN;
    const places = Float64Array.of(...stars.flat().map((place) => place + d.real(-1, 1)), NaN, 5);
    return [pixels, places, d.clean(72), new Float64Array(16), 40, d.real(1, 2)];
  },
  circleSums: (d) => {
    const planes = [d.pixels(d.size, HOLES), d.pixels(d.size, HOLES).map(Math.abs)] as const;
    const [skies, radii] = [new Float64Array(d.clean(9)), Float64Array.of(d.real(1, 3), d.real(3, 6))];
    return [...planes, d.places(3), skies, radii, new Float64Array(18), d.width, d.pick([0, 0.25])];
  },
  decodeFloats: (d) => [d.bytes(4 * (d.size + 3 * d.height - 3)), d.clean(d.size), d.width, d.width + d.whole(0, 3)],
  decodeShorts: (d) => [
    d.bytes(2 * (d.size + 3 * d.height)),
    d.clean(d.size),
    d.width,
    d.width + d.whole(0, 3),
    d.pick([0, 32768, -7]),
  ],
  decodeSteps: (d) => {
    const bytes = d.bytes(2 * (d.size + 3 * d.height));
    bytes.set([128, 0]);
    return [bytes, d.clean(d.size), d.width, d.width + d.whole(0, 3), d.pick([0.25, 4])];
  },
  divide: (d) => [d.pixels(), d.pixels(), d.eighths(0, 3)],
  encodeFloats: (d) => [d.pixels(), d.bytes(4 * d.size)],
  encodeSteps: (d) => [d.pixels().map((value) => value + 1 / 64), d.bytes(2 * d.size), d.pick([1 / 8, 2, 2 ** -13])],
  findAtLeast: (d) => [d.pixels(), d.found(), d.eighths(-20, 20)],
  findFlagged: (d) => [d.bytes(d.size).map((byte) => (byte > 230 ? byte : 0)), d.found(), d.pick([1, 6, 128])],
  findNaN: (d) => [d.pixels(), d.found()],
  findPeaks: (d) => [d.pixels().map((value) => Math.round(value / 4)), d.found(), d.width, d.whole(-3, 3)],
  findSpikes: (d) => [d.pixels(), d.found(), d.width, d.whole(1, 2), d.eighths(0, 20)],
  findUnlike: (d) => [d.pixels(), d.found(), d.whole(0, 30), d.eighths(0, 20), d.eighths(0, 1)],
  finiteMedian: (d) => [d.pixels(d.whole(0, d.size)).map((value) => value ** 7), d.clean(d.size + 16)],
  maximum: (d) => [d.pixels(d.whole(0, d.size))],
  paint: (d) => {
    const [depth, table] = [d.pick([1, 3]), d.bytes(16)];
    return [d.pixels(), table, d.bytes(d.height * (1 + depth * d.width)), d.width, depth, d.whole(1, depth), -10, 8];
  },
  resampleBilinear: (d) => [d.pixels(d.size, HOLES), d.lines(), d.clean(60), d.width],
  resampleCubic: (d) => {
    const angle = d.pick([0, Math.PI, d.real(-0.1, 0.1), Math.PI + d.real(-0.1, 0.1), d.real(0, 7)]);
    const lines = Float64Array.from({ length: 6 }, (_, i) => d.real(-2, 2 + (i % 2 ? d.height : d.width)));
    const [length, scale] = [d.whole(1, 40), d.pick([1, 1, d.real(0.8, 1.2)])];
    const [out, room] = [d.clean(3 * length), d.clean(d.width + length + 16)];
    const steps = [scale * Math.cos(angle), scale * Math.sin(angle)] as const;
    return [d.pixels(d.size, HOLES), lines, d.clean(9, -1, 1), out, room, d.width, ...steps, d.pick([1, 0.5])];
  },
  resampleSixTaps: (d) => [d.pixels(d.size, HOLES), d.clean(6 * 17, -1, 1), d.lines(), d.clean(60), d.width],
  rescale: (d) => [d.pixels(), d.eighths(-2, 2), d.eighths(-2, 2)],
  scaleCells: (d) => [d.pixels(), d.width, d.eighths(0, 4), d.eighths(0, 4), d.eighths(0, 4), d.eighths(0, 4)],
  skyRings: (d) => {
    const planes = [d.pixels(), d.clean(d.size, 1, d.pick([9, 900])), d.bytes(d.size).map((byte) => byte & 1)] as const;
    const [avoids, inner] = [d.bytes(3).map((byte) => byte & 1), d.real(0, 4)];
    const room = [new Int32Array(4 * 26), d.clean(26 * 26 + 16)] as const;
    return [...planes, d.places(3), avoids, ...room, new Float64Array(9), d.width, inner, inner + d.real(1, 8)];
  },
  smooth: (d) => [d.pixels(), d.clean(d.size), d.clean(3 * d.width), d.width],
  hashBlocks: (d) => [d.bytes(64 * d.size), new Int32Array(d.height), d.whole(-(2 ** 31), 2 ** 31 + 9)],
  hashRows: (d) => [d.pixels(), new Int32Array(d.bytes(64).buffer), d.width],
  subtractBlend: (d) => [d.pixels(), d.clean(d.width), d.clean(d.width), d.real(-1, 1), d.real(0, 0.2)],
  varianceOfCounts: (d) => {
    const planes = [d.pixels(d.size, HOLES), d.pixels(d.size, HOLES), d.clean(d.size, 0.5, 2)] as const;
    return [...planes, d.eighths(-5, 5), d.eighths(0, 2), d.eighths(0, 3), d.eighths(1, 4), d.eighths(0, 1)];
  },
  weightedMean: (d) => {
    const [count, size] = [d.whole(0, 10), d.size * d.pick([1, 1, 20])];
    const layers = Array.from({ length: count }, () => d.pixels(size));
    return [layers, d.clean(count, 0, 2), d.pixels(size), d.clean(8000), d.clean(size)];
  },
};

/** The places of the arguments that are only room to work in. */
const ROOM: Record<string, number[]> = {
  allowance: [2],
  bin: [2],
  cellMedians: [1],
  centroids: [2],
  finiteMedian: [1],
  resampleCubic: [4],
  skyRings: [5, 6],
  smooth: [2],
  weightedMean: [3],
};
const FENCE = 0xa5;

/** A copy in the heap, and whether the bytes around it are still as they were. */
function fenced(scratch: Scratch, array: Float32Array, fences: (() => boolean)[]) {
  const block = scratch.bytes(array.byteLength + 128).fill(FENCE);
  const Type = array.constructor as Float32ArrayConstructor;
  const copy = new Type(block.buffer, block.byteOffset + 64, array.length);
  copy.set(array);
  fences.push(() => [...block.subarray(0, 64), ...block.subarray(-64)].every((byte) => byte === FENCE));
  return copy;
}

function differences(ours: ArrayLike<number>, theirs: ArrayLike<number>, tolerance: number) {
  const isClose = (a: number, b: number) =>
    a === b || Object.is(a, b) || (Number.isFinite(b) && Math.abs(a - b) <= tolerance * (20 + Math.abs(b)));
  return Array.from(theirs).flatMap((value, at) => (isClose(ours[at]!, value) ? [] : [[at, ours[at], value]]));
}

const seeds = fc.noShrink(fc.nat());

describe("the WebAssembly loops", () => {
  it("are in use, and each has a plain twin", () => {
    expect(loops()).not.toBe(plain);
    expect(Object.keys(sharedHeap()!.functions).sort()).toEqual(Object.keys(plain).sort());
  });

  it.each(Object.keys(CASES) as (keyof typeof CASES)[])("%s agrees with its twin, inside the heap and out", (name) => {
    const property = fc.property(seeds, fc.boolean(), (seed, inHeap) => {
      using scratch = new Scratch();
      const fences: (() => boolean)[] = [];
      const move = (item: unknown): unknown =>
        Array.isArray(item)
          ? item.map(move)
          : typeof item === "number"
            ? item
            : fenced(scratch, item as Float32Array, fences);
      const [theirs, drawn] = [CASES[name](new Draw(seed)), CASES[name](new Draw(seed))];
      const ours = inHeap ? drawn.map(move) : drawn;
      const [got, wanted] = [
        Reflect.apply(loops()[name], null, ours),
        Reflect.apply(Reflect.get(plain, name), null, theirs),
      ];
      expect(got === wanted || Object.is(got, wanted), `${got} is not ${wanted}`).toBe(true);
      const tolerance = /^(de|en)code|^find|^paint|^hash|Medians$/.test(name) ? 0 : 1e-5;
      for (const [n, array] of theirs.entries()) {
        if (!ArrayBuffer.isView(array) || ROOM[name]?.includes(n)) continue;
        const defined = array instanceof Int32Array ? array.subarray(0, wanted) : array;
        expect(differences(ours[n] as Float32Array, defined, tolerance)).toEqual([]);
      }
      expect(fences.every((isWhole) => isWhole())).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 120 });
  });

  it("find the median of any number of layers", () => {
    for (const count of [...Array.from({ length: 40 }, (_, n) => n + 1), 63, 64, 65, 100, 257]) {
      for (const seed of [count, 1000 + count, 2000 + count]) {
        const draw = new Draw(seed);
        const [length, floor] = [draw.whole(1, 150), draw.pick([NaN, -3])];
        const layers = Array.from({ length: count }, () => draw.pixels(length));
        const [ours, theirs] = [new Float32Array(length), new Float32Array(length)];
        medianImage(layers, ours, floor);
        plain.layerMedians(layers, new Int32Array(), new Float32Array(count), theirs, floor);
        expect(differences(ours, theirs, 0), `${count} layers`).toEqual([]);
      }
    }
  });

  it("keep their place to a ten-thousandth of a pixel along a very long row", () => {
    const width = 60_000;
    const source = Float32Array.from({ length: 8 * width }, (_, at) => at % 2);
    const [ours, theirs] = [loops(), plain].map(({ resampleCubic }) => {
      const out = new Float32Array(width);
      const room = new Float32Array(2 * width + 16);
      resampleCubic(source, Float64Array.of(0.3, 2.1), new Float32Array(3), out, room, width, 0.99993, 0.00004, 1);
      return out;
    });
    expect(differences(ours!, theirs!, 1e-4 / 20)).toEqual([]);
  });

  it.each([-3e8, -5000, 5000, 3e8])("give no data for a row that lies %d pixels beside the image", (x) => {
    for (const [xStep, yStep] of [
      [1, 0],
      [-1, 1e-9],
      [0.1, 1],
    ] as const) {
      const [source, out, room] = [400, 20, 56].map((length) => new Float32Array(length).fill(1));
      loops().resampleCubic(source!, Float64Array.of(x, 9), new Float32Array(3), out!, room!, 20, xStep, yStep, 1);
      expect(new Set(out)).toEqual(new Set([NaN]));
    }
  });

  it("find more places than they first have room for", () => {
    const pixels = new Float32Array(100_001).fill(NaN, 1);
    const places = placesOf((found) => loops().findNaN(pixels, found));
    expect([places.length, places[0], places.at(-1)]).toEqual([100_000, 1, 100_000]);
  });

  it("leave a call to the plain loop when the heap is full, and reuse what is given back", () => {
    const firstFree = () => {
      using scratch = new Scratch();
      return scratch.allocate(2 ** 28);
    };
    const before = firstFree();
    {
      using hog = new Scratch();
      for (let bytes = 2 ** 29; bytes >= 1; bytes /= 2) while (hog.allocate(bytes) !== undefined);
      const pixels = hog.floats(3).fill(2);
      loops().rescale(pixels, 3, 1);
      expect([pixels.buffer === sharedHeap()!.buffer, ...pixels]).toEqual([false, 7, 7, 7]);
    }
    expect(firstFree()).toBe(before);
  });
});

describe("without WebAssembly", () => {
  afterEach(() => vi.unstubAllGlobals());

  it("frames are read, aligned and stacked to the same result", async () => {
    const stack = async () => {
      const { SimulatedTelescope } = await import("../src/simulation/telescope.ts");
      const [{ openFitsImage, readFitsImage }, { writeFitsImage }] = [
        await import("../src/fits/read.ts"),
        await import("../src/fits/write.ts"),
      ];
      const [{ findStars }, { alignFields }] = [
        await import("../src/stars/detect.ts"),
        await import("../src/stacking/align.ts"),
      ];
      const telescope = new SimulatedTelescope({ width: 151, height: 103, vignetting: 0, hotPixels: 0 });
      const stars = telescope.scatterStars(25, { apart: 10 });
      const files = [0, 1, 2].map((n) =>
        writeFitsImage(telescope.expose({ seconds: 10, sky: 20, stars, shift: [2.3 * n, n], rotation: 89 * n }), {
          type: "uint16",
        }),
      );
      const fields = await Promise.all(
        files.map(async (file, exposure) => ({ exposure, field: findStars(await readFitsImage(file)) })),
      );
      const alignment = alignFields(fields);
      expect(alignment.frames).toHaveLength(3);
      const images = await Promise.all(files.map((file) => openFitsImage(file)));
      return (await (await import("../src/stacking/stack.ts")).stackImages(images, alignment)).pixels;
    };
    const quick = await stack();
    vi.resetModules();
    vi.stubGlobal("WebAssembly", undefined);
    const slow = await stack();
    expect((await import("../src/loops/heap.ts")).sharedHeap()).toBeNull();
    expect(differences(quick, slow, 1e-4)).toEqual([]);
  });
});
