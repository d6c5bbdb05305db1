import { provenanceSoFar } from "@skybutler/ctrl-mpexec/internal";
import type { Butler } from "@skybutler/daf-butler";
import { findProvenance, openProvenance, type ProvenanceQuantumGraphReader } from "@skybutler/pipe-base";
import type { CommandContext } from "../framework/index.ts";

/** The provenance of a run, or of the latest run of a chain, even if its command has not ended. Close it after use. */
export async function openRunProvenance(
  butler: Butler,
  collection: string,
  { log }: CommandContext,
): Promise<ProvenanceQuantumGraphReader> {
  const [stored] = await findProvenance(butler, [collection]);
  for (const { name, type } of await butler.registry.flattenCollections(collection)) {
    const reader = type === "RUN" ? await provenanceSoFar(butler, name) : undefined;
    if (reader) {
      log.warning(`The command that writes "${name}" is still going, or was killed. This is how far it has come.`);
      return reader;
    }
    if (name === stored?.run) break;
  }
  return openProvenance(butler, collection);
}
