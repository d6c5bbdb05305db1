import type { Butler } from "../../api/butler.ts";
import type { ByteSource } from "../../storage/byte-source.ts";
import { asDirect } from "../repository/direct-butler.ts";

/** A repository as the files of a static site. It holds no credentials, and nothing from outside the datastores. */
export interface RepositorySnapshot {
  /** The paths of the datasets' files, relative to the copy's root. */
  readonly artifacts: readonly string[];
  /** How many more files the registry names, which lie outside the repository or are private. */
  readonly withheld: number;
  /**
   * `butler.yaml`, `gen3.sqlite3` or one of `artifacts`. Any other path gives `undefined`, as does a file that is
   * gone, or that is a link to a file outside the repository.
   */
  open(path: string): Promise<ByteSource | undefined>;
}

/**
 * Copies the registry as it is now, from SQLite or PostgreSQL, into a form that `Butler.open` reads from any static
 * host. The datasets' files are read only when they are asked for.
 *
 * @throws DatabaseError if the registry is too large for a browser.
 */
export async function snapshotRepository(butler: Butler): Promise<RepositorySnapshot> {
  return (await import("./snapshot.ts")).takeSnapshot(asDirect(butler));
}
