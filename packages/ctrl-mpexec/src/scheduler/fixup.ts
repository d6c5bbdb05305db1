import { type DataIdValue, InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import type { QuantumGraph, QuantumNode } from "@skybutler/pipe-base";
import { importModule } from "@skybutler/pipe-base/internal";
import { topologicalOrder } from "./schedule.ts";

/** Orders quanta that exchange no datasets, such as those that share an outside database. */
export interface ExecutionGraphFixup {
  fixupGraph(graph: QuantumGraph, addDependency: (before: QuantumNode, after: QuantumNode) => void): void;
}

/** Runs the quanta of one task in the order of some of their dimensions. Those with equal values may run together. */
export class ExecFixupDataId implements ExecutionGraphFixup {
  readonly #dimensions: readonly string[];

  constructor(
    readonly taskLabel: string,
    dimensions: string | readonly string[],
    readonly options: { readonly reverse?: boolean } = {},
  ) {
    checkOptions("ExecFixupDataId", options, { reverse: true });
    this.#dimensions = [dimensions].flat();
  }

  fixupGraph(graph: QuantumGraph, addDependency: (before: QuantumNode, after: QuantumNode) => void): void {
    const nodes = graph.getNodesForTask(this.taskLabel).sort((a, b) => this.#compare(a, b));
    let [earlier, equal]: [QuantumNode[], QuantumNode[]] = [[], []];
    for (const node of this.options.reverse ? nodes.reverse() : nodes) {
      if (equal[0] && this.#compare(equal[0], node) !== 0) [earlier, equal] = [equal, []];
      for (const before of earlier) addDependency(before, node);
      equal.push(node);
    }
  }

  #value({ dataId }: QuantumNode, name: string): DataIdValue {
    const value = dataId.get(name);
    if (value !== undefined) return value;
    throw new InvalidArgumentError(
      `Cannot order "${this.taskLabel}" by "${name}": its dimensions are ${dataId.dimensions}.`,
    );
  }

  #compare(a: QuantumNode, b: QuantumNode): number {
    const name = this.#dimensions.find((name) => this.#value(a, name) !== this.#value(b, name));
    return name === undefined ? 0 : this.#value(a, name) < this.#value(b, name) ? -1 : 1;
  }
}

/** Loads `package#Export` or `./file.ts#Export`: a fixup, or a class or function that makes one from no arguments. */
export async function importFixup(name: string): Promise<ExecutionGraphFixup> {
  const [specifier = "", key = "default"] = name.split(/#(?=[\w$]*$)/);
  let found = ((await importModule(specifier, process.cwd())) as Record<string, unknown>)[key];
  if (typeof found === "function") found = found.prototype?.fixupGraph ? Reflect.construct(found, []) : await found();
  if (typeof (found as ExecutionGraphFixup | undefined)?.fixupGraph === "function") return found as ExecutionGraphFixup;
  throw new InvalidArgumentError(
    `"${name}" gives no graph fixup. Export an object with a fixupGraph method, and name it as FILE#EXPORT.`,
  );
}

/** Which of two quanta left its value in a dataset would be a matter of chance. */
function refuseSharedOutputs(graph: QuantumGraph): void {
  for (const task of graph.iterTaskGraph()) {
    const isCoarser = (name: string): boolean =>
      task.dimensions.names.some((own) => !graph.pipelineGraph.datasetTypes.get(name)!.dimensions.has(own));
    const names = [...task.outputs.values()].map(({ datasetTypeName }) => datasetTypeName).filter(isCoarser);
    const written = new Set<string>();
    for (const { quantum } of names.length > 0 ? graph.getNodesForTask(task) : []) {
      for (const { id, datasetType, dataId } of names.flatMap((name) => quantum.outputs.get(name) ?? [])) {
        if (written.has(id)) {
          throw new InvalidArgumentError(
            `Several ${task.label} quanta would write ${datasetType.name}@${dataId}, and only one can. ` +
              "Give that output all the dimensions of the task, or narrow the query.",
          );
        }
        written.add(id);
      }
    }
  }
}

/**
 * For each quantum, those that wait for it.
 * @throws InvalidArgumentError if no order of the quanta gives one definite result.
 */
export function dependents(graph: QuantumGraph, fixup: ExecutionGraphFixup | undefined): number[][] {
  refuseSharedOutputs(graph);
  const successors = Array.from({ length: graph.size }, (_, index) => Array.from(graph.successors(index)));
  fixup?.fixupGraph(graph, (before, after) => void successors[before.index]!.push(after.index));
  if (topologicalOrder(successors).length === graph.size) return successors;
  throw new InvalidArgumentError(
    `The quanta wait for one another in a cycle. ${fixup ? "Correct the graph fixup" : "Plan again"}.`,
  );
}
