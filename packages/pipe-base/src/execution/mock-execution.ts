import { type Butler, DataIdMatch, DatasetRef, DatasetType, type Quantum } from "@skybutler/daf-butler";
import { getMockName } from "../model/mock-names.ts";
import type { TaskNode } from "../model/task-node.ts";

const mockName = ({ datasetType }: DatasetRef): string => getMockName(datasetType.composite.name);

/** The inputs that an earlier stand-in made, by id. */
export async function mockedInputs(quantum: Quantum, butler: Butler): Promise<Set<string>> {
  const ids = new Set<string>();
  for (const ref of quantum.inputRefs) {
    const type = await butler.registry.findDatasetType(mockName(ref));
    if (type && (await butler.registry.findDataset(type, ref.dataId, { collections: [ref.run] }))) ids.add(ref.id);
  }
  return ids;
}

/** In place of each output, stores a description of the quantum under the type `_mock_<name>`. */
export async function runStandIn(
  quantum: Quantum,
  task: TaskNode,
  butler: Butler,
  failCondition?: string,
): Promise<void> {
  if (failCondition && new DataIdMatch(failCondition).match(quantum.dataId)) {
    throw new Error(`The mock of "${task.label}" was told to fail on ${quantum.dataId}.`);
  }
  const inputs = quantum.inputRefs.map((ref) => ({ datasetType: ref.datasetType.name, dataId: ref.dataId.required }));
  for (const { datasetTypeName } of task.outputs.values()) {
    for (const ref of quantum.outputs.get(datasetTypeName) ?? []) {
      const { dimensions } = ref.datasetType;
      const datasetType = new DatasetType({ name: mockName(ref), dimensions, storageClass: "StructuredDataDict" });
      await butler.registerDatasetType(datasetType);
      const earlier = await butler.registry.findDataset(datasetType, ref.dataId, { collections: [ref.run] });
      if (earlier) await butler.pruneDatasets([earlier], { unstore: true, purge: true });
      const value = { task: task.label, dataId: quantum.dataId.required, inputs };
      await butler.put(value, new DatasetRef({ datasetType, dataId: ref.dataId, run: ref.run }));
    }
  }
}
