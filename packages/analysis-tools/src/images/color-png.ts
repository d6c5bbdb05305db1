import { type Image, type ImageRows, readRows } from "../fits/image.ts";
import { loops, placesOf } from "../loops/index.ts";
import { select } from "../loops/plain/select.ts";
import { fitStretch, type Stretch } from "./png.ts";
import { levelOf, sample } from "./statistics.ts";

/** The sky of an image, and how far its bright stars rise above that. */
function rangeOf(pixels: Float32Array): { sky: number; bright: number } {
  const values = sample(pixels, 400_000);
  if (values.length === 0) return { sky: 0, bright: 1 };
  const { level, sigma } = levelOf(values);
  const bright = select(values, values.length, Math.floor(0.998 * (values.length - 1))) - level;
  return { sky: level, bright: Math.max(bright, 5 * sigma) || 1 };
}

/**
 * A colour PNG of two or three images of one size, from red to blue. Each band is scaled so that the sky is neutral and
 * the average star white, and all then share one stretch, so that colours stay true from faint to bright.
 */
export async function renderColorPng(bands: readonly ImageRows[]): Promise<Uint8Array> {
  const { width, height } = bands[0]!;
  const images: Image[] = [];
  for (const band of bands)
    images.push({ width, height, pixels: await readRows(band, 0, new Float32Array(width * height)) });
  const ranges = images.map(({ pixels }) => rangeOf(pixels));
  const stretches = images.map(({ pixels }) => fitStretch(pixels));
  // The noisiest band sets the black point, or its noise would colour the sky.
  const depths = stretches.map(({ black }, n) => (ranges[n]!.sky - black) / ranges[n]!.bright);
  const lead = depths.indexOf(Math.max(...depths));
  const stretchOf = ({ sky, bright }: (typeof ranges)[number]): Stretch => ({
    black: sky - depths[lead]! * bright,
    range: (stretches[lead]!.range * bright) / ranges[lead]!.bright,
    table: stretches[lead]!.table,
  });
  // Where one band has no data, the others alone would give a coloured rim.
  for (const { pixels } of images) {
    const holes = placesOf((found) => loops().findNaN(pixels, found));
    for (const other of images) for (const at of holes) other.pixels[at] = NaN;
  }
  const { encodePng } = await import("./encode-png.ts");
  return encodePng(
    { width, height },
    images.map(({ pixels }, n) => ({ pixels, stretch: stretchOf(ranges[n]!) })),
  );
}
