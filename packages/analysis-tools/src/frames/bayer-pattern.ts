// What a header says of the colour mosaic of a one-shot colour camera.
import type { FitsHeader } from "../fits/header.ts";
import type { ImageRows } from "../fits/image.ts";
import type { Point } from "../geometry/transform.ts";

/** The colours of the first two pixels of the first two rows, as they are stored, such as `RGGB`. */
export type Cell = string;

const PATTERNS = ["BAYERPAT", "COLORTYP", "BAYERPTN", "CFAPAT"];
const OFFSETS = [
  ["XBAYROFF", "BAYOFFX", "XBAYOFF"],
  ["YBAYROFF", "BAYOFFY", "YBAYOFF"],
] as const;
export const BAYER_KEYWORDS: readonly string[] = [...PATTERNS, ...OFFSETS.flat()];

/** The cell that starts `x` columns and `y` rows further on. */
export function shiftCell(cell: Cell, { x, y }: Point): Cell {
  return [0, 1, 2, 3].map((at) => cell[at ^ (x & 1) ^ (2 * (y & 1))]).join("");
}

/** A header gives the pattern from the top row of the picture, and a file that is stored bottom-up ends with that row. */
function rowsFromTop(header: FitsHeader, height: number): number {
  return /^bottom/i.test(header.text("ROWORDER") ?? "") ? height - 1 : 0;
}

/** The cell of an image of so many rows, if it is a mosaic. */
export function cellOf({ header, height, planes }: Pick<ImageRows, "header" | "height" | "planes">): Cell | undefined {
  const patterns = PATTERNS.map(
    (keyword) =>
      header
        .text(keyword)
        ?.toUpperCase()
        .replace(/[^A-Z]|BAYER/g, "") ?? "",
  );
  const pattern = patterns.find((text) => /^(RGGB|BGGR|GRBG|GBRG)$/.test(text));
  if (!pattern || planes > 1) return undefined;
  const [x, y] = OFFSETS.map((keywords) => keywords.map((keyword) => header.number(keyword)).find(Boolean) ?? 0);
  return shiftCell(pattern, { x: x!, y: y! + rowsFromTop(header, height) });
}

/** The header for an image of so many rows that is stored with this cell, or that is no mosaic. */
export function withCell(header: FitsHeader, cell: Cell | undefined, height: number): FitsHeader {
  const rest = header.filter((keyword) => !BAYER_KEYWORDS.includes(keyword));
  return cell ? rest.with({ BAYERPAT: shiftCell(cell, { x: 0, y: rowsFromTop(header, height) }) }) : rest;
}

/** Whether an image has a plane for each of red, green and blue. Three planes along an axis such as time do not count. */
export function isColorCube({ header, planes }: Pick<ImageRows, "header" | "planes">): boolean {
  return (
    planes === 3 && /^(rgb|colou?rs?|bands?|channels?|planes?|pixels?|linear)?$/i.test(header.text("CTYPE3") ?? "")
  );
}
