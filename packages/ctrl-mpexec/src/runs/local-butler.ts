// Copies what a graph needs into another repository, so that it can be run there.

import { Butler, type DatasetRef } from "@skybutler/daf-butler";
import { checkOptions, groupBy } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { searchKey } from "./find-datasets.ts";

export interface LocalButlerOptions {
  /** Register the dataset types of the inputs. True unless given. */
  readonly registerDatasetTypes?: boolean | undefined;
  /** Copy the dimension records of the inputs and the outputs. True unless given. */
  readonly transferDimensions?: boolean | undefined;
}

/** The chain that the graph's run is written to, if there is one. */
async function outputChain(source: Butler, { header }: QuantumGraph): Promise<string | undefined> {
  if (header.output) return header.output;
  const first = source.collections[0] && (await source.registry.findCollection(source.collections[0]));
  return first && first.children[0] === header.outputRun ? first.name : undefined;
}

/** A tagged collection holds one dataset for each data ID, so calibrations of several periods are left out of it. */
function unrivalled(refs: readonly DatasetRef[]): DatasetRef[] {
  return [...groupBy(refs, searchKey).values()].flatMap((group) => (group.length === 1 ? group : []));
}

/**
 * Opens the repository at `root`, which is made if need be, and copies the graph's inputs into it. The output chain
 * there holds the output run and then `CHAIN/inputs`, a tagged collection of those inputs.
 */
export async function localButlerFor(
  graph: QuantumGraph,
  source: Butler,
  root: string,
  options: LocalButlerOptions,
): Promise<Butler> {
  checkOptions("useLocalButler", options, { registerDatasetTypes: true, transferDimensions: true });
  const { registerDatasetTypes = true, transferDimensions = true } = options;
  const [run, chain] = [graph.header.outputRun, await outputChain(source, graph)];
  const inputs = [...graph.overallInputRefs()];
  // The repository stays open for as long as the clone does.
  await using local = (await Butler.exists(root))
    ? await Butler.open(root, { writeable: true })
    : await Butler.create(root, { dimensionConfig: source.dimensions });
  await local.transaction(async ({ registry }) => {
    if (transferDimensions) {
      const quanta = Array.from(graph, ({ dataId }) => dataId);
      await local.transferDimensionRecordsFrom(source, [...inputs, ...graph.outputRefs(), ...quanta]);
    }
    const copied = await local.transferFrom(source, inputs, { registerDatasetTypes });
    await registry.registerRun(run);
    if (chain === undefined) return;
    const tagged = `${chain}/inputs`;
    await registry.registerCollection(tagged, "TAGGED");
    await registry.associate(tagged, unrivalled(copied));
    await registry.registerCollection(chain, "CHAINED");
    // Earlier runs in the chain stay in it.
    await registry.setCollectionChain(chain, [tagged], { mode: "extend" });
    await registry.setCollectionChain(chain, [run], { mode: "prepend" });
  });
  // Records that the graph has from its own repository would send the quanta back there.
  await graph.attachDatastoreRecords(local);
  return await local.clone({ collections: chain ?? run, run, dataId: source.defaultDataId });
}
