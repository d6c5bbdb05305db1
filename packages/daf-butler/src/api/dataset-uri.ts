import { type DatasetId, parseDatasetId } from "../model/datasets/dataset-id.ts";
import { InvalidArgumentError, urlWithoutSecrets } from "../support/errors.ts";

/** What a dataset's URI names. */
export interface ParsedDatasetUri {
  /** The repository: an alias, or in an `ivo` URI also a path or URL. */
  readonly label: string;
  readonly datasetId: DatasetId;
}

function partsOf(uri: string): [labels: string[], ids: string[]] {
  // URL would put the label in lower case, or refuse one with a space.
  const [, label, id] = /^butler:\/\/([^/?#]*)\/([^?#]*)/i.exec(uri) ?? [];
  if (label !== undefined) return [[label], [id!]];
  const query = new URLSearchParams(/^ivo:[^?#]*\?([^#]*)/i.exec(uri)?.[1]);
  return [query.getAll("repo"), query.getAll("id")];
}

/** Reads `ivo://PUBLISHER/PATH?repo=LABEL&id=UUID`, or the older `butler://LABEL/UUID`. */
export function parseDatasetUri(uri: string): ParsedDatasetUri {
  const [labels, ids] = partsOf(uri);
  const label = labels[0]?.trim();
  if (label && labels.length === 1 && ids.length === 1) return { label, datasetId: parseDatasetId(ids[0]!) };
  throw new InvalidArgumentError(
    `"${urlWithoutSecrets(uri)}" does not name one dataset. Write ivo://PUBLISHER/PATH?repo=LABEL&id=UUID or butler://LABEL/UUID.`,
  );
}
