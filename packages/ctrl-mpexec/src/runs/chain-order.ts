import type { Butler, DatasetType } from "@skybutler/daf-butler";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { searchKey } from "./find-datasets.ts";

/** Every run has these of its own, so it makes no difference whose a chain shows. */
const BOOKKEEPING = /^(packages|run_provenance|skybutler_.*|.*_config)$/;

/**
 * Whether moving some runs to the head of a chain would change what it shows of datasets that a graph does not write.
 * An old run that is reused for one task may also hold results of another, which a later run has replaced.
 */
export async function hidesOtherResults(
  { registry }: Butler,
  graph: QuantumGraph,
  runs: readonly string[],
  chain: readonly string[],
): Promise<boolean> {
  let written: Set<string> | undefined;
  const keysIn = async (type: DatasetType, collections: readonly string[]): Promise<string[]> => {
    const refs = await registry.query().datasets(type, collections, { findFirst: false }).toArray();
    return refs.map(searchKey);
  };
  for (const [position, run] of runs.entries()) {
    const ahead = chain.includes(run) ? chain.slice(0, chain.indexOf(run)) : chain;
    const overtaken = ahead.filter((name) => !runs.slice(0, position).includes(name));
    if (overtaken.length === 0) continue;
    const summaries = await registry.getCollectionSummaries([run, ...overtaken]);
    for (const type of summaries.get(run)!.datasetTypes) {
      const holders = overtaken.filter((name) =>
        summaries.get(name)!.datasetTypes.some((own) => own.name === type.name),
      );
      if (holders.length === 0 || BOOKKEEPING.test(type.name)) continue;
      written ??= new Set(Array.from(graph.outputRefs(), searchKey));
      const others = new Set((await keysIn(type, holders)).filter((key) => !written!.has(key)));
      if (others.size > 0 && (await keysIn(type, [run])).some((key) => others.has(key))) return true;
    }
  }
  return false;
}
