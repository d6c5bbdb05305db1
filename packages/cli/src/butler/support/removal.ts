import { type CollectionInfo, isButlerError, type Registry } from "@skybutler/daf-butler";
import type { CommandContext } from "../../framework/index.ts";
import { byName, parentLister } from "./collection-tables.ts";

/** A collection that a removal command found. */
export interface Candidate extends CollectionInfo {
  /** The chains that list it. */
  readonly parents: readonly string[];
}

/** The collections that a name or glob matches. A missing collection needs no removing, so it only gives a warning. */
export async function findCandidates(
  registry: Registry,
  pattern: string,
  { log }: CommandContext,
): Promise<Candidate[]> {
  const found = await registry.queryCollections(pattern).catch((error: unknown) => {
    if (!isButlerError(error, "MISSING_COLLECTION")) throw error;
    log.warning(error.message);
    return [];
  });
  const parentsOf = parentLister(await registry.queryCollections("*", { types: ["CHAINED"] }));
  return found.sort(byName).map((collection) => ({ ...collection, parents: parentsOf(collection.name) }));
}
