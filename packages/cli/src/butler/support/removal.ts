import { type CollectionInfo, isButlerError, type Registry } from "@skybutler/daf-butler";
import type { CommandContext } from "../../framework/index.ts";
import { byName } from "./collection-tables.ts";

/** A collection that a removal command found. */
export interface Candidate extends CollectionInfo {
  /** The chains that list it. */
  readonly parents: readonly string[];
}

/** The collections that a name or glob matches. What is gone already needs no removing, so that is only a warning. */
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
  const parents = new Map<string, string[]>(found.map(({ name }) => [name, []]));
  for (const { name, children } of (await registry.queryCollections("*", { types: ["CHAINED"] })).sort(byName)) {
    for (const child of children) parents.get(child)?.push(name);
  }
  return found.sort(byName).map((collection) => ({ ...collection, parents: parents.get(collection.name)! }));
}
