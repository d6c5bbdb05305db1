import type { FitsImage } from "./image.ts";
import { maskHeader, varianceHeader } from "./plane-headers.ts";

/**
 * One plane of an image as an image of its own, or `null` if it has no such plane. A mask's `pixels` hold its flags
 * as floats, to be drawn, and its `mask` holds them exactly.
 */
export function componentOfImage(image: FitsImage, component: string): FitsImage | null {
  const { mask, variance, ...science } = image;
  const { header } = science;
  if (component === "variance")
    return variance ? { ...science, header: varianceHeader(header), pixels: variance } : null;
  if (component !== "mask") return science;
  return mask
    ? { ...science, header: maskHeader(header, mask.bits), pixels: new Float32Array(mask.pixels), mask }
    : null;
}
