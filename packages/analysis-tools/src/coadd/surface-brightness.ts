// A flux per pixel means one brightness only where all pixels cover the same area. On a wide map they do not.
import { readBox } from "../fits/cut-out.ts";
import { type ImageRows, rowsFromBoxes } from "../fits/image.ts";
import { surfaceUnitOf, unitOf } from "../fits/units.ts";
import type { Wcs } from "../wcs/wcs.ts";
import { ZERO_POINTS } from "./origin.ts";

/** Pixels whose areas differ by less than this share count as equal. */
const EVEN = 0.003;

/** Whether the image's own pixels, and those of the target that it falls on, all have their nominal areas. */
function hasEvenPixels({ width, height }: ImageRows, wcs: Wcs, target: Wcs): boolean {
  const shares = [0, 0.25, 0.5, 0.75, 1];
  return shares.every((u) =>
    shares.every((v) => {
      const [x, y] = [u * (width - 1), v * (height - 1)];
      const vector = wcs.pixelToVector(x, y);
      const there = vector && target.vectorToPixel(vector);
      const areas = [wcs.relativeAreaAt(x, y), there ? target.relativeAreaAt(there.x, there.y) : NaN];
      return !areas.some((area) => Math.abs(area - 1) > EVEN);
    }),
  );
}

/** The image with each pixel divided by its area in square arcseconds, raised to `power`. */
function perArea(image: ImageRows, wcs: Wcs, power: number): ImageRows {
  const nominal = wcs.pixelScale ** 2;
  const factorAt = (x: number, y: number): number => (nominal * wcs.relativeAreaAt(x, y)) ** -power;
  // The area changes slowly, so it is worked out about every half degree, and interpolated between.
  const step = Math.max(1, Math.min(64, Math.floor(1800 / wcs.pixelScale)));
  return rowsFromBoxes(image, async (box, into) => {
    const pixels = await readBox(image, box, into?.length === box.width * box.height ? into : undefined);
    for (let row = 0; row < box.height; row++) {
      for (let start = 0, left = factorAt(box.x, box.y + row); start < box.width; start += step) {
        const right = factorAt(box.x + start + step, box.y + row);
        for (let n = 0; n < Math.min(step, box.width - start); n++) {
          const between = left + ((right - left) * n) / step;
          pixels[row * box.width + start + n]! *= between || factorAt(box.x + start + n, box.y + row);
        }
        left = right;
      }
    }
    return pixels;
  });
}

/**
 * Gives a calibrated flux per pixel as one per square arcsecond, if its projection or the target's stretches the pixels.
 * Any other image is given back. A detector's counts are too, as flat-fielding has made its pixels all alike.
 */
export function withEvenUnit(image: ImageRows, wcs: Wcs, target: Wcs): ImageRows {
  const unit = unitOf(image.header);
  if (!unit?.isPerPixel || !unit.isPhysical || hasEvenPixels(image, wcs, target)) return image;
  const zeroPoints = Object.fromEntries(ZERO_POINTS.map((keyword) => [keyword, undefined]));
  return {
    ...perArea(image, wcs, 1),
    header: image.header.with({ BUNIT: surfaceUnitOf(unit, 1), ...zeroPoints }),
    mask: image.mask,
    variance: image.variance && perArea(image.variance, wcs, 2),
  };
}
