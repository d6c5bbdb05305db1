import { ButlerError } from "@skybutler/daf-butler";

/** A file that is not FITS, is damaged, exceeds a limit, or uses a feature that we do not read. */
export class FitsError extends ButlerError {
  override readonly name = "FitsError";
  readonly code = "BAD_FITS";
}

/** Sizes past which a FITS file is refused. All are far above real use. */
export const FITS_LIMITS = {
  headerCards: 100_000,
  hdus: 10_000,
  /** Of one image, all planes together. */
  pixels: 2 ** 29,
  /** Of a gzipped file, once unpacked. */
  unpackedBytes: 2 ** 31,
} as const;
