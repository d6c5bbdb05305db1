import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { FitsHeader, openFitsImage, readFitsImage, writeFitsImage } from "../../packages/analysis-tools/dist/index.js";
import { SHARED, scratch, theirs } from "./peer.ts";

// Writes compressed images of every kind, then what astropy reads from those and the shared files, as float32.
const ORACLE = `
import sys, itertools, warnings, pathlib, numpy as np
from astropy.io import fits
out = pathlib.Path(sys.argv[1])
with warnings.catch_warnings():
    warnings.simplefilter("error")
    with fits.open(out / "ours.fits") as hdus:
        hdus.verify("exception")
        header = hdus[0].header
        assert header["LONG"] == "it's long " * 20 + "enough" and header["ESO DET GAIN"] == 1e-7 and header["OBJECT"] == "Jose"
        assert hdus[0].data.dtype == ">f4" and hdus[0].data[1, 2] == 5.5 and np.isnan(hdus[0].data[0, 0])
random = np.random.default_rng(1)
for kind, codec, tile in itertools.product(["u1", "i2", "u2", "i4", "f4", "f8"], ["RICE_1", "GZIP_1", "GZIP_2"], [None, (16, 20)]):
    data = random.normal(100, 20, (37, 53))
    data[:3] = 7
    if kind[0] == "f":
        data[5, 5], data[6, 6] = np.nan, 0
    else:
        data[9] = random.integers(np.iinfo(kind).min, np.iinfo(kind).max, 53)
    ways = [(16, -1), (16, 1), (16, 2)] + [(0, -1)] * (codec != "RICE_1") if kind[0] == "f" else [(16, -1)]
    for level, method in ways:
        hdu = fits.CompImageHDU(data.astype(kind), compression_type=codec, tile_shape=tile, quantize_level=level, quantize_method=method, dither_seed=9990)
        hdu.writeto(out / f"{kind}-{codec}-{tile is None}-{level}-{method}.fz")
for kind, top in [("u1", 255), ("i2", 30000), ("i4", 2**24 - 1)]:
    runs = np.repeat(random.choice([0, 0, 0, 1, 2, 9, top - 1, top], 999), random.integers(1, 6, 999))[: 37 * 53]
    fits.CompImageHDU(runs.reshape(37, 53).astype(kind), compression_type="PLIO_1").writeto(out / f"{kind}-PLIO.fz")
for path in [*out.glob("*.fz"), *map(pathlib.Path, sys.argv[2:])]:
    # Left to itself, astropy scales 16-bit integers in single precision.
    with fits.open(path, do_not_scale_image_data=True) as hdus:
        hdu = next(hdu for hdu in hdus if hdu.is_image and hdu.data is not None)
        scaled = hdu.data.astype(float) * hdu.header.get("BSCALE", 1) + hdu.header.get("BZERO", 0)
        scaled.astype("<f4").tofile(out / (path.name + ".raw"))
`;

it("reads images as astropy does, and writes what it verifies", async () => {
  const folder = scratch();
  const header = new FitsHeader().with({
    LONG: `${"it's long ".repeat(20)}enough`,
    "ESO DET GAIN": 1e-7,
    OBJECT: ["José", "a note"],
    HISTORY: "h".repeat(100),
  });
  writeFileSync(
    join(folder, "ours.fits"),
    writeFitsImage({ header, width: 3, height: 2, planes: 1, pixels: Float32Array.of(NaN, 1, 2, 3, 4, 5.5) }),
  );
  const root = join(SHARED, "testdata/fits");
  const shared = readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter(
      (name) => /^(formats|survey).*\.(fits|fz|gz)$/.test(name) && !/ascii|btable|chandra|variables|blank/.test(name),
    )
    .map((name) => join(root, name));
  await theirs("python", ["-c", ORACLE, folder, ...shared]);

  const made = readdirSync(folder).filter((name) => name.endsWith(".fz"));
  expect(made.length).toBeGreaterThan(60);
  for (const file of [...made.map((name) => join(folder, name)), ...shared]) {
    const expected = new Float32Array(
      new Uint8Array(readFileSync(join(folder, `${file.split("/").at(-1)}.raw`))).buffer,
    );
    const { pixels, width, height } = await readFitsImage(readFileSync(file));
    const differs = (value: number, i: number) => !Object.is(value, expected[i]);
    expect([pixels.length, pixels.findIndex(differs)], file).toEqual([expected.length, -1]);
    const strip = await (await openFitsImage(readFileSync(file))).read(height >> 1, height - 1);
    expect(
      Buffer.from(strip.buffer).equals(Buffer.from(pixels.slice((height >> 1) * width, (height - 1) * width).buffer)),
      file,
    ).toBe(true);
  }
});
