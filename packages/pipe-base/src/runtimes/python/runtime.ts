import {
  type Butler,
  DataCoordinate,
  type DataIdMapping,
  DatasetRef,
  InvalidArgumentError,
  type Packages,
  type SerializedDatastoreRecords,
} from "@skybutler/daf-butler";
import { datastoreRecordsFromJson, datastoreRecordsToJson, messageOf } from "@skybutler/daf-butler/internal";
import { NoWorkFound } from "../../model/errors/outcomes.ts";
import { MissingPrerequisiteError, PythonTaskError } from "../../model/errors/tasks.ts";
import type { QuantaAdjuster } from "../../model/quanta-adjuster.ts";
import { readTask, type SerializedTask } from "../../model/task-json.ts";
import type { TaskNode } from "../../model/task-node.ts";
import {
  type ConfigReport,
  type InitDatasets,
  isFullButler,
  type PrerequisiteSearch,
  type QuantumAdjustment,
  type QuantumDatasets,
  type RefsByConnection,
  type TaskRuntime,
  type TaskTraits,
} from "../../model/task-runtime.ts";
import { Encoder } from "./encoding.ts";
import { PlannerProcess, type PythonFailure, type RequestOptions, tracebackOf } from "./planner-process.ts";

/** What Python answers for a task that it has configured. */
export interface DescribedTask {
  readonly task: SerializedTask;
  readonly traits: TaskTraits;
}

/** For each connection that `adjustQuantum` changed, the positions of the datasets that it kept. */
type Kept = Record<string, number[]>;
type Adjusted = { inputs: Kept; outputs: Kept } | { noWork: string } | { error: PythonFailure; isMissing: boolean };

/** Where Python can open a butler's repository for itself. */
function repositoryOf({ config }: Butler): string {
  if (config.file) return config.file;
  throw new InvalidArgumentError("A Python task's hook needs a repository on disk, and this one has no butler.yaml.");
}

/** Runs the code of a Python task, in the process that configured it. */
export class PythonRuntime implements TaskRuntime {
  constructor(
    readonly process: PlannerProcess,
    readonly label: string,
    readonly traits: TaskTraits,
  ) {}

  async adjustQuanta(quanta: readonly QuantumDatasets[]): Promise<QuantumAdjustment[]> {
    const { encoder } = this.process;
    const encode = (refs: RefsByConnection): object =>
      Object.fromEntries(Array.from(refs, ([name, list]) => [name, list.map((ref) => encoder.ref(ref))]));
    const answers = await this.#request<Adjusted[]>("adjust_quanta", "adjustQuantum", () => ({
      quanta: quanta.map(({ dataId, inputs, outputs }) => ({
        dataId: encoder.dataId(dataId),
        inputs: encode(inputs),
        outputs: encode(outputs),
      })),
      tables: encoder.takeTables(quanta[0]!.dataId.dimensions.universe),
    }));
    const select = (offered: RefsByConnection, kept: Kept): RefsByConnection =>
      new Map(Object.entries(kept).map(([name, positions]) => [name, positions.map((at) => offered.get(name)![at]!)]));
    return answers.map((answer, position) => {
      const { dataId, inputs, outputs } = quanta[position]!;
      if ("noWork" in answer) return { error: new NoWorkFound(answer.noWork) };
      if ("inputs" in answer)
        return { inputs: select(inputs, answer.inputs), outputs: select(outputs, answer.outputs) };
      const error = this.#hookError(`adjustQuantum for ${dataId}`, answer.error);
      return { error: answer.isMissing ? new MissingPrerequisiteError(error.message, { cause: error.cause }) : error };
    });
  }

  async adjustAllQuanta(adjuster: QuantaAdjuster): Promise<void> {
    const { encoder } = this.process;
    const universe = adjuster.butler.dimensions;
    const decode = (value: unknown): unknown =>
      typeof value === "string" ? value : DataCoordinate.standardize(value as DataIdMapping, { universe });
    const encode = (value: unknown): unknown => {
      if (Array.isArray(value)) return value.map(encode);
      if (value instanceof Map) return Object.fromEntries(Array.from(value, ([key, item]) => [key, encode(item)]));
      return value === undefined ? null : encoder.dataId(value as DataCoordinate);
    };
    const onCall: RequestOptions["onCall"] = async (call) => {
      try {
        const method = adjuster[call.method as keyof QuantaAdjuster] as (...given: unknown[]) => unknown;
        const result = encode(await method.apply(adjuster, call.arguments.map(decode)));
        return { result, tables: encoder.takeTables(universe) };
      } catch (error) {
        return { error: messageOf(error) };
      }
    };
    const repository = repositoryOf(adjuster.butler);
    await this.#request("adjust_all_quanta", "adjust_all_quanta", () => ({ repository }), onCall);
  }

  async lookUpPrerequisites(search: PrerequisiteSearch, dataIds: readonly DataCoordinate[]): Promise<DatasetRef[][]> {
    const { connectionName: connection, datasetType, butler, collections } = search;
    const { encoder } = this.process;
    const repository = repositoryOf(butler);
    type Found = [id: string, run: string, dataId: DataIdMapping];
    type Answer = { datasets: Found[]; quanta: number[][] };
    const found = await this.#request<Answer>("look_up", `lookupFunction of "${connection}"`, () => ({
      ...{ connection, repository, collections, dataset_type: encoder.datasetType(datasetType) },
      is_first: encoder.beginsSearch(search),
      data_ids: dataIds.map((dataId) => encoder.dataId(dataId)),
      tables: encoder.takeTables(butler.dimensions),
    }));
    const { dimensions } = datasetType;
    const refOf = ([id, run, values]: Found): DatasetRef =>
      new DatasetRef({ datasetType, id, run, dataId: DataCoordinate.standardize(values, { dimensions }) });
    const refs = found.datasets.map(refOf);
    return found.quanta.map((positions) => positions.map((at) => refs[at]!));
  }

  /** Python writes the files with its own formatters, and a butler that has a registry then registers them. */
  async writeInitOutputs({ butler, repository, datasetTypes, inputs, outputs }: InitDatasets): Promise<void> {
    if (!repository) {
      throw new InvalidArgumentError(
        `The init outputs of the Python task "${this.label}" need a Butler on disk, or the butler that makeInitQbb gives.`,
      );
    }
    const encoder = new Encoder();
    const encode = (refs: ReadonlyMap<string, DatasetRef>): object =>
      Object.fromEntries(Array.from(refs, ([name, ref]) => [name, encoder.ref(ref)]));
    const used = new Set([...inputs.values(), ...outputs.values()].map((ref) => ref.datasetType.composite.name));
    const registered = datasetTypes.filter(({ name }) => used.has(name));
    const records = datastoreRecordsToJson(
      await butler.exportRecords([...inputs.values()].map((ref) => ref.composite)),
    );
    const written = await this.#request<SerializedDatastoreRecords>("write_init_outputs", "initialisation", () => ({
      ...{ repository: repository.uri, search_paths: repository.searchPaths ?? [], records },
      ...{ inputs: encode(inputs), outputs: encode(outputs) },
      registered: registered.map((type) => encoder.datasetType(type)),
      tables: encoder.takeTables(butler.dimensions),
    }));
    if (!isFullButler(butler)) return;
    const refs = Array.from(outputs.values(), (ref) =>
      ref.withDatasetType(registered.find(({ name }) => name === ref.datasetType.name)!),
    );
    await butler.registerStored(refs, datastoreRecordsFromJson(written));
  }

  packageVersions(): Promise<Packages> {
    return this.process.packageVersions();
  }

  describeConfig(): Promise<ConfigReport> {
    return this.#request("describe_config", "config", () => ({}));
  }

  #request<T>(name: string, part: string, makeArguments: () => object, onCall?: RequestOptions["onCall"]): Promise<T> {
    return this.process.request(name, () => ({ label: this.label, ...makeArguments() }), {
      explain: (failure) => this.#hookError(part, failure),
      onCall,
    });
  }

  #hookError(part: string, failure: PythonFailure): PythonTaskError {
    const place = failure.frames.at(-1)?.join(":");
    const message = `The task "${this.label}" failed in its ${part}${place ? `, at ${place}` : ""}: ${failure.message}`;
    return new PythonTaskError(message, { cause: tracebackOf(failure) });
  }
}

export function pythonTaskNode(process: PlannerProcess, label: string, { task, traits }: DescribedTask): TaskNode {
  return readTask(label, task, new PythonRuntime(process, label, traits));
}

/** Has Python make its own mock of each task. `failures` is by label, and may name other tasks too. */
export async function mockPythonTasks(
  tasks: readonly TaskNode[],
  unmocked: readonly string[],
  failures: Readonly<Record<string, object>>,
): Promise<TaskNode[]> {
  const processOf = (task: TaskNode): PlannerProcess => (task.runtime as PythonRuntime).process;
  const mocks: TaskNode[] = [];
  for (const process of new Set(tasks.map(processOf))) {
    const labels = tasks.filter((task) => processOf(task) === process).map(({ label }) => label);
    const described = await process.request<Record<string, DescribedTask>>("mock", () => ({
      labels,
      unmocked,
      failures,
    }));
    mocks.push(...Object.entries(described).map(([label, each]) => pythonTaskNode(process, label, each)));
  }
  return mocks;
}

/** The label that Python gives a task which is added without one: its class's `_DefaultName`. */
export function defaultPythonLabel(className: string): Promise<string> {
  return new PlannerProcess().request("default_label", () => ({ class_name: className }));
}
