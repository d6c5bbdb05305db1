// The file of one frame's photometry: a FITS image with a column for each star, and a row for each quantity. A series
// has thousands of these, and they are read ten times as quickly as the same numbers in JSON.
import type { ByteSource } from "@skybutler/daf-butler";
import { FitsHeader } from "../fits/header.ts";
import { openFitsImage } from "../fits/read.ts";
import { writeFitsImage } from "../fits/write.ts";
import type { StarFluxes } from "./measure-frame.ts";

const LAYOUT = "Rows: x, y, sky, peak; then flux, error and flags for each RADIUSn.";

export function writeFluxes(fluxes: StarFluxes): Uint8Array {
  if (fluxes.problem !== undefined) {
    const header = new FitsHeader().with({ PROBLEM: fluxes.problem });
    return writeFitsImage({ header, width: 1, height: 1, planes: 1, pixels: Float32Array.of(NaN) });
  }
  const { x, y, sky, peak, apertures, annulus, conditions } = fluxes;
  const { site, pointing } = conditions;
  const header = new FitsHeader().with({
    ...{ COMMENT: LAYOUT, FWHM: conditions.fwhm, ROTATION: conditions.rotation, AIRMASS: conditions.airmass },
    ...{ SITELAT: site?.[0], SITELONG: site?.[1], RA: pointing?.[0], DEC: pointing?.[1] },
    ...{ STARTSRC: conditions.startSource, SKYINNER: annulus[0], SKYOUTER: annulus[1] },
    ...Object.fromEntries(apertures.map(({ radius }, k) => [`RADIUS${k + 1}`, radius])),
  });
  const rows = [x, y, sky, peak, ...apertures.flatMap(({ flux, error, flags }) => [flux, error, flags])];
  const pixels = new Float32Array(rows.length * x.length);
  for (const [n, row] of rows.entries()) pixels.set(row, n * x.length);
  return writeFitsImage({ header, width: x.length, height: rows.length, planes: 1, pixels });
}

export async function readFluxes(source: ByteSource): Promise<StarFluxes> {
  const { header, width, height, read } = await openFitsImage(source);
  const pixels = await read(0, height);
  const problem = header.text("PROBLEM");
  if (problem !== undefined) return { problem };
  const row = (n: number): Float32Array => pixels.subarray(n * width, (n + 1) * width);
  const pair = (first: string, second: string): [number, number] | undefined =>
    header.card(first) && [header.number(first)!, header.number(second)!];
  return {
    conditions: {
      ...{ fwhm: header.number("FWHM")!, rotation: header.number("ROTATION")!, airmass: header.number("AIRMASS") },
      ...{ site: pair("SITELAT", "SITELONG"), pointing: pair("RA", "DEC"), startSource: header.text("STARTSRC") },
    },
    ...{ annulus: pair("SKYINNER", "SKYOUTER")!, x: row(0), y: row(1), sky: row(2), peak: row(3) },
    apertures: Array.from({ length: (height - 4) / 3 }, (_, k) => ({
      radius: header.number(`RADIUS${k + 1}`)!,
      flux: row(4 + 3 * k),
      error: row(5 + 3 * k),
      flags: new Uint8Array(row(6 + 3 * k)),
    })),
  };
}
