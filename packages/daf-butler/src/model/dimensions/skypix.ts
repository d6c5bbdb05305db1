import { HealpixPixelization, HtmPixelization, type Pixelization } from "../../geometry/index.ts";
import type { DimensionElement } from "./element.ts";
import { DimensionConfigError } from "./errors.ts";

/** The grid behind a sky pixel dimension such as `htm7`. */
export function pixelizationOf({ name, skypix }: DimensionElement): Pixelization {
  if (skypix?.className.endsWith(".HtmPixelization")) return new HtmPixelization(skypix.level);
  if (skypix?.className.endsWith(".HealpixPixelization")) return new HealpixPixelization(skypix.level);
  throw new DimensionConfigError(`"${name}" is not a dimension of HTM or HEALPix pixels, the two grids that we know.`);
}
