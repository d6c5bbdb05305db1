// Rubin's images are parts of a larger grid, their parent, and count their pixels from its corner.
import { InvalidArgumentError, type ReadParameters, StorageClassError } from "@skybutler/daf-butler";
import type { FitsHeader } from "../fits/header.ts";
import type { FitsImage } from "../fits/image.ts";
import { shiftWcs } from "../fits/shift-wcs.ts";
import { boxOf, copyOverlap, type PixelBox, relativeTo, type Values } from "../geometry/box.ts";
import type { Point } from "../geometry/transform.ts";

/** A `FitsImage` that knows where it lies in its parent, as each of Rubin's images does. */
export interface ParentImage extends FitsImage {
  /** The parent's coordinates of the first pixel. */
  readonly xy0: Point;
  /** The pixels as doubles. It is there only if `pixels` had to round some, such as integers beyond 2^24. */
  readonly exactPixels?: Float64Array | undefined;
}

/** The stack stores an image's origin as an alternative WCS, `A`, whose reference pixel is the first. */
function hasOrigin(header: FitsHeader): boolean {
  return [1, 2].every((axis) => header.number(`CRPIX${axis}A`) === 1 && header.card(`CRVAL${axis}A`));
}

export function originOf(header: FitsHeader): Point {
  const along = (axis: number): number => (hasOrigin(header) ? Math.round(header.number(`CRVAL${axis}A`) ?? 0) : 0);
  return { x: along(1), y: along(2) };
}

function isPixelBox(value: unknown): value is PixelBox {
  const { x, y, width, height } = (value ?? {}) as PixelBox;
  return [x, y, width, height].every(Number.isSafeInteger) && width > 0 && height > 0;
}

const describeBox = ({ x, y, width, height }: PixelBox): string => `${width} x ${height} pixels from (${x}, ${y})`;

/** The box, in the parent's pixels, that the read parameters ask of an image which fills `whole`. */
export function requestedBox(whole: PixelBox, { bbox, origin = "PARENT", ...others }: ReadParameters): PixelBox {
  const [other] = Object.entries(others).find(([, value]) => value !== undefined) ?? [];
  if (other) throw new StorageClassError(`The read parameter "${other}" is not implemented here. Use "bbox".`);
  if (origin !== "PARENT" && origin !== "LOCAL")
    throw new InvalidArgumentError(`The parameter "origin" is "PARENT" or "LOCAL", not "${origin}".`);
  if (bbox === undefined) return whole;
  if (!isPixelBox(bbox))
    throw new InvalidArgumentError('The parameter "bbox" is { x, y, width, height }, in whole pixels, and not empty.');
  const box = boxOf(bbox, origin === "LOCAL" ? { x: whole.x + bbox.x, y: whole.y + bbox.y } : bbox);
  const { x, y, width, height } = relativeTo(box, whole);
  if (x >= 0 && y >= 0 && x + width <= whole.width && y + height <= whole.height) return box;
  throw new InvalidArgumentError(
    `The bbox, ${describeBox(box)}, does not lie inside the image, which is ${describeBox(whole)}. Both are in the ` +
      `parent's pixels; to count from the image's own corner, add the parameter origin: "LOCAL".`,
  );
}

/** What the read parameters ask of an image that is already in memory. */
export function cropImage(image: ParentImage, parameters: ReadParameters): ParentImage {
  const box = requestedBox(boxOf(image, image.xy0), parameters);
  const part = relativeTo(box, image.xy0);
  const { width, height } = part;
  const crop = <Pixels extends Values>(pixels: Pixels): Pixels =>
    copyOverlap(pixels, boxOf(image), pixels.slice(0, width * height) as Pixels, part);
  return {
    header: shiftWcs(image.header, part),
    width,
    height,
    planes: 1,
    xy0: { x: box.x, y: box.y },
    pixels: crop(image.pixels),
    ...(image.exactPixels && { exactPixels: crop(image.exactPixels) }),
    ...(image.mask && { mask: { bits: image.mask.bits, pixels: crop(image.mask.pixels) } }),
  };
}
