import { ButlerError } from "@skybutler/daf-butler";

/** No run of the collections has stored its provenance. */
export class MissingProvenanceError extends ButlerError {
  override readonly name = "MissingProvenanceError";
  readonly code = "MISSING_PROVENANCE";
}
