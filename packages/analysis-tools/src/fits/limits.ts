import { unpackedLimit } from "@skybutler/daf-butler";
import { FitsError } from "./errors.ts";

/** Sizes past which a FITS file is refused. All are far above real use. */
export const FITS_LIMITS = {
  headerCards: 100_000,
  /** Of all headers together, where each extension counts the primary header's too, since it inherits them. */
  fileCards: 1_000_000,
  hdus: 10_000,
  /** Of one image, all planes together. */
  pixels: 2 ** 29,
  /** Of all look-up tables of distortion in a file. */
  distortionBytes: 2 ** 26,
  tableColumns: 999,
  cellAxes: 99,
} as const;

/** Refuses what would grow from `stored` bytes to far more in memory. `subject` starts the message. */
export function checkGrowth(stored: number, grown: number, subject: string, advice: string): void {
  const limit = unpackedLimit(stored);
  if (grown <= limit) return;
  const allowed = `${Math.floor(limit / 2 ** 20)} MiB for ${stored.toLocaleString("en")} stored bytes`;
  throw new FitsError(`${subject} more than the limit of ${allowed}. ${advice}`);
}
