import type { Butler, DatasetRef, Quantum } from "@skybutler/daf-butler";
import { urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { type CommandContext, UsageError } from "../framework/index.ts";

function* refLines(quantum: Quantum, side: "inputs" | "outputs"): Generator<string> {
  yield `    ${side}:`;
  for (const [name, refs] of quantum[side]) {
    yield refs[0] ? `      ${refs[0].datasetType}:` : `      ${name}: []`;
    for (const { datasetType, dataId, run, id } of refs) {
      yield `        - ${datasetType.name}@${dataId} [sc=${datasetType.storageClass}] (run=${run} id=${id})`;
      for (const { datasetId, datastore, path, fileSize } of quantum.datastoreRecords) {
        if (datasetId === id) yield `          stored in ${datastore}: ${urlWithoutSecrets(path)} (${fileSize} bytes)`;
      }
    }
  }
}

function showQuanta(graph: QuantumGraph, { print }: CommandContext): void {
  for (const task of graph.iterTaskGraph()) {
    print(`${task.label} (${task.taskClassName})`);
    for (const { nodeId, dataId, quantum } of graph.getNodesForTask(task)) {
      print(
        [`  Quantum ${nodeId} dataId=${dataId}:`, ...refLines(quantum, "inputs"), ...refLines(quantum, "outputs")].join(
          "\n",
        ),
      );
    }
  }
}

function showWorkflow(graph: QuantumGraph, { print }: CommandContext): void {
  for (const { index, nodeId, taskNode } of graph) {
    print(`Quantum ${nodeId}: ${taskNode.taskClassName}`);
    for (const parent of graph.predecessors(index))
      print(`Parent Quantum ${graph.node(parent).nodeId} - Child Quantum ${nodeId}`);
  }
}

const QUANTA_PER_QUERY = 1000;

async function showUris(graph: QuantumGraph, { print }: CommandContext, butler: Butler): Promise<void> {
  const nodes = [...graph];
  for (let start = 0; start < nodes.length; start += QUANTA_PER_QUERY) {
    const batch = nodes.slice(start, start + QUANTA_PER_QUERY).map((node) => ({ node, quantum: node.quantum }));
    const refs = batch.flatMap(({ quantum }) => [...quantum.inputRefs, ...quantum.outputRefs]);
    const found = new Map(
      Array.from(await butler.getManyUris(refs, { predict: true }), ([ref, uris]) => [ref.id, uris]),
    );
    const linesOf = (ref: DatasetRef): string[] => {
      const { primary, components } = found.get(ref.id)!;
      if (primary !== undefined) return [`    ${urlWithoutSecrets(primary)}`];
      return [
        "    (disassembled artifact)",
        ...Object.entries(components).map(([name, uri]) => `        ${name}: ${urlWithoutSecrets(uri)}`),
      ];
    };
    for (const { node, quantum } of batch) {
      const [inputs, outputs] = [quantum.inputRefs.flatMap(linesOf), quantum.outputRefs.flatMap(linesOf)];
      print(`Quantum ${node.nodeId}: ${node.taskNode.taskClassName}`);
      print(["  inputs:", ...inputs, "  outputs:", ...outputs].join("\n"));
    }
  }
}

/** Prints those `--show` items that describe a quantum graph. */
export async function showGraphItems(
  items: readonly string[],
  graph: QuantumGraph,
  context: CommandContext,
  butler: Butler | undefined,
): Promise<void> {
  for (const item of new Set(items)) {
    if (item === "graph") showQuanta(graph, context);
    else if (item === "workflow") showWorkflow(graph, context);
    else if (item === "uri") {
      if (!butler) throw new UsageError("--show uri needs the repository. Add -b.");
      await showUris(graph, context, butler);
    }
  }
}
