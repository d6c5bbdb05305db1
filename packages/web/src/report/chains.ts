// Which quanta of several runs still count. A job that is run again adds a run with only the new work, so its report
// must take the rest from earlier runs, and leave out what has been replaced or withdrawn since.
import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import { findProvenance, ProvenanceQuantumGraphReader, type ProvenanceQuantumInfo } from "@skybutler/pipe-base";
import { ENDINGS, FINAL_PROVENANCE, RECORDED_PROVENANCE } from "@skybutler/pipe-base/internal";

export type Reader = ProvenanceQuantumGraphReader;
type Quantum = ProvenanceQuantumInfo;

/** A run as a chain shows it. If a TAGGED collection stands in its place, `shown` has the ids of that one's datasets. */
export interface ChainedRun {
  readonly reader: Reader;
  readonly shown?: ReadonlySet<string> | undefined;
}

/** The quanta that count, by run with the oldest first. Each is mapped to whether its inputs have been replaced since. */
export type CurrentQuanta = ReadonlyMap<Reader, ReadonlyMap<Quantum, boolean>>;

const isProvenance = ({ datasetType }: DatasetRef): boolean =>
  datasetType.name === RECORDED_PROVENANCE || datasetType.name === FINAL_PROVENANCE;

async function datasetsTagged(butler: Butler, name: string): Promise<DatasetRef[]> {
  const refs: DatasetRef[][] = [];
  for (const type of (await butler.registry.getCollectionSummary(name)).datasetTypes)
    refs.push(await butler.query().datasets(type, [name], { findFirst: false }).toArray());
  return refs.flat();
}

/**
 * Opens the provenance in each collection, and notes each reader in `opened` for the caller to close. A chain also
 * lists the runs that it read, as they were then, so each run belongs to the first collection that has it.
 */
export async function openChains(
  butler: Butler,
  collections: readonly string[],
  opened: Map<string, Reader>,
): Promise<ChainedRun[][]> {
  const chains: ChainedRun[][] = [];
  for (const collection of collections) {
    if (!(await butler.registry.findCollection(collection))) continue;
    const inRuns = await findProvenance(butler, [collection]);
    const chain: ChainedRun[] = [];
    for (const { name, type } of await butler.registry.flattenCollections([collection])) {
      const tagged = type === "TAGGED" ? await datasetsTagged(butler, name) : undefined;
      const taggedRuns = tagged?.filter(isProvenance).map(({ run }) => run);
      const refs = taggedRuns ? await findProvenance(butler, taggedRuns) : inRuns.filter(({ run }) => run === name);
      for (const ref of refs.filter(({ run }) => !opened.has(run))) {
        const reader = await ProvenanceQuantumGraphReader.open(await butler.openSource(ref));
        opened.set(ref.run, reader);
        chain.push({ reader, shown: tagged && new Set(tagged.map(({ id }) => id)) });
      }
    }
    chains.push(chain);
  }
  return chains;
}

export const inputsOf = ({ inputs }: Quantum): string[] => Object.values(inputs).flat();
export const outputsOf = ({ outputs }: Quantum): string[] => Object.values(outputs).flat();

/** Its other inputs are optional, and a task may have been given old ones that it then set aside. */
const requiredInputsOf = ({ pipelineNode, inputs }: Quantum): string[] =>
  [...pipelineNode.inputs.values()].flatMap((edge) =>
    edge.deferQueryConstraint ? [] : (inputs[edge.connectionName] ?? []),
  );

const hasSucceeded = ({ status }: Quantum): boolean => ENDINGS[status] === "succeeded";

/** The quanta whose results a search of their chain would not find. */
function hiddenQuanta(chains: readonly (readonly ChainedRun[])[]): Set<Quantum> {
  const hidden = new Set<Quantum>();
  for (const chain of chains) {
    const seen = new Set<string>();
    for (const { reader, shown } of chain) {
      for (const quantum of reader.graph.getQuanta()) {
        const key = `${quantum.taskLabel} ${quantum.dataId.key}`;
        const isUntagged =
          shown && outputsOf(quantum).some((id) => reader.graph.getDataset(id)?.produced && !shown.has(id));
        if (seen.has(key) || isUntagged) hidden.add(quantum);
        seen.add(key);
      }
    }
  }
  return hidden;
}

/** Of the datasets that the unsuccessful quanta of some runs were given, those that the repository no longer has. */
async function removedInputs(butler: Butler, readers: readonly Reader[]): Promise<string[]> {
  const given = readers.flatMap(({ graph }) =>
    graph
      .getQuanta()
      .flatMap((quantum) => (hasSucceeded(quantum) ? [] : requiredInputsOf(quantum)))
      .filter((id) => graph.getDataset(id)?.produced),
  );
  const held = new Set((given.length > 0 ? await butler.registry.getDatasets(new Set(given)) : []).map(({ id }) => id));
  return given.filter((id) => !held.has(id));
}

/**
 * The quanta of some chains that still count. With `butler`, an old failure is also forgotten once its input has been
 * removed from the repository.
 */
export async function currentQuanta(
  chains: readonly (readonly ChainedRun[])[],
  butler?: Butler,
): Promise<CurrentQuanta> {
  const readers = chains.flat().map(({ reader }) => reader);
  readers.sort((a, b) => Date.parse(a.header.timestamp) - Date.parse(b.header.timestamp));
  for (const reader of readers) await reader.readFullGraph();
  const hidden = hiddenQuanta(chains);
  const withdrawn = new Set([
    ...[...hidden].flatMap(outputsOf),
    ...(butler ? await removedInputs(butler, readers) : []),
  ]);
  const current = new Map<Reader, Map<Quantum, boolean>>();
  for (const reader of readers) {
    const own = new Map<Quantum, boolean>();
    for (const quantum of reader.graph.getQuanta()) {
      const isOutdated = withdrawn.size > 0 && requiredInputsOf(quantum).some((id) => withdrawn.has(id));
      if (isOutdated) for (const id of outputsOf(quantum)) withdrawn.add(id);
      if (!hidden.has(quantum) && (hasSucceeded(quantum) || !isOutdated)) own.set(quantum, isOutdated);
    }
    if (own.size > 0) current.set(reader, own);
  }
  return current;
}
