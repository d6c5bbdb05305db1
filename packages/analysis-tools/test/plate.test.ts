import { expect, it } from "vitest";
import { cutOut, FitsHeader, rowsOf, Wcs } from "../src/index.ts";

// biome-ignore format: a table
const AMDX = [67.1550859799, 0.0431478884485, -292.43561918, -2.68934864702e-5, 1.9913342329e-5, -2.37011931379e-6, 1e-6,
  2.21426387429e-6, -8.12841581455e-8, 2.48169090021e-6, 2.77618933926e-8, 3e-8, 2e-12];
// biome-ignore format: a table
const AMDY = [67.1593591466, -0.0471363749174, 316.00496352, 2.8679815143e-5, -2.00968236347e-5, 2.27494393943e-5, -2e-6,
  2.19490090486e-6, -4.47136103219e-8, 2.41442388374e-6, -3.8e-8, 1e-8, -1e-12];
const PLATE = new FitsHeader().with({
  ...{ PLTRAH: 5, PLTRAM: 42, PLTRAS: 3.86, PLTDECSN: "-", PLTDECD: 0, PLTDECM: 59, PLTDECS: 54.4, EQUINOX: 2000 },
  ...{ PPO3: 177500, PPO6: 176400, XPIXELSZ: 15.0295, YPIXELSZ: 15, CNPIX1: 12766, CNPIX2: 20075 },
  ...Object.fromEntries(AMDX.map((value, i) => [`AMDX${i + 1}`, value])),
  ...Object.fromEntries(AMDY.map((value, i) => [`AMDY${i + 1}`, value])),
});
/** Pixels, and their places in ICRS as astropy gives them for that header. */
const PLACES = [
  [0, 0, 85.16824660522236, 1.41632981912692],
  [890, 40, 84.91871893953423, 1.427706908364822],
  [-9000, -15000, 87.6910806381604, -2.781585367613772],
] as const;

function expectPlaces(wcs: Wcs, left = 0, bottom = 0) {
  for (const [x, y, ra, dec] of PLACES)
    expect(wcs.skyToPixel(ra, dec)).toEqual({ x: expect.closeTo(x - left, 2), y: expect.closeTo(y - bottom, 2) });
}

const linearFit = (x: number) => {
  const { header } = Wcs.northUp({ ra: PLACES[0][2], dec: PLACES[0][3], centre: { x, y: 0 }, pixelScale: 1.008 });
  return new FitsHeader([...PLATE.cards, ...header.filter((keyword) => keyword !== "RADESYS").cards]);
};

it("reads the solution of a scanned plate, in preference to the linear fit beside it", async () => {
  expectPlaces(new Wcs(PLATE));
  expectPlaces(new Wcs(linearFit(1)));
  expectPlaces(new Wcs(PLATE).shifted(30, 4), 30, 4);
  const image = rowsOf({ header: linearFit(1), width: 40, height: 9, planes: 1, pixels: new Float32Array(360) });
  expectPlaces(new Wcs((await cutOut(image, { x: 30, y: 4, width: 2, height: 2 })).header), 30, 4);
});

it("refuses a plate solution that is incomplete, or that the standard cards contradict", () => {
  expect(() => new Wcs(PLATE.with({ PLTRAH: undefined }))).toThrow("lacks PLTRAH");
  expect(() => new Wcs(linearFit(-30))).toThrow("a standard WCS that differs from it");
});
