// An exposure's id is stored in repositories, so this must always give what it gives now.
import { createHash } from "node:crypto";
import { type ImageRows, readRows } from "../fits/image.ts";
import { loops, Scratch } from "../loops/index.ts";
import { startOf } from "./start-time.ts";
import { secondsOf } from "./translate.ts";

/** Few enough to stay in a core's own cache. */
const STRIP_PIXELS = 2 ** 17;

/** Reads every pixel, so a damaged file is found now, and not halfway through a master. */
export async function readExposureId(image: ImageRows): Promise<number> {
  const { header, width, height, planes } = image;
  const rows = Math.ceil(STRIP_PIXELS / width);
  using scratch = new Scratch();
  const strip = scratch.floats(rows * width);
  // SHA-1 of all the pixels would take three times as long as reading them. It only sums up.
  const state = scratch.integers(16).fill(1);
  for (let plane = 0; plane < planes; plane++) {
    for (let start = 0; start < height; start += rows)
      loops().stir(await readRows(image, start, strip.subarray(0, (height - start) * width), plane), state, width);
  }
  const text = [width, height, planes, `${startOf(header)}`, `${secondsOf(header)}`, ...state].join(" ");
  return createHash("sha1").update(text).digest().readUIntBE(0, 6);
}
