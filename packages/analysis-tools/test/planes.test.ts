import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Butler, DatasetType } from "@skybutler/daf-butler";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  cutOut,
  FitsHeader,
  FitsImage,
  listFitsHdus,
  openFitsImage,
  readFitsImage,
  registerAnalysisTools,
  writeFitsImage,
} from "../src/index.ts";

registerAnalysisTools();

const [width, height] = [7, 5];
const header = new FitsHeader().with({ BUNIT: "Jy", CTYPE1: "RA---TAN", CTYPE2: "DEC--TAN", CRPIX1: 3, CRPIX2: 2 });
const pixels = Float32Array.from({ length: width * height }, (_, i) => i);
const plain = { header, width, height, planes: 1, pixels };
const box = { x: 2, y: 1, width: 2, height: 2 };
const inBox = (values: ArrayLike<number>) => [9, 10, 16, 17].map((i) => values[i]);

describe.each([Uint8Array, Uint16Array, Uint32Array])("an image with a variance and a mask in a $name", (Flags) => {
  const top = 8 * Flags.BYTES_PER_ELEMENT - 1;
  const mask = { bits: { BAD: 0, A_LONG_NAME: top }, pixels: new Flags(pixels).map((i) => 2 ** top + i) };
  const image = { ...plain, mask, variance: pixels.map((i) => i / 4) };

  it("is written science first, and comes back whole and by box", async () => {
    const bytes = writeFitsImage(image);
    expect((await listFitsHdus(bytes)).map((hdu) => hdu.header.text("EXTNAME"))).toEqual([
      undefined,
      "MASK",
      "VARIANCE",
    ]);
    expect(await readFitsImage(bytes)).toMatchObject({ pixels, mask, variance: image.variance });
    const part = await cutOut(await openFitsImage(bytes), box);
    expect([...part.mask!.pixels]).toEqual(inBox(mask.pixels));
    expect([...part.variance!]).toEqual(inBox(image.variance));
  });

  it("is read from a repository by plane, beside images that have no planes", async () => {
    const root = await mkdtemp(join(tmpdir(), "planes-"));
    onTestFinished(() => rm(root, { recursive: true }));
    await using butler = await Butler.create(root, { run: "run" });
    for (const [name, value] of Object.entries({ masked: image, plain })) {
      await butler.registerDatasetType(
        new DatasetType({ name, dimensions: butler.dimensions.empty, storageClass: FitsImage }),
      );
      await butler.put(value, name);
    }
    const get = (name: string) => butler.get<FitsImage>(name, {}, { parameters: { bbox: box } });
    expect((await butler.get<FitsImage>("masked")).mask).toEqual(mask);
    expect([...(await get("masked.mask")).mask!.pixels]).toEqual(inBox(mask.pixels));
    expect([...(await get("masked.variance")).pixels]).toEqual(inBox(image.variance));
    expect((await get("masked.variance")).header.get("CRPIX1")).toBe(1);
    expect((await get("masked.image")).variance).toBeUndefined();
    expect([...(await get("plain")).pixels]).toEqual(inBox(pixels));
    expect(await get("plain.mask")).toBeNull();
  });
});

it("stores a mask and a variance that hold one value each in next to no space", async () => {
  const size = 300 * 200;
  const mask = { bits: { BAD: 0, SAT: 1 }, pixels: new Uint8Array(size).fill(2) };
  const image = {
    header,
    width: 300,
    height: 200,
    planes: 1,
    pixels: new Float32Array(size),
    mask,
    variance: new Float32Array(size).fill(0.3),
  };
  const root = await mkdtemp(join(tmpdir(), "planes-"));
  onTestFinished(() => rm(root, { recursive: true }));
  await using butler = await Butler.create(root, { run: "run" });
  await butler.registerDatasetType(
    new DatasetType({ name: "even", dimensions: butler.dimensions.empty, storageClass: FitsImage }),
  );
  const ref = await butler.put(image, "even");
  expect((await butler.getBytes(ref)).length).toBeLessThan(1.1 * 4 * size);
  expect(await butler.get(ref)).toMatchObject({ mask, variance: image.variance });
  const part = await butler.get<FitsImage>(ref, { parameters: { bbox: box } });
  expect([part.mask!.pixels, part.variance]).toEqual([mask.pixels.slice(0, 4), image.variance.slice(0, 4)]);
});

it("refuses to write a variance of another size than the image", () => {
  expect(() => writeFitsImage({ ...plain, variance: new Float32Array(3) })).toThrow("3 pixels in its variance");
});
