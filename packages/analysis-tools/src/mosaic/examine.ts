// Reading an image and its companions through once, to decide what each of them means. Damage is so found at once, and
// not halfway through a mosaic.
import { statedSaturation } from "../calibration/counts.ts";
import { LAG, sampledRows, spreadOnSky } from "../coadd/noise.ts";
import { readWindow } from "../coadd/window.ts";
import { readBox, viewPlane } from "../fits/cut-out.ts";
import { bitpixOf, type Hdu, isTiled } from "../fits/hdus.ts";
import type { ImageRows } from "../fits/image.ts";
import { conversionFactor, unitOf } from "../fits/units.ts";
import { UnusableFrameError } from "../frames/errors.ts";
import { hasData, stripsOf } from "../geometry/box.ts";
import { causeOf } from "../ingest/files.ts";
import { Scratch } from "../loops/index.ts";
import type { Companion } from "./companions.ts";
import type { FileOpener } from "./image-file.ts";
import { blankPadding, PaddingFinder } from "./padding.ts";
import { type FlagSource, hasNamedBits, openCompanion, prepareImage, type Recipe, toVariance } from "./prepare.ts";
import type { Role } from "./roles.ts";

/** Flat-fielding leaves the top of a saturated star a little uneven. */
const SATURATED_SHARE = 0.99;
/** The companions that can give a variance, best first. */
const NOISE_ROLES: readonly Role[] = ["variance", "sigma", "inverseVariance", "weight", "coverage"];
/** An image in which more pixels than this share are 0 holds counts, and its zeros are measurements. */
const COUNTED_ZEROS = 0.02;

/** The level that a header gives, or else the most that a camera's 8 or 16 bits can hold. */
function saturationOf({ header }: ImageRows, hdu: Hdu): number {
  const bitpix = bitpixOf(hdu.header, isTiled(hdu) ? "ZBITPIX" : "BITPIX");
  const isCamera = (bitpix === 8 || bitpix === 16) && (hdu.header.number("BSCALE") ?? 1) === 1;
  const most = isCamera ? (bitpix === 8 ? 255 : 32_767) + (hdu.header.number("BZERO") ?? 0) : Infinity;
  return Math.min(most, SATURATED_SHARE * statedSaturation(header));
}

function countFrom(pixels: Float32Array, level: number): number {
  let count = 0;
  for (let i = 0; i < pixels.length; i++) if (pixels[i]! >= level) count++;
  return count;
}

async function examinePixels(
  image: ImageRows,
  level: number,
): Promise<Pick<Recipe, "padding" | "saturation"> & { holdsCounts: boolean }> {
  const { width, height } = image;
  let [saturated, hasZeros] = [0, false];
  for (const box of stripsOf(image)) {
    using scratch = new Scratch();
    const pixels = await readBox(image, box, scratch.floats(width * box.height));
    hasZeros ||= pixels.includes(0);
    if (level < Infinity) saturated += countFrom(pixels, level);
  }
  const finder = new PaddingFinder(image);
  for (const box of hasZeros ? stripsOf(image) : []) {
    const pixels = await readBox(image, box);
    for (let row = 0; row < box.height; row++)
      finder.addRow(box.y + row, pixels.subarray(row * width, (row + 1) * width));
  }
  const padding = finder.finish();
  let isPadded = false;
  for (const box of hasZeros ? stripsOf(image) : [])
    isPadded ||= blankPadding(await readBox(image, box), box, padding) > 0;
  return {
    padding: isPadded ? padding : undefined,
    // A level that most of the sky reaches dates from before the image was scaled.
    saturation: saturated > 0 && saturated < (width * height) / 2 ? level : undefined,
    holdsCounts: finder.zeroShare > COUNTED_ZEROS,
  };
}

/** How many of a companion's values are 0, 1 and above 0, where the image has data. */
async function tally(
  image: ImageRows,
  companion: ImageRows,
  label: string,
): Promise<Record<"all" | "zeros" | "ones" | "positive", number>> {
  let [all, zeros, ones, positive] = [0, 0, 0, 0];
  for (const box of stripsOf(image)) {
    const pixels = await readBox(image, box);
    const values = await readBox(companion, box).catch((error: unknown) => {
      throw new UnusableFrameError(`Its ${label} is no use. ${causeOf(error)}`);
    });
    for (let i = 0; i < pixels.length; i++) {
      if (Number.isNaN(pixels[i])) continue;
      all++;
      if (values[i] === 0) zeros++;
      else if (values[i]! > 0) positive++;
      if (values[i] === 1) ones++;
    }
  }
  return { all, zeros, ones, positive };
}

/** What makes inverse weights into variances. Weights come on any scale, so it is measured on the image's own noise. */
async function weightFactor(image: ImageRows, weights: ImageRows): Promise<number> {
  const [deviates, sums]: [number[], number[]] = [[], []];
  for (const y of sampledRows(image)) {
    const box = { x: 0, y, width: image.width, height: 1 };
    const [{ pixels }, variance] = [await readWindow(image, box), toVariance(await readBox(weights, box), "weight", 1)];
    for (let x = LAG; x < image.width - LAG; x++) {
      // A second difference, since it is blind to the slope of a nebula.
      const bend = pixels[x - LAG]! - 2 * pixels[x]! + pixels[x + LAG]!;
      const deviate = bend / Math.sqrt(variance[x - LAG]! + 4 * variance[x]! + variance[x + LAG]!);
      if (!Number.isFinite(deviate)) continue;
      deviates.push(deviate);
      sums.push(pixels[x - LAG]! + pixels[x]! + pixels[x + LAG]!);
    }
  }
  const sigma = spreadOnSky(deviates, sums);
  // Weights that nearly predict the noise are true inverse variances, and know it better than this measurement.
  return sigma > 0 && Math.abs(sigma - 1) > 0.1 ? sigma ** 2 : 1;
}

/** Errors may be in another unit than their image. */
function sigmaFactor(image: ImageRows, errors: ImageRows): number {
  const [from, to] = [unitOf(errors.header), unitOf(image.header)];
  return ((from && to && from.isPerPixel === to.isPerPixel ? conversionFactor(from, to, 1) : undefined) ?? 1) ** 2;
}

/**
 * Works out how one plane of an HDU gets its mask and variance.
 * @throws {UnusableFrameError} if none of its pixels can be used.
 */
export async function examineImage(
  open: FileOpener,
  file: string,
  hdu: Hdu,
  plane: number,
  companions: readonly Companion[],
): Promise<Recipe> {
  const science = viewPlane((await open(file)).image(hdu.index), plane);
  // A mask that names its bits has said already which pixels are saturated.
  const isMasked = (await Promise.all(companions.map((companion) => hasNamedBits(open, companion)))).includes(true);
  const { holdsCounts, ...own } = await examinePixels(science, isMasked ? Infinity : saturationOf(science, hdu));
  const bare: Recipe = { file, hdu: hdu.index, plane, ...own, flags: [] };
  const unflagged = await prepareImage(open, bare);
  const flags: FlagSource[] = [];
  const noises: Companion[] = [];
  for (const from of companions) {
    const { all, zeros, ones, positive } = await tally(unflagged, await openCompanion(open, from, plane), from.label);
    if (from.role === "flags" || from.role === "mask") {
      // Some programs write 1 for the good pixels. A mask that would throw away most of its image is one of those.
      const marksGood =
        from.role === "mask" && ones + zeros === all && ones > 3 * zeros && !(await hasNamedBits(open, from));
      flags.push({ from, badAt: marksGood ? "zero" : "nonzero", isDoubtful: marksGood && zeros === 0 });
    } else if (from.role === "sigma" || from.role === "variance") {
      // Pipelines leave a plane of zeros or blanks where they have worked out no errors.
      if (positive === 0) continue;
      noises.push(from);
      if (zeros > 0 && !holdsCounts) flags.push({ from, badAt: "zero" });
    } else {
      noises.push(from);
      if (positive < all) flags.push({ from, badAt: "zero" });
    }
  }
  const flagged = await prepareImage(open, { ...bare, flags });
  const [from] = noises.sort((a, b) => NOISE_ROLES.indexOf(a.role) - NOISE_ROLES.indexOf(b.role));
  let factor = 1;
  if (from?.role === "sigma") factor = sigmaFactor(science, await openCompanion(open, from, plane));
  if (from?.role === "weight" || from?.role === "coverage")
    factor = await weightFactor(flagged, await openCompanion(open, from, plane));
  const recipe = { ...bare, flags, noise: from && { from, factor } };
  await requireData(unflagged, await prepareImage(open, recipe), companions);
  return recipe;
}

async function hasUsablePixel(image: ImageRows): Promise<boolean> {
  for (const box of stripsOf(image)) if (hasData((await readWindow(image, box)).pixels)) return true;
  return false;
}

async function requireData(unflagged: ImageRows, image: ImageRows, companions: readonly Companion[]): Promise<void> {
  if (await hasUsablePixel(image)) return;
  if (!(await hasUsablePixel(unflagged))) throw new UnusableFrameError("All its pixels are blank or 0.");
  throw new UnusableFrameError(
    `Every pixel is marked as bad by its ${companions.map(({ label }) => label).join(" or ")}.`,
  );
}
