import { createHash } from "node:crypto";
import { type ImageRows, readRows } from "../fits/image.ts";
import { loops, Scratch } from "../loops/index.ts";
import { stampOf } from "./id-stamp.ts";
import { secondsOf } from "./translate.ts";

/** Few enough to stay in a core's own cache. */
const STRIP_PIXELS = 2 ** 17;

/** What tells a file of raw pixels from every other, whatever its name and compression. */
export interface Fingerprint {
  /** A hash of its first image, start and exposure time. Repositories store it, so it must never be worked out otherwise. */
  readonly exposure: number;
  /** A hash of the pixels of all its images. */
  readonly pixelHash: string;
  /** A hash of all its headers. */
  readonly headerHash: string;
}

/** Sixteen numbers that sum up the pixels. SHA-1 of them all would take three times as long as reading them. */
async function sumUp(image: ImageRows): Promise<number[]> {
  const { width, height, planes } = image;
  const rows = Math.ceil(STRIP_PIXELS / width);
  using scratch = new Scratch();
  const strip = scratch.floats(rows * width);
  const state = scratch.integers(16).fill(1);
  for (let plane = 0; plane < planes; plane++) {
    for (let start = 0; start < height; start += rows)
      loops().hashRows(await readRows(image, start, strip.subarray(0, (height - start) * width), plane), state, width);
  }
  return [...state];
}

const sha1 = (parts: readonly unknown[]): Buffer => createHash("sha1").update(parts.join(" ")).digest();

/** Reads every pixel of a file's images, so a damaged file is found now, and not halfway through a master. */
export async function readFingerprint(images: readonly ImageRows[]): Promise<Fingerprint> {
  const sums: number[][] = [];
  for (const image of images) sums.push(await sumUp(image));
  const { header, width, height, planes } = images[0]!;
  const cards = images.flatMap((image) => image.header.cards.map(({ keyword, value }) => `${keyword}=${value}`));
  return {
    exposure: sha1([width, height, planes, `${stampOf(header)}`, `${secondsOf(header)}`, ...sums[0]!]).readUIntBE(0, 6),
    pixelHash: sha1(sums.flat()).toString("base64url", 0, 12),
    headerHash: sha1(cards).toString("base64url", 0, 12),
  };
}
