// The layouts of amplifiers that DATASEC and DETSEC alone do not describe, rewritten so that they do.
import type { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import { areaOf, heightOf, overlap, type Section, sectionAround, sectionIn, wholeOf, widthOf } from "./sections.ts";

/** One image of a raw file. */
export interface Amplifier {
  /** Its header includes the primary one. */
  readonly image: ImageRows;
  /** The cards of its own HDU alone. */
  readonly own: FitsHeader;
}

const textOf = ({ x0, x1, y0, y1 }: Section): string => `[${x0 + 1}:${x1},${y0 + 1}:${y1}]`;

function withCards({ image, own }: Amplifier, cards: Record<string, string | undefined>): Amplifier {
  return { image: { ...image, header: image.header.with(cards) }, own: own.with(cards) };
}

/** Gives one of several amplifiers a DATASEC if it has none, so that its overscan does not end up inside the chip. */
export function withDataSection(amplifier: Amplifier): Amplifier {
  const { image } = amplifier;
  const [data, trimmed, overscan] = ["DATASEC", "TRIMSEC", "BIASSEC"].map((keyword) =>
    sectionIn(image, image.header.text(keyword)),
  );
  if (data) return amplifier;
  const whole = wholeOf(image);
  const beside = overscan && [
    { ...whole, x1: overscan.x0 },
    { ...whole, x0: overscan.x1 },
    { ...whole, y1: overscan.y0 },
    { ...whole, y0: overscan.y1 },
  ];
  const section = trimmed ?? beside?.reduce((a, b) => (areaOf(b) > areaOf(a) ? b : a));
  return section && areaOf(section) > areaOf(whole) / 2
    ? withCards(amplifier, { DATASEC: textOf(section) })
    : amplifier;
}

/** Where a section starts once the lines between the sections are taken out. */
function closedUp(sections: readonly Section[], own: Section, start: "x0" | "y0", sizeOf: typeof widthOf): number {
  const before = new Map(
    sections.filter((other) => other[start] < own[start]).map((other) => [other[start], sizeOf(other)]),
  );
  return [...before.values()].reduce((a, b) => a + b, 0);
}

/**
 * The amplifiers that share one image, each with its own sections, as DATASECA and BIASSECA or DSEC11 and BSEC11 give
 * them. Any other image is one amplifier.
 */
export function amplifiersWithin(amplifier: Amplifier): Amplifier[] {
  const { image } = amplifier;
  const { header } = image;
  const parts = header.cards.flatMap(({ keyword }) => {
    const [, stem, name] = /^(DATASEC|DSEC)([A-Z\d_]+)$/.exec(keyword) ?? [];
    const data = stem && sectionIn(image, header.text(keyword));
    const overscan = data && sectionIn(image, header.text((stem === "DSEC" ? "BSEC" : "BIASSEC") + name));
    return data && overscan ? { data, overscan } : [];
  });
  const sections = parts.map(({ data }) => data);
  if (parts.length < 2 || sections.some((a, n) => sections.slice(0, n).some((b) => overlap(a, b)))) return [amplifier];
  const places = sections.map((data) => {
    const [x0, y0] = [closedUp(sections, data, "x0", widthOf), closedUp(sections, data, "y0", heightOf)];
    return { x0, x1: x0 + widthOf(data), y0, y1: y0 + heightOf(data) };
  });
  if (places.reduce((sum, place) => sum + areaOf(place), 0) !== areaOf(sectionAround(places))) return [amplifier];
  return parts.map(({ data, overscan }, n) =>
    withCards(amplifier, {
      DATASEC: textOf(data),
      BIASSEC: textOf(overscan),
      DETSEC: textOf(places[n]!),
      TRIMSEC: undefined,
    }),
  );
}
