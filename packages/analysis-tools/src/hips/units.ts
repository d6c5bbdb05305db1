// Tiles hold their coadd's values on pixels of another size, so a unit that is per pixel must be restated for them.
import { cardsIn, UNIT_KEYWORDS } from "../coadd/origin.ts";
import { FitsHeader } from "../fits/header.ts";
import { conversionFactor, surfaceUnitOf, unitOf } from "../fits/units.ts";
import { Wcs } from "../wcs/wcs.ts";

/** The cards that give a coadd's unit in a form that holds on any grid. */
export function unitOnAnyGrid(coadd: FitsHeader): FitsHeader {
  const [unit, cards] = [unitOf(coadd), new FitsHeader().with(cardsIn(coadd, UNIT_KEYWORDS))];
  return unit?.isPerPixel ? cards.with({ BUNIT: surfaceUnitOf(unit, new Wcs(coadd).pixelScale ** 2) }) : cards;
}

/**
 * The unit of the first of some headers, and the factor that brings each to it. Distant fields of one band may be in
 * units that cannot be converted. They then keep their values, and no unit is claimed for them together.
 */
export function sharedUnit(headers: readonly FitsHeader[]): { cards: FitsHeader; factors: number[] } {
  const first = unitOf(headers[0]!);
  const factors = headers.flatMap((header) => {
    const unit = unitOf(header);
    return (unit && first && conversionFactor(unit, first, 1)) ?? [];
  });
  if (factors.length < headers.length) return { cards: new FitsHeader(), factors: headers.map(() => 1) };
  return { cards: new FitsHeader().with(cardsIn(headers[0]!, UNIT_KEYWORDS)), factors };
}
