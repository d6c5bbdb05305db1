import { InvalidArgumentError } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";

/** Microns, for filters that are known by name. Case tells Sloan from Johnson, but they are close enough to share. */
const MICRONS: Readonly<Record<string, number>> = {
  ...{ fuv: 0.15, nuv: 0.23, u: 0.36, b: 0.44, blue: 0.45, g: 0.48, oiii: 0.5, green: 0.53, v: 0.55, r: 0.63 },
  ...{ red: 0.64, ha: 0.656, halpha: 0.656, sii: 0.672, i: 0.78, z: 0.9, y: 1, j: 1.24, h: 1.65, ks: 2.15, k: 2.2 },
  ...{
    w1: 3.4,
    irac1: 3.6,
    irac2: 4.5,
    w2: 4.6,
    irac3: 5.8,
    irac4: 8,
    w3: 12,
    w4: 22,
    mips1: 24,
    mips2: 70,
    mips3: 160,
  },
};

function wavelengthOf(band: string): number {
  const name = band.toLowerCase().replace(/[^a-z\d.]/g, "");
  if (Object.hasOwn(MICRONS, name)) return MICRONS[name]!;
  // A colour of a picture that was taken through a filter, such as L-eXtreme-R.
  const color = /-([RGB])$/.exec(band)?.[1];
  if (color) return wavelengthOf(color);
  // Hubble counts nanometres in the optical and tens of them in the infrared.
  const code = Number(/^f(\d{3,4})(?:[wmn]|lp)/.exec(name)?.[1]);
  if (code) return code < 200 ? code / 100 : code / 1000;
  return Number(/^([\d.]+)um$/.exec(name)?.[1]) || Infinity;
}

/**
 * The bands of red, green and blue: the longest wavelength, the middle one and the shortest, unless `chosen` names
 * them. Two bands make red and blue.
 */
export function colorBands(bands: readonly string[], chosen: readonly string[] = []): string[] | undefined {
  for (const band of chosen.filter((name) => !bands.includes(name))) {
    throw new InvalidArgumentError(
      `There is no band "${band}" for the colours.${didYouMean(band, bands) || ` There are ${bands.join(", ")}.`}`,
    );
  }
  if (chosen.length === 1 || chosen.length > 3)
    throw new InvalidArgumentError("Give two or three bands for the colours, from red to blue.");
  const sorted = bands.toSorted((a, b) => wavelengthOf(b) - wavelengthOf(a) || (a < b ? 1 : -1));
  const order = chosen.length > 0 ? chosen : sorted;
  if (order.length < 2) return undefined;
  return order.length === 2 ? [...order] : [order[0]!, order[order.length >> 1]!, order.at(-1)!];
}

export const COLOR_FOLDER = "color";

/** A band's name as that of a folder or a file. Two bands never get the same, even where case is ignored. */
export function fileNamesOf(bands: readonly string[]): Map<string, string> {
  const taken = new Set([COLOR_FOLDER]);
  const names = new Map<string, string>();
  for (const band of bands.toSorted()) {
    let name = band.replace(/[^\w.+-]|^\./g, "_") || "_";
    while (taken.has(name.toLowerCase())) name += "_";
    taken.add(name.toLowerCase());
    names.set(band, name);
  }
  return names;
}
