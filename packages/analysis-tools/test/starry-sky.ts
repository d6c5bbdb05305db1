// A sky of known stars, images of it through any WCS, and photometry on the sphere to judge what is made from them.
import { FitsHeader, type FitsImage, type FitsValue, Wcs } from "@skybutler/analysis-tools";
import { angleBetween, unitVector, type Vector3 } from "@skybutler/daf-butler/geometry";

export const ARCSECOND = Math.PI / 180 / 3600;
/** The flux is in units of a pixel's value times square arcseconds. */
export type SkyStar = { place: Vector3; flux: number };
export type Sample = { place: Vector3; value: number; area: number };

export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  const uniform = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

export type Pointing = { ra: number; dec: number; size: number; scale?: number; angle?: number; flip?: boolean };

export function pointed(
  { ra, dec, size, scale = 1, angle = 0, flip = false }: Pointing,
  cards: Record<string, FitsValue> = {},
) {
  const [cos, sin] = [Math.cos, Math.sin].map((of) => (of((angle * Math.PI) / 180) * scale) / 3600);
  const sign = flip ? 1 : -1;
  const centre = { CRVAL1: ra, CRVAL2: dec, CRPIX1: (size + 1) / 2, CRPIX2: (size + 1) / 2 };
  const matrix = { CD1_1: sign * cos, CD1_2: -sin, CD2_1: sign * sin, CD2_2: cos };
  return new FitsHeader().with({ CTYPE1: "RA---TAN", CTYPE2: "DEC--TAN", ...centre, ...matrix, FILTER: "r", ...cards });
}

/** Stars on a jittered grid of pixels, so that none disturbs another. */
export function starGrid(header: FitsHeader, from: number, to: number, step: number): SkyStar[] {
  const [wcs, { uniform }, stars] = [new Wcs(header), seeded(7), [] as SkyStar[]];
  for (let y = from; y <= to; y += step) {
    for (let x = from; x <= to; x += step)
      stars.push({
        place: wcs.pixelToVector(x + 2 * uniform(), y + 2 * uniform())!,
        flux: 2e4 * (1 + 4 * uniform()) * wcs.pixelScale ** 2,
      });
  }
  return stars;
}

export type Conditions = {
  fwhm?: number;
  noise?: number;
  gain?: number;
  seed?: number;
  sky?(x: number, y: number): number;
};

/** Gaussian stars, `fwhm` arcseconds wide, as surface brightness. */
export function observe(
  header: FitsHeader,
  size: number,
  stars: readonly SkyStar[],
  conditions: Conditions = {},
): FitsImage {
  const wcs = new Wcs(header);
  const { fwhm = 3 * wcs.pixelScale, noise = 1, gain = 1, seed = 1, sky = () => 100 } = conditions;
  const { normal } = seeded(seed);
  const pixels = new Float32Array(size * size).map((_, i) => sky(i % size, Math.floor(i / size)) + noise * normal());
  const sigma = fwhm / 2.3548;
  const reach = (6 * sigma) / wcs.pixelScale;
  for (const { place, flux } of stars) {
    const centre = wcs.vectorToPixel(place);
    if (!centre) continue;
    for (let y = Math.max(0, Math.ceil(centre.y - reach)); y < Math.min(size, centre.y + reach); y++) {
      for (let x = Math.max(0, Math.ceil(centre.x - reach)); x < Math.min(size, centre.x + reach); x++) {
        const away = angleBetween(place, wcs.pixelToVector(x, y)!) / ARCSECOND / sigma;
        pixels[y * size + x] += (gain * flux * Math.exp(-0.5 * away * away)) / (2 * Math.PI * sigma * sigma);
      }
    }
  }
  return { header, width: size, height: size, planes: 1, pixels };
}

/** The pixels of an image around a place. */
export function samplesNear(
  { header, width, height, pixels }: FitsImage,
  place: Vector3,
  arcseconds: number,
): Sample[] {
  const wcs = new Wcs(header);
  const [centre, reach, samples] = [wcs.vectorToPixel(place)!, arcseconds / wcs.pixelScale, [] as Sample[]];
  for (let y = Math.max(0, Math.ceil(centre.y - reach)); y < Math.min(height, centre.y + reach); y++) {
    for (let x = Math.max(0, Math.ceil(centre.x - reach)); x < Math.min(width, centre.x + reach); x++)
      samples.push({ place: wcs.pixelToVector(x, y)!, value: pixels[y * width + x], area: wcs.pixelScale ** 2 });
  }
  return samples;
}

/** A star's error in flux, as a share, and in position, in arcseconds. The sky comes from beyond `radius`. */
export function photometry(samples: readonly Sample[], star: SkyStar, radius: number) {
  const away = ({ place }: Sample) => angleBetween(place, star.place) / ARCSECOND;
  const ring = samples.filter((sample) => away(sample) > radius && away(sample) < 1.4 * radius);
  const sky = ring.reduce((total, { value }) => total + value, 0) / ring.length;
  const inside = samples.filter((sample) => away(sample) <= radius);
  const sum = (weight: (place: Vector3) => number) =>
    inside.reduce((total, { place, value, area }) => total + (value - sky) * area * weight(place), 0);
  const centre = unitVector(...([0, 1, 2].map((axis) => sum((place) => place[axis])) as [number, number, number]));
  return { flux: Math.abs(sum(() => 1) / star.flux - 1), miss: angleBetween(centre, star.place) / ARCSECOND, sky };
}

export function worstOf(results: readonly { flux: number; miss: number }[]) {
  return { flux: Math.max(...results.map(({ flux }) => flux)), miss: Math.max(...results.map(({ miss }) => miss)) };
}

export const worstIn = (image: FitsImage, stars: readonly SkyStar[], radius: number) =>
  worstOf(stars.map((star) => photometry(samplesNear(image, star.place, 1.5 * radius), star, radius)));
