// Writes the frames `first` up to `stop` of a time series with 200 stars, and with the first of them its calibrations.
// usage: node photometry-simulate.mjs FOLDER SIZE FIRST STOP
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SimulatedTelescope, writeFitsImage } from "../packages/analysis-tools/dist/index.js";

const [folder, ...numbers] = process.argv.slice(2);
const [size, first, stop] = numbers.map(Number);
const telescope = new SimulatedTelescope({ width: size, height: size, hotPixels: 200 });
const stars = [
  { x: size / 2, y: size / 2, flux: 3000 },
  ...telescope
    .scatterStars(210, { faintest: 40, brightest: 4000, apart: 20, margin: 40 })
    .filter(({ x, y }) => Math.hypot(x - size / 2, y - size / 2) > 30)
    .slice(0, 199),
];

/** @param {string} type @param {number} n @param {import("../packages/analysis-tools/dist/index.js").ExposureOptions} options */
function save(type, n, options) {
  const start = new Date(Date.parse("2025-01-10T21:00:00Z") + 70_000 * (type === "Light" ? n : n - 60));
  const header = {
    ...{ INSTRUME: "Camera", IMAGETYP: type, EXPTIME: options.seconds, FILTER: "V", "DATE-OBS": start.toISOString() },
    ...(type === "Light" && { OBJECT: "Field", RA: 97.6366, DEC: 29.6723, SITELAT: 28.3, SITELONG: -16.51 }),
  };
  writeFileSync(join(folder, `${type}-${n}.fits`), writeFitsImage(telescope.expose({ ...options, header })));
}

mkdirSync(folder, { recursive: true });
for (let n = 0; n < 5 && first === 0; n++) {
  save("Bias", n, { seconds: 0 });
  save("Dark", n, { seconds: 60 });
  save("Flat", n, { seconds: 2, sky: 20_000 });
}
for (let n = first; n < stop; n++) {
  const shift = [0.05 * n + Math.sin(1.7 * n), -0.03 * n + Math.sin(2.9 * n)];
  const transparency = 1 - 0.2 * Math.sin(n / 11) ** 2;
  save("Light", n, { seconds: 60, sky: 10, stars, shift, transparency, fwhm: 3.3 + 0.5 * Math.sin(n / 9) });
}
