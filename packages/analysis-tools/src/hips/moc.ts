// The Multi-Order Coverage map of a HiPS (IVOA MOC 2.0), in the NUNIQ packing that every reader knows.
import { RangeSet } from "@skybutler/daf-butler/geometry";
import { padded } from "../fits/cards.ts";
import { FitsHeader } from "../fits/header.ts";
import { headerBytes } from "../fits/write.ts";
import { hasData } from "../geometry/box.ts";
import { blockOf } from "./tiles.ts";

/** How many orders finer than the deepest tiles the map is. */
export const MOC_LEVELS = 3;

/** The pixels within a tile, `MOC_LEVELS` orders deeper, that hold any data. */
export function cellsWithData(pixels: Float32Array, index: number, width: number): RangeSet {
  const cells = Array.from({ length: 4 ** MOC_LEVELS }, (_, within) => index * 4 ** MOC_LEVELS + within);
  return new RangeSet(
    cells.filter((cell) => {
      const { x, y, width: side } = blockOf(cell, MOC_LEVELS, width / 2 ** MOC_LEVELS);
      for (let row = y; row < y + side; row++)
        if (hasData(pixels.subarray(row * width + x, row * width + x + side))) return true;
      return false;
    }),
  );
}

/** The file `Moc.fits` for pixels of an order. Four siblings are given as their parent. */
export function mocBytes(cells: RangeSet, order: number): Uint8Array {
  const packed: number[] = [];
  for (const [begin, end] of cells) {
    for (let at = begin; at < end; ) {
      let levels = 0;
      while (levels < order && at % 4 ** (levels + 1) === 0 && at + 4 ** (levels + 1) <= end) levels++;
      packed.push(4 * 4 ** (order - levels) + at / 4 ** levels);
      at += 4 ** levels;
    }
  }
  const data = Buffer.alloc(padded(8 * packed.length));
  for (const [row, value] of packed.sort((a, b) => a - b).entries()) data.writeBigInt64BE(BigInt(value), 8 * row);
  const primary = new FitsHeader().with({ SIMPLE: true, BITPIX: 8, NAXIS: 0, EXTEND: true });
  const layout = { XTENSION: "BINTABLE", BITPIX: 8, NAXIS: 2, NAXIS1: 8, NAXIS2: packed.length, PCOUNT: 0, GCOUNT: 1 };
  const table = new FitsHeader().with({
    ...layout,
    TFIELDS: 1,
    TTYPE1: "UNIQ",
    TFORM1: "1K",
    MOCVERS: "2.0",
    MOCDIM: "SPACE",
    PIXTYPE: "HEALPIX",
    ORDERING: "NUNIQ",
    COORDSYS: "C",
    MOCORD_S: order,
    MOCORDER: order,
    MOCTOOL: "Skybutler",
  });
  return Buffer.concat([headerBytes(primary.cards), headerBytes(table.cards), data]);
}
