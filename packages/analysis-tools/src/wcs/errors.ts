import { ButlerError } from "@skybutler/daf-butler";

/** A header with no celestial coordinates, with damaged ones, or with a kind that we do not know. */
export class WcsError extends ButlerError {
  override readonly name = "WcsError";
  readonly code = "BAD_WCS";
}
