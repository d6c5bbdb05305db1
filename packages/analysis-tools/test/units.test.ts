import { expect, it } from "vitest";
import { FitsHeader } from "../src/fits/header.ts";
import { conversionFactor, squaredUnitOf, unitOf } from "../src/fits/units.ts";

const header = (BUNIT: string) => new FitsHeader().with({ BUNIT, BMAJ: 10 / 3600, BMIN: 5 / 3600 });
/** For pixels of 4 square arcseconds. */
const factor = (from: string, to: string) => conversionFactor(unitOf(header(from))!, unitOf(header(to))!, 4);

it.each([
  ["mJy/pixel", "Jy", 1e-3],
  ["Jy pix-1", "Jy/arcsec^2", 0.25],
  ["microJy per square arcsec", "uJy arcsec**-2", 1],
  ["MJY/SR", "Jy/arcsec2", 2.350443e-5],
  ["MJY/BEAM", "mJy/arcsec2", 1 / 56.6545],
  ["nanomaggies", "nJy", 3631],
  ["erg/s/cm2/Hz", "Jy", 1e23],
  ["10**(-20)*erg/s/cm**2/Angstrom", "1E-17 erg s-1 cm-2 AA-1", 1e-3],
  ["W/m^2-sr", "nW m-2 sr-1", 1e9],
  ["ELECTRONS/S", "e-/sec", 1],
  ["DN/min", "adu / s", 1 / 60],
  ["Data Value", "counts", 1],
  ["mK", "K", 1e-3],
  ["Rayleigh", "rayleigh", 1],
])("converts %s to %s", (from, to, expected) => {
  expect(factor(from, to)! / expected).toBeCloseTo(1, 5);
});

it.each([
  ["adu", "adu/s"],
  ["adu", "electron"],
  ["K", "Jy/beam"],
  ["Jy", "erg/s/cm2/A"],
  ["mag/arcsec2", "mag/sr"],
  ["Rayleigh", "constructor"],
])("does not convert %s to %s", (from, to) => {
  expect(factor(from, to)).toBeUndefined();
});

it("squares a unit for a variance", () => {
  expect(["adu/s", "1e-3 Jy/pixel", "unknown"].map((unit) => squaredUnitOf(header(unit)))).toEqual([
    "adu2 s-2",
    "0.000001 Jy2",
    undefined,
  ]);
});
