// Distortions that are given as tables (Calabretta et al. 2004, as Hubble's files use it).
import { isTransposed } from "../fits/distortion-cards.ts";
import type { DistortionTable, FitsHeader } from "../fits/header.ts";
import type { Distortion } from "./distortion.ts";
import { WcsError } from "./errors.ts";

type Correction = (x: number, y: number) => number;

/** Bilinear between the table's nodes, and level beyond its edges. `u` and `v` are pixels counted from 0. */
function interpolate({ width, height, values, crpix, crval, cdelt }: DistortionTable, u: number, v: number): number {
  const column = Math.max(0, Math.min(width - 1, (u + 1 - crval[0]) / cdelt[0] + crpix[0] - 1));
  const row = Math.max(0, Math.min(height - 1, (v + 1 - crval[1]) / cdelt[1] + crpix[1] - 1));
  const [left, low] = [Math.floor(column), Math.floor(row)];
  const [right, high] = [Math.min(width - 1, left + 1), Math.min(height - 1, low + 1)];
  const along = (start: number): number =>
    values[start + left]! + (column - left) * (values[start + right]! - values[start + left]!);
  return along(low * width) + (row - low) * (along(high * width) - along(low * width));
}

function correctionOf(header: FitsHeader, keyword: string): Correction | undefined {
  const card = header.card(keyword);
  if (!card) return undefined;
  const { table } = card;
  if (!table && keyword !== "AXISCORR" && !/^lookup$/i.test(String(card.value)))
    throw new WcsError(`Its distortion ${keyword} is "${card.value}", which is not known. Plate-solve it again.`);
  if (!table) {
    throw new WcsError(
      `Its ${keyword} names a table of distortions that is not in the file. Use the file with all its extensions, or ` +
        "plate-solve it again.",
    );
  }
  if (table.cdelt.includes(0) || !table.values.every(Number.isFinite))
    throw new WcsError(`Its WCS is damaged: the table of ${keyword} has a step of 0 or a blank value.`);
  return isTransposed(header, keyword) ? (x, y) => interpolate(table, y, x) : (x, y) => interpolate(table, x, y);
}

function offsetsOf(across: Correction | undefined, up: Correction | undefined): Distortion | undefined {
  return across || up ? (x, y) => ({ x: across?.(x, y) ?? 0, y: up?.(x, y) ?? 0 }) : undefined;
}

/**
 * What the tables add to a pixel. Those of the `detector` act first. Those of the `optics` act on the result, beside SIP.
 * @throws {WcsError} if a table is missing, or the distortion is of another kind.
 */
export function lookupsOf(header: FitsHeader): Record<"detector" | "optics", Distortion | undefined> {
  for (const keyword of ["CQDIS1", "CQDIS2"].filter((name) => header.card(name)))
    throw new WcsError(
      `Its distortion ${keyword} is "${header.text(keyword)}", which is not known. Plate-solve it again.`,
    );
  const detector = (axis: number): Correction | undefined =>
    correctionOf(header, header.number("AXISCORR") === axis ? "AXISCORR" : `D2IMDIS${axis}`);
  return {
    detector: offsetsOf(detector(1), detector(2)),
    optics: offsetsOf(correctionOf(header, "CPDIS1"), correctionOf(header, "CPDIS2")),
  };
}
