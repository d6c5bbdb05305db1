import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { decode } from "fast-png";
import { describe, expect, it } from "vitest";
import { inflateMembers as inflateInBrowser } from "../src/browser/inflate.ts";
import { inflateMembers } from "../src/fits/inflate.ts";
import { FitsHeader, type FitsImage, openFitsImage, readFitsImage, renderPng, writeFitsImage } from "../src/index.ts";
import { hdu } from "./fits-files.ts";

const ramp = (width = 40, height = 30, header = new FitsHeader()): FitsImage => ({
  header,
  width,
  height,
  planes: 1,
  pixels: new Float32Array(width * height).map((_, i) => i),
});

const SHORTS = ["BITPIX  = 16", "NAXIS   = 2", "NAXIS1  = 2", "NAXIS2  = 1"];

describe("FITS", () => {
  it("reads back what it wrote, with any header value", async () => {
    const text = fc.string({ unit: fc.constantFrom(..."ab '/&="), maxLength: 200 }).map((value) => value.trimEnd());
    const value = fc.oneof(
      text,
      fc.boolean(),
      fc.integer(),
      fc.double({ noNaN: true, min: 1e-300, max: 1e15 }),
      fc.constant(2n ** 60n + 1n),
    );
    await fc.assert(
      fc.asyncProperty(value, fc.constantFrom("KEY", "ESO DET LONG NAME"), async (given, keyword) => {
        const image = await readFitsImage(
          writeFitsImage(ramp(3, 2, new FitsHeader().with({ [keyword]: [given, "a note"] }))),
        );
        expect(image.header.get(keyword)).toBe(given);
        expect([...image.pixels]).toEqual([0, 1, 2, 3, 4, 5]);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it("reads only the bytes of the rows that are asked for", async () => {
    const bytes = writeFitsImage(ramp(200, 300), { type: "uint16" });
    let count = 0;
    const read = async (offset: number, length: number) => {
      count += length;
      return bytes.subarray(offset, offset + length);
    };
    const image = await openFitsImage({ uri: "memory", size: bytes.length, read });
    count = 0;
    expect((await image.read(250, 252))[201]).toBe(251 * 200 + 1);
    expect(count).toBe(2 * 200 * 2);
  });

  it("applies scaling and BLANK, and gives an extension the primary header's keywords", async () => {
    const primary = hdu([
      "SIMPLE  = T",
      "BITPIX  = 8",
      "NAXIS   = 0",
      "OBJECT  = 'Barnard's Loop' / sloppy",
      "EXPTIME = '30,5'",
      "OBSERVER= 'José'",
    ]);
    const extension = hdu(
      ["XTENSION= 'IMAGE'", ...SHORTS, "BSCALE  = 5.0D-1", "BZERO   = 10", "BLANK   = -1"],
      [0, 4, 255, 255],
    );
    const { pixels, header } = await readFitsImage(gzipSync(Buffer.concat([primary, extension])));
    expect([...pixels]).toEqual([12, NaN]);
    expect([header.text("OBJECT"), header.number("EXPTIME"), header.text("OBSERVER")]).toEqual([
      "Barnard's Loop",
      30.5,
      "José",
    ]);
  });

  const good = writeFitsImage(ramp());
  it.each([
    ["empty", new Uint8Array()],
    ["not a FITS file", Buffer.from("Observing log")],
    ["not a FITS file", gzipSync(Buffer.alloc(2 ** 20))],
    ["truncated: it ends inside a header", good.subarray(0, 200)],
    ["truncated: it has 4000 bytes", good.subarray(0, 4000)],
    ["truncated or damaged", gzipSync(good).subarray(0, 300)],
    ["holds no image", hdu(["SIMPLE  = T", "BITPIX  = 8", "NAXIS   = 0"])],
    ["NAXIS2 is -4", hdu(["SIMPLE  = T", "NAXIS2  = -4", ...SHORTS])],
    [
      "exceeds the limit",
      hdu([
        "SIMPLE  = T",
        "BITPIX  = 8",
        "NAXIS   = 0",
        "ZIMAGE  = T",
        "ZNAXIS  = 2",
        "ZNAXIS1 = 900000",
        "ZNAXIS2 = 900000",
      ]),
    ],
  ])("refuses a file: %s", async (cause, bytes) => {
    await expect(readFitsImage(bytes)).rejects.toThrow(cause);
  });
});

it("draws the sky dark grey, a star white and the first row at the bottom", async () => {
  const pixels = new Float32Array(2500).map((_, i) => 100 + Math.sin(i * i));
  pixels[2 * 50 + 7] = 5000;
  pixels[0] = NaN;
  const { data } = decode(await renderPng({ width: 50, height: 50, pixels }));
  expect([data[47 * 50 + 7], data[49 * 50]]).toEqual([255, 0]);
  expect(Math.abs(data.toSorted()[1250] - 33)).toBeLessThan(6);
});

it.each([
  ["Node", inflateMembers],
  ["a browser", inflateInBrowser],
])("inflates gzip tiles in %s, and stops one that outgrows its stated size", async (_, inflate) => {
  const tiles = [Buffer.from("abc"), Buffer.alloc(50_000, 7)];
  const members = tiles.map((tile) => gzipSync(tile));
  expect(Buffer.concat(tiles).equals(await inflate(members, [3, 50_000]))).toBe(true);
  await expect(inflate(members, [3, 100])).rejects.toThrow();
});
