// Which unit a tract's coadd is in, and how each image's header says to bring it there.
import { groupBy } from "@skybutler/daf-butler/internal";
import { FitsHeader } from "../fits/header.ts";
import { conversionFactor, type Unit, unitOf } from "../fits/units.ts";
import { type Cards, cardsIn, UNIT_KEYWORDS } from "./origin.ts";
import type { WarpFacts } from "./overlaps.ts";

/** What the headers say of one image's flux scale. */
export type StatedScale =
  /** The log of the factor that brings it to the coadd's unit. */
  | { readonly kind: "known"; readonly log: number }
  /** It, or the coadd, has no unit. Only sources that it shares with the others can give its scale. */
  | { readonly kind: "unknown"; readonly cause: string }
  | { readonly kind: "refused"; readonly cause: string };

interface Stated {
  readonly header: FitsHeader;
  readonly unit: Unit | undefined;
  readonly logGain: number | null;
}

/** A value that one of them has, so that the coadd is in the units of a real image. Of two, the one with fewer counts. */
export function upperMedian(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

/** The image whose unit suits the most others. A unit is better than none, and a calibrated one than counts. */
function chooseReference(
  images: readonly Stated[],
  factorOf: (from: Stated, to: Stated) => number | undefined,
): Stated {
  const spellings = groupBy(images, ({ unit, header }) => unit && header.text("BUNIT"));
  const ranked = [...spellings.values()].map((same) => {
    const { unit } = same[0]!;
    const suited = images.filter((image) => factorOf(image, same[0]!) !== undefined).length;
    // A brightness holds for pixels of any area, so it is chosen over a flux per pixel.
    const merits = [
      suited,
      unit ? 1 : 0,
      unit?.isPhysical ? 1 : 0,
      unit?.isPerPixel ? 0 : 1,
      same.length,
      unit?.size ?? 0,
    ];
    return { image: same[0]!, merits };
  });
  ranked.sort((a, b) => b.merits.map((merit, n) => merit - a.merits[n]!).find((lead) => lead !== 0) ?? 0);
  return ranked[0]!.image;
}

/** The cards that give the coadd's unit, and each image's stated scale. Without `useZeroPoints`, only units count. */
export function commonUnit(
  facts: readonly WarpFacts[],
  useZeroPoints: boolean,
): { cards: Cards; scales: StatedScale[] } {
  const images = facts.map(({ cards = {}, logGain }): Stated => {
    const header = new FitsHeader().with(cards);
    return { header, unit: unitOf(header), logGain: useZeroPoints ? logGain : null };
  });
  const pixelArea = (facts[0]!.pixelScale ?? 1) ** 2;
  const factorOf = ({ unit: from }: Stated, { unit: to }: Stated): number | undefined =>
    from && to ? conversionFactor(from, to, pixelArea) : from === to ? 1 : undefined;
  const reference = chooseReference(images, factorOf);
  const logs = images.map((image) => Math.log(factorOf(image, reference) ?? NaN));
  const suited = images.flatMap(({ logGain }, n) =>
    Number.isNaN(logs[n]) ? [] : [logGain === null ? NaN : logGain - logs[n]!],
  );
  const usual = upperMedian(suited.filter(Number.isFinite)) ?? NaN;
  // Counts mean another flux in each image, which zero points give. A calibrated unit needs none.
  const byZeroPoints = suited.every(Number.isFinite) && !reference.unit?.isPhysical;
  const theirs = reference.header.text("BUNIT");
  const scales = images.map((image, n): StatedScale => {
    const own = image.header.text("BUNIT");
    const fromZeroPoint = (image.logGain ?? NaN) - usual;
    const log = byZeroPoints || Number.isNaN(logs[n]) ? fromZeroPoint : logs[n]!;
    if (!Number.isNaN(log)) return { kind: "known", log };
    if (image.unit && reference.unit) {
      const cause = `Its unit, "${own}", cannot be converted to the "${theirs}" of the other images.`;
      return { kind: "refused", cause: `${cause} Convert it, or give every image a MAGZERO.` };
    }
    const difference = image.unit
      ? `Its unit is "${own}" while most images have no BUNIT`
      : `It has no BUNIT while the other images are in "${theirs}"`;
    return { kind: "unknown", cause: `${difference}, and no shared stars give its scale. Give every image a BUNIT.` };
  });
  return { cards: reference.unit ? cardsIn(reference.header, UNIT_KEYWORDS) : {}, scales };
}
