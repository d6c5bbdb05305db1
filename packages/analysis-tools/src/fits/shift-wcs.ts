import type { Point } from "../geometry/transform.ts";
import { isTransposed } from "./distortion-cards.ts";
import { type FitsCard, FitsHeader } from "./header.ts";

/** Whether the system `A` gives the image's origin in its parent. Rubin's stack reads it only while CRPIX stays 1. */
function isRubinOrigin(header: FitsHeader): boolean {
  const isScaled = header.cards.some(({ keyword }) => /^(CDELT|CD|PC)[\d_]+A$/.test(keyword));
  return !isScaled && [1, 2].every((n) => header.get(`CTYPE${n}A`) === "LINEAR" && header.get(`CRPIX${n}A`) === 1);
}

/** The header of the part of an image that starts at the pixel `origin`, with every WCS that it has moved along. */
export function shiftWcs(header: FitsHeader, origin: Point): FitsHeader {
  const moved: Record<string, number> = {};
  // A header may hold up to 26 alternative systems, whose keywords end in a letter.
  const letters = new Set(
    header.cards.flatMap(({ keyword }) => /^(?:CTYPE|CRPIX|CRVAL)[12]([A-Z]?)$/.exec(keyword)?.[1] ?? []),
  );
  for (const [axis, by] of [origin.x, origin.y].entries()) {
    if (by === 0) continue;
    const add = (keyword: string, step: number): void => {
      moved[keyword] = (header.number(keyword) ?? 0) + step;
    };
    for (const letter of letters) {
      if (letter === "A" && isRubinOrigin(header)) add(`CRVAL${axis + 1}A`, by);
      else add(`CRPIX${axis + 1}${letter}`, -by);
    }
    // IRAF's physical coordinates, and the corner of a cut-out from a scanned plate.
    if (["LTV1", "LTV2", "LTM1_1", "LTM2_2"].some((keyword) => header.card(keyword))) add(`LTV${axis + 1}`, -by);
    if (header.card(`CNPIX${axis + 1}`)) add(`CNPIX${axis + 1}`, by);
  }
  const withTableMoved = (card: FitsCard): FitsCard => {
    if (!card.table) return card;
    const [first, second] = isTransposed(header, card.keyword) ? [origin.y, origin.x] : [origin.x, origin.y];
    const { crval } = card.table;
    return { ...card, table: { ...card.table, crval: [crval[0] - first, crval[1] - second] } };
  };
  return new FitsHeader(header.with(moved).cards.map(withTableMoved));
}
