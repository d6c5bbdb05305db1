// Warps and coadds are pieces of one tract's grid. Each notes where it lies in LTV1 and LTV2, as IRAF does.

import { readBox } from "../fits/cut-out.ts";
import type { FitsHeader } from "../fits/header.ts";
import { type FitsImageInfo, type ImageRows, rowsFromBoxes } from "../fits/image.ts";
import { MASK, MASK_BITS } from "../fits/mask.ts";
import { varianceHeader } from "../fits/plane-headers.ts";
import { boxOf, copyOverlap, intersectBoxes, type PixelBox, relativeTo, uniteBoxes } from "../geometry/box.ts";
import { Scratch } from "../loops/index.ts";

/** The pixels of its tract that a piece holds. */
export function placeOf(piece: FitsImageInfo): PixelBox {
  return boxOf(piece, { x: 0 - (piece.header.number("LTV1") ?? 0), y: 0 - (piece.header.number("LTV2") ?? 0) });
}

/** A piece's header, changed to that of another box of the tract. */
export function movedTo(header: FitsHeader, { x, y }: PixelBox): FitsHeader {
  const reference = (axis: number): number => (header.number(`CRPIX${axis}`) ?? 0) - (header.number(`LTV${axis}`) ?? 0);
  return header.with({
    CRPIX1: reference(1) - x,
    CRPIX2: reference(2) - y,
    LTV1: [0 - x, "its offset within the tract"],
    LTV2: 0 - y,
  });
}

/** The flags of a box of the tract, from pieces whose masks have our own bits. */
export async function readPieceFlags(pieces: readonly ImageRows[], box: PixelBox): Promise<Uint8Array> {
  const out = new Uint8Array(box.width * box.height).fill(MASK.NO_DATA);
  for (const piece of pieces) {
    const shared = intersectBoxes(placeOf(piece), box);
    if (shared) copyOverlap(await piece.mask!.read(relativeTo(shared, placeOf(piece))), shared, out, box);
  }
  return out;
}

/** A box of the tract from pieces that do not overlap, with NaN where there is none. */
export async function readPieces(
  pieces: readonly ImageRows[],
  box: PixelBox,
  out: Float32Array = new Float32Array(box.width * box.height),
): Promise<Float32Array> {
  out.fill(NaN);
  for (const piece of pieces) {
    const shared = intersectBoxes(placeOf(piece), box);
    if (!shared) continue;
    const [own, size] = [relativeTo(shared, placeOf(piece)), shared.width * shared.height];
    if (size === out.length) return readBox(piece, own, out);
    using scratch = new Scratch();
    copyOverlap(await readBox(piece, own, scratch.floats(size)), shared, out, box);
  }
  return out;
}

/** The coadds of some patches of a tract as one image, which reads from them on demand. It has the planes that all have. */
export function joinPieces(pieces: readonly ImageRows[]): ImageRows {
  const whole = uniteBoxes(pieces.map(placeOf));
  const inTract = (box: PixelBox): PixelBox => boxOf(box, { x: whole.x + box.x, y: whole.y + box.y });
  const joined = (parts: readonly ImageRows[], header: FitsHeader): ImageRows =>
    rowsFromBoxes({ ...whole, header }, (box, into) => readPieces(parts, inTract(box), into));
  const header = movedTo(pieces[0]!.header, whole);
  const variances = pieces.flatMap(({ variance, header }) => (variance ? [{ ...variance, header }] : []));
  return {
    ...joined(pieces, header),
    mask: pieces.every(({ mask }) => mask)
      ? { bits: MASK_BITS, bytes: 1, read: (box) => readPieceFlags(pieces, inTract(box)) }
      : undefined,
    variance: variances.length === pieces.length ? joined(variances, varianceHeader(header)) : undefined,
  };
}
