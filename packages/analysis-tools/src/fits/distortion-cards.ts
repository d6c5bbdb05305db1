// The cards of a WCS that describe a look-up table of distortion.
import type { FitsHeader } from "./header.ts";

/** A field of a record that is spread over several cards, such as the 1 of `DP1 = 'EXTVER: 1'`. */
export function recordField(header: FitsHeader, keyword: string, field: string): number | undefined {
  for (const card of header.cards) {
    const [name, value] = card.keyword === keyword ? String(card.value).split(":") : [];
    if (name?.trim().toUpperCase() === field) return Number(value);
  }
  return header.number(`${keyword}.${field}`);
}

/** The keyword of the record that goes with `CPDIS1` or `D2IMDIS1`. */
export function recordOf(keyword: string): string {
  return keyword.replace("CPDIS", "DP").replace("D2IMDIS", "D2IM");
}

/** Whether the first axis of the table on a card runs along the image's y. */
export function isTransposed(header: FitsHeader, keyword: string): boolean {
  if (keyword === "AXISCORR") return header.number(keyword) === 2;
  const axis = Number(keyword.at(-1));
  return (recordField(header, recordOf(keyword), `AXIS.${axis}`) ?? axis) !== axis;
}
