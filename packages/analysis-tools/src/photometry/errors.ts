import { ButlerError } from "@skybutler/daf-butler";
import type { LeftOutPoint } from "./series.ts";

/** Why a star has no light curve, or a stack no magnitudes. */
export type PhotometryProblem =
  "no stack" | "no WCS" | "off the frames" | "no star" | "saturated" | "no comparison" | "no frames" | "reference";

/** A light curve or a zero point cannot be made from these frames. The message says why, and what to try. */
export class PhotometryError extends ButlerError {
  override readonly name = "PhotometryError";
  readonly code = "PHOTOMETRY";
  readonly problem: PhotometryProblem;
  /** The frames that could not be used, each with its cause. */
  readonly leftOut: readonly LeftOutPoint[];

  constructor(problem: PhotometryProblem, message: string, leftOut: readonly LeftOutPoint[] = []) {
    super(message);
    this.problem = problem;
    this.leftOut = leftOut;
  }
}
