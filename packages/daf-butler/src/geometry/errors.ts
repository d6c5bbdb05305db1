import { ButlerError } from "../support/errors.ts";

/** Coordinates, bytes or indexes that describe nothing on the sphere. */
export class GeometryError extends ButlerError {
  override readonly name = "GeometryError";
  readonly code = "INVALID_GEOMETRY";
}
