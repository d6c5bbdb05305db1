// How files come into a repository and leave it.

import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { Formatter } from "../model/storage-classes/formatter.ts";

export const TRANSFER_MODES = [
  "auto",
  "copy",
  "move",
  "link",
  "hardlink",
  "symlink",
  "relsymlink",
  "direct",
  "split",
  "none",
] as const;

/**
 * How a file gets to its new place.
 *
 * - `copy`, `move`, `hardlink`, `symlink`, `relsymlink`: as named. `link` is a hard link, or else a symbolic one.
 * - `auto`: a copy, which is a clone where the file system can make one. A file that already lies at the very path
 *   that it would be given stays there.
 * - `direct`: it stays outside, is recorded by its absolute path, and is never deleted.
 * - `none`: it is inside the datastore already. `split` is `none` for those that are, and `direct` for the others.
 */
export type TransferMode = (typeof TRANSFER_MODES)[number];

export interface ProgressOptions {
  /** Called after each file has been dealt with. */
  readonly onProgress?: ((done: number, total: number) => void) | undefined;
}

/** A file that exists already, and the dataset or datasets that it is. */
export interface FileDataset {
  /** A path or URL. A relative path starts from the working folder or, failing that, from the datastore's root. */
  readonly path: string;
  readonly refs: DatasetRef | readonly DatasetRef[];
  /** What reads the file, if not the usual formatter of its dataset type. It may be the name of a Python class. */
  readonly formatter?: string | Formatter | undefined;
  /** The format's extension, such as `.fits`, for a file whose own name does not show it. The stored copy gets it. */
  readonly extension?: string | undefined;
}

export interface IngestOptions extends ProgressOptions {
  /** `auto` unless given. */
  readonly transfer?: TransferMode | undefined;
  /** Record each file's size, and its checksum if the repository keeps them, so that damage shows. True unless given. */
  readonly recordValidationInfo?: boolean | undefined;
  /** Pass over a file whose dataset, going by its id, is stored already, instead of failing. */
  readonly skipExisting?: boolean | undefined;
}

export interface IngestZipOptions {
  /** How the archive gets into the datastore; `auto` unless given. */
  readonly transfer?: TransferMode | undefined;
  /** Also insert the dimension records that the archive holds. */
  readonly transferDimensions?: boolean | undefined;
  /** Register the dataset types that are new. True unless given. */
  readonly registerDatasetTypes?: boolean | undefined;
  /** Pass over datasets that are stored already, instead of failing. */
  readonly skipExisting?: boolean | undefined;
  /** Make every check, and change nothing. */
  readonly dryRun?: boolean | undefined;
}

export interface TransferOptions extends ProgressOptions {
  /** `auto`, the default, copies. With `split`, a file that the source knows by its absolute path stays where it is. */
  readonly transfer?: TransferMode | undefined;
  /** Pass over datasets that the source has not stored, instead of failing. True unless given. */
  readonly skipMissing?: boolean | undefined;
  readonly registerDatasetTypes?: boolean | undefined;
  /** Also bring the dimension records that the datasets need. Those that are here already are kept. */
  readonly transferDimensions?: boolean | undefined;
  /** Make every check, and change nothing. */
  readonly dryRun?: boolean | undefined;
}

export interface RetrieveOptions extends ProgressOptions {
  /** `auto`, the default, copies, so that nothing done to the result can harm the repository. */
  readonly transfer?: TransferMode | undefined;
  /** Keep the folders that the files have in the datastore. True unless given. */
  readonly preservePath?: boolean | undefined;
  readonly overwrite?: boolean | undefined;
  /** Names the files instead, as in `stack-{group}-{band}.fits`. Without an extension, each keeps its own. */
  readonly template?: string | undefined;
  /** Also write `_butler_zip_index.json`, which tells what each file is. True unless there is a template. */
  readonly writeIndex?: boolean | undefined;
}
