// A folder of images of one known sky, in the layouts that observatories use, and mosaics of it.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { FitsHeader, type FitsImage, type FitsValue, readFitsImage, writeFitsImage } from "@skybutler/analysis-tools";
import { type MosaicOptions, mosaic } from "@skybutler/analysis-tools/mosaic";
import { onTestFinished } from "vitest";
import { type Conditions, observe, pointed, starGrid } from "./starry-sky.ts";

export type Cards = Record<string, FitsValue>;

export const SIZE = 120;
export const STARS = starGrid(pointed({ ra: 40, dec: 10, size: SIZE }), 30, 90, 29);

/** The nth of some dithered views of the stars. */
export function view(n: number, cards: Cards = {}, conditions: Conditions = {}, stars = STARS): FitsImage {
  const header = pointed({ ra: 40 + n / 2100, dec: 10 - n / 3100, size: SIZE, angle: 4 * n }, cards);
  return observe(header, SIZE, stars, { seed: n, fwhm: 4, ...conditions });
}

/** An image of the same shape with other values, and with only these cards. */
export function like(
  image: FitsImage,
  value: (old: number, x: number, y: number) => number,
  cards: Cards = {},
): FitsImage {
  const pixels = image.pixels.map((old, i) => value(old, i % image.width, Math.floor(i / image.width)));
  return { ...image, pixels, header: new FitsHeader().with(cards) };
}

export const changed = (image: FitsImage, value: Parameters<typeof like>[1]) => ({
  ...like(image, value),
  header: image.header,
});

/** A file whose further images are extensions. */
export function fitsFile(...images: FitsImage[]) {
  const hdus = images.map((image) => Buffer.from(writeFitsImage(image)));
  for (const hdu of hdus.slice(1)) hdu.write("XTENSION= 'IMAGE   '".padEnd(80));
  return Buffer.concat(hdus);
}

export class SkyFolder {
  readonly root = mkdtempSync(join(tmpdir(), "sky-"));

  constructor() {
    onTestFinished(() => rmSync(this.root, { recursive: true }));
  }

  path = (name: string) => join(this.root, name);

  write(name: string, content: Uint8Array | string) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  save = (name: string, ...images: FitsImage[]) => this.write(`images/${name}`, fitsFile(...images));

  /** Its tiles are few and small, as these tests are about the coadds. */
  mosaic(options: MosaicOptions = {}, locations = ["images"], repo = "repo") {
    const config = ["hips:tileWidth=16", ...(options.config ?? [])];
    return mosaic(locations.map(this.path), this.path(repo), { export: this.path("out"), ...options, config });
  }

  coadd = (band = "r") => readFitsImage(readFileSync(this.path(`out/coadd-${band}.fits`)));
}
