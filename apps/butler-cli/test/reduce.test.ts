import { copyFileSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { SimulatedTelescope, simulateNight } from "@skybutler/analysis-tools";
import { describe, expect, it } from "vitest";
import { errors, median, skyPixels } from "../../../packages/analysis-tools/test/photometry.ts";
import { BIN, Camera, Desk, run, SKY } from "./nights.ts";

const commandsIn = (stdout: string) =>
  stdout
    .split("\n")
    .filter((line) => line.startsWith("$ "))
    .map((line) => line.slice(2));

describe("pipetask reduce", () => {
  it("recovers simulated fluxes, and prints commands that give the same files by hand", async () => {
    const desk = new Desk();
    const shape = { width: 256, height: 200 };
    const stars = new SimulatedTelescope(shape).scatterStars(14, {
      faintest: 800,
      brightest: 5000,
      apart: 24,
      margin: 42,
    });
    const night = simulateNight({ ...shape, stars, target: "Barnard's Loop", filter: "r'" });
    const inputs = [...night.frames]
      .map(({ path, image }) => desk.write(path.replace("-", " é %41 #"), image))
      .map((file) => [file, readFileSync(file)] as const);
    const stdout = await desk.reduce("-j", "2");

    const name = "Barnard's_Loop-r'";
    expect(desk.exported()).toEqual([`stack-${name}.fits`, `stack-${name}.png`]);
    const stack = await desk.stack(name);
    expect(stack).toMatchObject(shape);
    expect([stack.header.get("NCOMBINE"), stack.header.get("EXPTIME")]).toEqual([6, 360]);
    const { bias, worst, miss } = errors(stack, stars);
    expect(bias).toBeLessThan(0.005);
    expect(worst).toBeLessThan(0.03);
    expect(miss).toBeLessThan(0.05);
    // Flat to the corners, with no hot pixel, dead column, cosmic ray or satellite.
    const sky = skyPixels(stack, stars);
    expect(median(sky)).toBeCloseTo(night.sky, 1);
    expect(Math.max(night.sky - sky[3], sky.at(-4)! - night.sky)).toBeLessThan(2);
    const misses = stack.pixels.map((value, at) => (value - night.sky) / Math.sqrt(stack.variance![at]));
    const squares = skyPixels({ ...stack, pixels: misses }, stars).map((miss) => miss ** 2);
    expect(Math.abs(Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length) - 1)).toBeLessThan(0.1);
    expect(stdout).toContain("3 frames flipped");
    for (const [file, bytes] of inputs) expect(readFileSync(file).equals(bytes)).toBe(true);

    renameSync(join(desk.root, "out"), join(desk.root, "first"));
    rmSync(join(desk.root, "repo"), { recursive: true });
    const programs = ["butler", "pipetask"].map((program) => `${program}() { node '${join(BIN, program)}.js' "$@"; }`);
    expect(await run("sh", ["-ec", [...programs, ...commandsIn(stdout)].join("\n")], desk.root)).toMatchObject({
      status: 0,
    });
    for (const file of desk.exported("first"))
      expect(desk.bytes(`out/${file}`).equals(desk.bytes(`first/${file}`))).toBe(true);
  }, 180_000);

  it("does only new work when run again, and gives each night the nearest masters", async () => {
    const desk = new Desk();
    const camera = new Camera(desk);
    camera.biases();
    camera.flats("V");
    camera.flats("R");
    camera.lights("M 1", "V");
    camera.lights("M 1", "R", 1);
    await desk.reduce();
    const datasets = async (type: string) => {
      const { stdout } = await run(
        process.execPath,
        [join(BIN, "butler.js"), "query-datasets", "repo", type, "--collections", "stacks"],
        desk.root,
      );
      return stdout.split("\n").filter((line) => line.trim().startsWith(`${type} `)).length;
    };
    const again = await desk.reduce();
    expect(again).toContain("Ingested 0 new frames");
    expect(again).not.toContain("certify-calibrations");

    // Four nights on, the optics have changed. The R flat of the first night is still the nearest one.
    const later = new Camera(desk, {}, { vignetting: 0.1 });
    later.time! += 4 * 86_400_000;
    later.flats("V");
    later.lights("m1", "V");
    const third = await desk.reduce();
    expect(third).toContain("Ingested 7 new frames");
    expect(third).toMatch(/M 1 in V: 6 frames.*\n.*\n.*no darks.*\n.*4 frames of 2025-03-01; 4 frames of 2025-03-05/);
    // The filters share a grid, so both are stacked again, but no earlier frame is calibrated again.
    expect([await datasets("calibrated_image"), await datasets("stack")]).toEqual([7, 4]);
    camera.expectFluxes(await desk.stack("M_1-V"));
    camera.expectFluxes(await desk.stack("M_1-R"));
  }, 180_000);

  it("names each bad file with its cause, and goes on", async () => {
    const desk = new Desk();
    const camera = new Camera(desk);
    camera.biases();
    const [leak] = camera.shoot(1, "Bias", { seconds: 0.5, sky: 9000 });
    camera.flats();
    const [saturated] = camera.shoot(1, "Flat", { seconds: 2, sky: 60_000, header: { FILTER: "V" } });
    const [otherFilter] = camera.flats("I");
    const [cloud] = camera.lights("M1", "V", 1, { stars: [] });
    const [first, second, third] = camera.lights();
    const [unknown] = camera.shoot(1, "", { seconds: 5 });
    const [stacked] = camera.shoot(1, "Light", { seconds: 30, header: { NCOMBINE: 20 } });
    desk.write("sub folder/cut.fits", readFileSync(first).subarray(0, 9000));
    desk.write("log.txt", "Clear until 3.");
    copyFileSync(first, join(desk.root, "frames/zcopy.fits"));
    desk.write("é 50% #2.gz", gzipSync(readFileSync(second)));
    rmSync(second);
    renameSync(third, join(desk.root, "frames/no extension?"));

    // The second run must not trip over the repository and the stacks that the first put among the frames.
    for (const _ of [1, 2]) {
      const { status, stdout } = await desk.pipetask("reduce", "frames", "-b", "frames/repo", "--export", "frames");
      expect(status).toBe(0);
      const causes = [
        [leak, "light reach"],
        [saturated, "saturated"],
        [otherFilter, "filter, I"],
        [cloud, "cannot be aligned"],
        [unknown, "cannot be classified"],
        [stacked, "is a stack"],
        ["cut.fits", "truncated"],
        ["log.txt", "not a FITS"],
        ["zcopy.fits", "duplicate"],
      ];
      for (const [file, cause] of causes) expect(stdout).toMatch(new RegExp(`${basename(file)}: .*${cause}`));
      expect(stdout).toContain("Left out 12 files");
      expect(stdout).toContain("M1 in V: 3 frames");
    }
    camera.expectFluxes(await desk.stack("M1-V", "frames"));
  }, 180_000);

  it("copes with whichever calibrations each camera and binning has", async () => {
    const desk = new Desk();
    const cmos = new Camera(desk, { INSTRUME: "ZWO ASI1600MM", XBINNING: 1 }, { seed: 2, hotPixels: 300 });
    cmos.darks(30);
    cmos.darks(2, { OBJECT: "FlatWizard" });
    cmos.flats();
    const accented = cmos.lights("Sh2-155/Cave ##");
    const binned = new Camera(
      desk,
      { INSTRUME: "ZWO ASI1600MM", XBINNING: 2 },
      { width: 140, height: 120, vignetting: 0 },
    );
    accented.push(...binned.lights("Sh2-155/Cave ##", "V", 2));
    // Our writer keeps to ASCII, but capture programs write UTF-8.
    for (const file of accented) writeFileSync(file, readFileSync(file, "latin1").replace("##", "\xc3\xa9"), "latin1");
    const onlyDarks = new Camera(desk, { INSTRUME: "only darks" }, { seed: 3, hotPixels: 300 });
    onlyDarks.darks(90);
    onlyDarks.flats();
    onlyDarks.lights("A");
    const colour = new Camera(desk, { INSTRUME: "colour" }, { seed: 4, bayer: true });
    [colour.time, colour.type] = [undefined, "float32"];
    colour.biases();
    colour.darks(60);
    colour.flats("");
    colour.lights("B", "");
    const stdout = await desk.reduce("-j", "2");

    const stacks = [
      [cmos, "Sh2-155_Cave_é-V"],
      [binned, "Sh2-155_Cave_é-V-140x120_bin2x2"],
      [onlyDarks, "A-V"],
    ] as const;
    expect(desk.exported()).toHaveLength(10);
    for (const [camera, name] of stacks) camera.expectFluxes(await desk.stack(name));
    expect(median(skyPixels(await desk.stack(stacks[0][1]), cmos.stars))).toBeCloseTo(SKY, 1);
    // The simulated sensor passes these shares of the light, and its fluxes are those of a pixel of median response.
    const green = median(skyPixels(await desk.stack("B-G"), colour.stars));
    for (const [band, share] of Object.entries({ R: 0.7, G: 1, B: 0.55 })) {
      const stack = await desk.stack(`B-${band}`);
      expect(median(skyPixels(stack, colour.stars)) / green).toBeCloseTo(share, 2);
      const stars = colour.stars.map((star) => ({ ...star, flux: (star.flux * share * green) / SKY }));
      expect(errors(stack, stars).bias).toBeLessThan(0.01);
    }
    for (const words of [
      "no darks",
      "no flats for V",
      "offset is still in the sky",
      "the darks hold the bias",
      "Bayer",
    ])
      expect(stdout).toContain(words);
  }, 180_000);

  it("orders frames of one time stamp by name, moves the WCS with DATASEC, and obeys a later header map", async () => {
    const desk = new Desk();
    const wcs = { CTYPE1: "RA---TAN", CTYPE2: "DEC--TAN", CRPIX1: 80, CRPIX2: 64, CD1_1: -1e-4, CD2_2: 1e-4 };
    const camera = new Camera(
      desk,
      { "DATE-OBS": "2025-03-01", DATASEC: "[11:160,5:128]", MILLIS: 15_000, ...wcs },
      { vignetting: 0 },
    );
    camera.lights("wrong", "V", 4);
    const stars = camera.stars.map(({ x, y, flux }) => ({ x: x - 10, y: y - 4, flux }));
    await desk.reduce();
    const stack = await desk.stack("wrong-V");
    expect([stack.width, stack.height, ...["CRPIX1", "CRPIX2", "CD1_1"].map((key) => stack.header.get(key))]).toEqual([
      150, 124, 70, 60, -1e-4,
    ]);
    expect(errors(stack, stars).miss).toBeLessThan(0.1);

    rmSync(join(desk.root, "out"), { recursive: true });
    writeFileSync(
      join(desk.root, "map.yaml"),
      "target: {value: right}\nexposure: {keyword: MILLIS, scale: 0.001}\noverscanSection: none\n",
    );
    expect(await desk.reduce("--header-map", "map.yaml")).toContain("replaced 4");
    expect(desk.exported()).toEqual(["stack-right-V.fits", "stack-right-V.png"]);
    expect(
      errors(
        await desk.stack("right-V"),
        stars.map((star) => ({ ...star, flux: 2 * star.flux })),
      ).bias,
    ).toBeLessThan(0.01);
  }, 180_000);

  it("keeps a night that spans noon UTC together, with overscan by BIASSEC and frames left in place", async () => {
    const desk = new Desk();
    const cards = { DATASEC: undefined, TRIMSEC: "[3:160,1:128]", BIASSEC: "[163:176,1:128]" };
    const camera = new Camera(desk, cards, { overscan: 16 });
    camera.time = Date.parse("2025-03-01T11:59:30Z");
    camera.flats("v");
    camera.biases(8);
    camera.lights();
    expect(await desk.reduce("--transfer", "direct")).toMatch(
      /8 frames of 2025-03-01, after the overscan\n.*\n.*4 frames of/,
    );
    const stack = await desk.stack("M1-V");
    camera.expectFluxes(stack);
    expect(median(skyPixels(stack, camera.stars))).toBeCloseTo(SKY + 0.2, 1);
    expect([stack.width, stack.pixels[50 * 176 + 170]]).toEqual([176, NaN]);
  }, 180_000);

  it("goes on past frames that cannot be calibrated, and recalibrates when darks arrive", async () => {
    const desk = new Desk();
    const camera = new Camera(desk, {}, { vignetting: 0 });
    camera.biases();
    camera.flats("V", 60_000);
    camera.lights();
    const header = { IMAGETYP: "Light", OBJECT: "M1", FILTER: "V", EXPTIME: 30 };
    const [cut] = camera.lights("M1", "V", 1, { header: { ...header, DATASEC: "[1:100,1:100]" } });
    const frame = camera.telescope.expose({ seconds: 30, sky: SKY, stars: camera.stars, header });
    desk.write("void.fits", { ...frame, pixels: frame.pixels.map(() => NaN) }, "float32");
    desk.write("rgb.fits", {
      ...frame,
      planes: 3,
      pixels: Float32Array.from([...frame.pixels, ...frame.pixels, ...frame.pixels]),
    });
    const stdout = await desk.reduce();
    for (const words of [
      "M1 in V: 4 frames",
      "no flats for V",
      "saturated",
      "void.fits: It has no valid",
      `${basename(cut)}: The master bias has`,
    ]) {
      expect(stdout).toContain(words);
    }
    const sky = async () => median(skyPixels(await desk.stack("M1-V"), camera.stars));
    expect(await sky()).toBeCloseTo(SKY + 0.2, 1);

    camera.darks();
    await desk.reduce();
    expect(await sky()).toBeCloseTo(SKY, 1);
  }, 180_000);

  it("fails with one message when there is no science frame", async () => {
    const desk = new Desk();
    new Camera(desk).biases(2);
    const { status, stderr } = await desk.pipetask("reduce", "frames", "-b", "repo", "--export", "out");
    expect(status).toBe(1);
    expect(stderr.trim().split("\n")).toEqual([expect.stringContaining("no usable science frame in frames")]);
    expect(desk.exported(".")).toEqual(["frames"]);
  });
});
