import { type DatasetRef, InvalidArgumentError } from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import * as z from "zod";
import { getMockName } from "../model/mock-names.ts";
import type { TaskNode } from "../model/task-node.ts";
import { PipelineGraph } from "../pipelines/graph/pipeline-graph.ts";
import type { Connection } from "../runtimes/typescript/connection-types.ts";
import { PipelineTaskConnections } from "../runtimes/typescript/connections.ts";
import type { AnyDeclaration } from "../runtimes/typescript/declaration.ts";
import { MOCK_TASK_NAMES } from "../runtimes/typescript/loading/aliases.ts";
import { PipelineTask, type PipelineTaskClass } from "../runtimes/typescript/pipeline-task.ts";
import { connectionsOf, isTypeScriptTask, taskNodeOf } from "../runtimes/typescript/runtime.ts";
import { TaskConfig } from "../runtimes/typescript/task-config.ts";
import { mockStorageClass, unmockDatasetType } from "./mock-datasets.ts";
import { BaseTestPipelineTask, TestTaskConfig } from "./test-task.ts";

const MockConfig = TestTaskConfig.extend({
  unmocked_dataset_types: z.array(z.string()).default([]).describe("Inputs that are real datasets."),
});

function mockConnection(connection: Connection, unmocked: readonly string[]): Connection {
  const { name, kind, storageClass, dimensions } = connection;
  if (!unmocked.includes(name)) {
    const mock = mockStorageClass(storageClass);
    const concrete = dimensions.map((dimension) => (dimension === "skypix" ? "htm7" : dimension));
    return {
      ...connection,
      name: getMockName(name),
      storageClass: mock.name,
      storageClassValue: mock,
      dimensions: concrete,
    };
  }
  if (kind !== "input" && kind !== "prerequisiteInput") {
    throw new InvalidArgumentError(`"${name}" cannot be left unmocked: only the inputs of quanta can.`);
  }
  // The metadata of a mock task is real metadata, under the mock's label.
  return name.endsWith("_metadata") && storageClass === "TaskMetadata"
    ? { ...connection, name: getMockName(name) }
    : connection;
}

/** Lets the original's `adjustQuantum` choose among refs under their real names. */
function adjustLike(original: PipelineTaskConnections): AnyDeclaration["adjustQuantum"] {
  type Lists = Readonly<Record<string, readonly DatasetRef[] | undefined>>;
  return ({ inputs, outputs, label, dataId }) => {
    const mocks = new Map<DatasetRef, DatasetRef>();
    const unmock = (ref: DatasetRef): DatasetRef => {
      const real = ref.withDatasetType(unmockDatasetType(ref.datasetType));
      mocks.set(real, ref);
      return real;
    };
    const real = (lists: Lists): Map<string, DatasetRef[]> =>
      new Map(Object.entries(lists).map(([key, refs = []]) => [key, refs.map(unmock)]));
    const back = (lists: ReadonlyMap<string, readonly DatasetRef[]>): Lists =>
      Object.fromEntries([...lists].map(([key, refs]) => [key, refs.map((ref) => mocks.get(ref) ?? ref)]));
    const changed = original.adjustQuantum(real(inputs), real(outputs), label, dataId);
    return { inputs: back(changed.inputs), outputs: back(changed.outputs) };
  };
}

/** Stands in for the task in its `original` subtask field: the same quanta and connections, under mock names. */
export class MockPipelineTask extends BaseTestPipelineTask<z.output<typeof MockConfig>> {
  static override readonly configSchema = MockConfig;
  static override readonly subtasks = { original: PipelineTask };

  static override makeConnections(config: TaskConfig): PipelineTaskConnections {
    const inner = config.subtasks.get("original")!;
    const original = (inner.taskClass as PipelineTaskClass).makeConnections(inner);
    const unmocked = (config.values as z.output<typeof MockConfig>).unmocked_dataset_types;
    const mocked = (...groups: ReadonlyMap<string, Connection>[]): never =>
      Object.fromEntries(
        groups.flatMap((group) => [...group]).map(([key, each]) => [key, mockConnection(each, unmocked)]),
      ) as never;
    const declaration: AnyDeclaration = {
      dimensions: original.dimensions,
      initInputs: mocked(original.initInputs),
      initOutputs: mocked(original.initOutputs),
      inputs: mocked(original.inputs, original.prerequisiteInputs),
      outputs: mocked(original.outputs),
      spatialBounds: original.getSpatialBoundsConnections(),
      temporalBounds: original.getTemporalBoundsConnections(),
      ...(original.hasAdjustQuantum && { adjustQuantum: adjustLike(original) }),
      ...(original.hasAdjustAllQuanta && { adjustAllQuanta: (adjuster) => original.adjustAllQuanta(adjuster) }),
    };
    return new PipelineTaskConnections(declaration, config);
  }
}

/** Which quanta of a mock task fail, and how. */
export interface ForcedFailure {
  /** A `where` expression on the quantum's data ID. */
  readonly condition: string;
  /** The name of an outcome, such as `NoWorkFound`, or any other name for an ordinary error. */
  readonly exception?: string | undefined;
  /** Such as `4GB`: fail only under a lower memory limit. */
  readonly memoryRequired?: string | undefined;
}

export interface MockOptions {
  /** Inputs that are real datasets of the repository. */
  readonly unmockedDatasetTypes?: readonly string[] | undefined;
  /** By the original task's label. */
  readonly forceFailures?: Readonly<Record<string, ForcedFailure>> | undefined;
}

function mockTypeScriptTasks(graph: PipelineGraph, tasks: readonly TaskNode[], options: MockOptions): TaskNode[] {
  const { unmockedDatasetTypes = [], forceFailures = {} } = options;
  const failures = new Map(Object.entries(forceFailures).map(([label, failure]) => [graph.task(label).label, failure]));
  const metadata = [...graph.tasks.values()].map((task) => task.metadataOutput.datasetTypeName);
  const unmocked = [...unmockedDatasetTypes, ...metadata.filter((name) => graph.consumingEdgesOf(name).length > 0)];
  return tasks.map((task) => {
    const config = new TaskConfig(MockPipelineTask, { unmocked_dataset_types: unmocked }, MOCK_TASK_NAMES);
    const original = connectionsOf(task).config;
    config.setSubtask("original", original.clone({ className: task.taskClassName, ...original.names }));
    const failure = failures.get(task.label);
    if (failure) config.set("fail_condition", failure.condition).set("memory_required", failure.memoryRequired);
    if (failure?.exception) config.set("fail_exception", failure.exception);
    return taskNodeOf(getMockName(task.label), config, task.folder);
  });
}

function graphLike({ description, dataId, taskPath }: PipelineGraph, tasks: TaskNode[]): PipelineGraph {
  return new PipelineGraph({ description, dataId, taskPath, tasks });
}

/**
 * An unresolved graph with a mock in place of each task. Labels and dataset types get the prefix `_mock_`.
 * All the tasks must be in TypeScript; `mockPipeline` takes Python tasks too.
 */
export function mockPipelineGraph(graph: PipelineGraph, options: MockOptions = {}): PipelineGraph {
  checkOptions("mockPipelineGraph", options, { unmockedDatasetTypes: true, forceFailures: true });
  return graphLike(graph, mockTypeScriptTasks(graph, [...graph.tasks.values()], options));
}

/** Like `mockPipelineGraph`, for tasks in either language. A Python task gets Python's own mock. */
export async function mockPipeline(graph: PipelineGraph, options: MockOptions = {}): Promise<PipelineGraph> {
  checkOptions("mockPipeline", options, { unmockedDatasetTypes: true, forceFailures: true });
  const all = [...graph.tasks.values()];
  const own = all.filter(isTypeScriptTask);
  const mocks = mockTypeScriptTasks(graph, own, options);
  if (own.length < all.length) {
    const { mockPythonTasks } = await import("../runtimes/python/runtime.ts");
    const unmocked = [
      ...(options.unmockedDatasetTypes ?? []),
      ...own.map((task) => task.metadataOutput.datasetTypeName),
    ];
    const others = all.filter((task) => !isTypeScriptTask(task));
    mocks.push(...(await mockPythonTasks(others, unmocked, options.forceFailures ?? {})));
    for (const task of others)
      for (const edge of [...task.readEdges, ...task.writeEdges]) mockStorageClass(edge.storageClass);
  }
  return graphLike(graph, mocks);
}
