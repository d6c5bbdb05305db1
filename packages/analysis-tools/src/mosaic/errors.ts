import { ButlerError } from "@skybutler/daf-butler";
import type { LeftOutFile } from "../ingest/files.ts";

/** None of the files that were given for a mosaic can be used. `leftOut` says why, for each of them. */
export class NoUsableImageError extends ButlerError {
  override readonly name = "NoUsableImageError";
  readonly code = "NO_USABLE_IMAGE";
  readonly leftOut: readonly LeftOutFile[];

  constructor(locations: readonly string[], leftOut: readonly LeftOutFile[]) {
    super(`There is no usable image in ${locations.join(", ")}. A mosaic needs FITS images with a celestial WCS.`);
    this.leftOut = leftOut;
  }
}
