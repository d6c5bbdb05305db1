import { resolve } from "node:path";
import {
  Butler,
  DataCoordinate,
  DatasetRef,
  type DatasetType,
  type DimensionGroup,
  InMemoryLimitedButler,
  InvalidArgumentError,
  type Region,
} from "@skybutler/daf-butler";
import { checkOptions, didYouMean, pixelizationOf } from "@skybutler/daf-butler/internal";
import { SingleQuantumExecutor } from "../execution/single-quantum-executor.ts";
import type { QuantumGraph } from "../graphs/quantum-graph.ts";
import { getOriginalName, isMockName } from "../model/mock-names.ts";
import { PipelineGraph } from "../pipelines/graph/pipeline-graph.ts";
import { AllDimensionsQuantumGraphBuilder } from "../planning/all-dimensions/builder.ts";
import type { PipelineTaskClass } from "../runtimes/typescript/pipeline-task.ts";
import {
  type DynamicConnectionConfig,
  DynamicTestPipelineTask,
  type DynamicTestPipelineTaskConfig,
} from "./dynamic-task.ts";
import { mockDatasetOf, mockStorageClass } from "./mock-datasets.ts";
import { insertSample, isSampleName } from "./sample-data.ts";

export interface InMemoryRepoOptions {
  /** What to load: the samples `base` and `spatial` (both by default), or the paths of export files. */
  readonly data?: readonly string[];
  /** The folder that those paths start from. */
  readonly dataRoot?: string;
  /** As for `Butler.inMemory`. */
  readonly config?: NonNullable<Parameters<typeof Butler.inMemory>[0]>["config"];
  readonly dimensionConfig?: NonNullable<Parameters<typeof Butler.inMemory>[0]>["dimensionConfig"];
  /** Where `insertDatasets` puts its datasets. */
  readonly inputRun?: string;
  /** The chain that is planned from: the input run, then the imported collections. */
  readonly inputChain?: string;
  readonly outputRun?: string;
  /** Which imported collections join the chain: all (the default), none, or those named. */
  readonly useImportCollectionsAsInput?: boolean | string | readonly string[];
}

type Connections = Readonly<Record<string, DynamicConnectionConfig>>;

export interface AddTaskOptions {
  /** `DynamicTestPipelineTask` or a subclass. */
  readonly taskClass?: PipelineTaskClass;
  readonly config?: DynamicTestPipelineTaskConfig;
  readonly dimensions?: readonly string[];
  /** By default one input: the automatic output of the task before. */
  readonly inputs?: Connections;
  /** By default one output, `dataset_auto<n>`. */
  readonly outputs?: Connections;
  readonly prerequisiteInputs?: Connections;
  readonly initInputs?: Connections;
  readonly initOutputs?: Connections;
}

export interface PlanOptions {
  /** Insert datasets for each input whose dataset type is not registered yet. True by default. */
  readonly insertMockedInputs?: boolean;
  /** True by default. */
  readonly registerOutputDatasetTypes?: boolean;
  readonly where?: string;
}

export interface InsertOptions {
  /** False if the dataset type is registered already. */
  readonly register?: boolean;
  /** Limits the data IDs. */
  readonly where?: string;
  readonly bind?: Readonly<Record<string, string | number | readonly (string | number)[]>>;
}

/**
 * A repository and a pipeline for tests of planning and execution, with no file on disk.
 *
 * @example
 * await using repo = await InMemoryRepo.create();
 * repo.addTask("calibrate", { dimensions: ["visit", "detector"] });
 * const graph = await repo.makeQuantumGraph();
 */
export class InMemoryRepo {
  pipelineGraph: PipelineGraph = new PipelineGraph();
  lastAutoTaskIndex = 0;
  lastAutoDatasetTypeIndex = 0;

  private constructor(
    /** It knows which datasets exist, but holds none of their values. */
    readonly butler: Butler,
    readonly inputRun: string,
    readonly inputChain: string,
    readonly outputRun: string,
  ) {}

  static async create(options: InMemoryRepoOptions = {}): Promise<InMemoryRepo> {
    checkOptions("create", options, {
      data: true,
      dataRoot: true,
      config: true,
      dimensionConfig: true,
      inputRun: true,
      inputChain: true,
      outputRun: true,
      useImportCollectionsAsInput: true,
    });
    const { data = ["base", "spatial"], dataRoot = ".", useImportCollectionsAsInput: use = true } = options;
    const { inputRun = "input_run", inputChain = "input_chain", outputRun = "output_run" } = options;
    const butler = await Butler.inMemory({ config: options.config, dimensionConfig: options.dimensionConfig });
    const { registry } = butler;
    try {
      for (const name of data) {
        if (isSampleName(name)) await insertSample(registry, name);
        else await butler.import({ filename: resolve(dataRoot, name), withoutDatastore: true });
      }
      const all = (await registry.queryCollections()).filter(({ type }) => type !== "CHAINED").map(({ name }) => name);
      await registry.registerRun(inputRun);
      await registry.registerCollection(inputChain, "CHAINED");
      await registry.setCollectionChain(inputChain, [
        ...new Set([inputRun, use === true ? all.sort() : use || []].flat()),
      ]);
    } catch (error) {
      await butler.close();
      throw error;
    }
    return new InMemoryRepo(butler, inputRun, inputChain, outputRun);
  }

  /** Adds a test task. With the defaults, successive calls make a chain in which each task reads the one before. */
  addTask(label: string = `task_auto${++this.lastAutoTaskIndex}`, options: AddTaskOptions = {}): void {
    checkOptions("addTask", options, {
      taskClass: true,
      config: true,
      dimensions: true,
      inputs: true,
      outputs: true,
      prerequisiteInputs: true,
      initInputs: true,
      initOutputs: true,
    });
    const { taskClass = DynamicTestPipelineTask, config = {} } = options;
    const dimensions = [...(options.dimensions ?? config.dimensions ?? [])];
    const automatic = (index: number): DynamicConnectionConfig => ({
      dataset_type_name: `dataset_auto${index}`,
      dimensions,
    });
    const inputs = options.inputs ?? { input_connection: automatic(this.lastAutoDatasetTypeIndex) };
    const outputs = options.outputs ?? { output_connection: automatic(++this.lastAutoDatasetTypeIndex) };
    this.pipelineGraph.addTask(label, taskClass, {
      ...config,
      dimensions,
      inputs: { ...config.inputs, ...inputs },
      outputs: { ...config.outputs, ...outputs },
      prerequisite_inputs: { ...config.prerequisite_inputs, ...options.prerequisiteInputs },
      init_inputs: { ...config.init_inputs, ...options.initInputs },
      init_outputs: { ...config.init_outputs, ...options.initOutputs },
    });
  }

  /** Adds a dataset to the input run for every data ID, or for every sky pixel that a patch or a detector touches. */
  async insertDatasets(type: DatasetType | string, options: InsertOptions = {}): Promise<DatasetRef[]> {
    checkOptions("insertDatasets", options, { register: true, where: true, bind: true });
    const { register = true, ...limits } = options;
    const datasetType = typeof type === "string" ? await this.#typeNamed(type) : type;
    if (register) await this.butler.registry.registerDatasetType(datasetType);
    const dataIds = await this.#dataIds(datasetType.dimensions, limits);
    const refs = dataIds.map((dataId) => new DatasetRef({ datasetType, dataId, run: this.inputRun }));
    await this.butler.registry.insertDatasets(refs);
    return refs;
  }

  /** A builder for the pipeline. There is no datastore, so build with `attachDatastoreRecords: false`. */
  async makeQuantumGraphBuilder(options: PlanOptions = {}): Promise<AllDimensionsQuantumGraphBuilder> {
    checkOptions("makeQuantumGraphBuilder", options, {
      insertMockedInputs: true,
      registerOutputDatasetTypes: true,
      where: true,
    });
    const { insertMockedInputs = true, registerOutputDatasetTypes = true, where } = options;
    const { butler, pipelineGraph, outputRun } = this;
    await pipelineGraph.resolve(butler.registry);
    for (const { datasetType, producingEdge } of pipelineGraph.datasetTypes.values()) {
      if (!(producingEdge ? registerOutputDatasetTypes : insertMockedInputs)) continue;
      const isNew = await butler.registry.registerDatasetType(datasetType);
      if (isNew && !producingEdge) await this.insertDatasets(datasetType, { register: false });
    }
    return new AllDimensionsQuantumGraphBuilder(pipelineGraph, butler, {
      inputCollections: [this.inputChain],
      outputRun,
      where,
    });
  }

  async makeQuantumGraph(options: PlanOptions = {}): Promise<QuantumGraph> {
    return (await this.makeQuantumGraphBuilder(options)).build({ attachDatastoreRecords: false });
  }

  /** A butler with a `MockDataset` for each input of a mock storage class. Other inputs are absent from it. */
  async makeLimitedButler(): Promise<InMemoryLimitedButler> {
    const { registry } = this.butler;
    const types = await registry.queryDatasetTypes();
    const limited = new InMemoryLimitedButler(registry.universe, types);
    for (const type of types.filter(({ storageClass }) => isMockName(storageClass))) {
      mockStorageClass(getOriginalName(type.storageClass));
      const refs = await registry.query().datasets(type, [this.inputChain], { findFirst: false }).toArray();
      for (const ref of refs) await limited.put(mockDatasetOf(ref), ref);
    }
    return limited;
  }

  /** An executor, and the new limited butler that it reads and writes. */
  async makeSingleQuantumExecutor(): Promise<{ executor: SingleQuantumExecutor; butler: InMemoryLimitedButler }> {
    const butler = await this.makeLimitedButler();
    return { executor: new SingleQuantumExecutor({ limitedButlerFactory: () => butler }), butler };
  }

  close(): Promise<void> {
    return this.butler.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #typeNamed(name: string): Promise<DatasetType> {
    await this.pipelineGraph.resolve(this.butler.registry);
    const { datasetTypes } = this.pipelineGraph;
    if (datasetTypes.has(name)) return datasetTypes.get(name)!.datasetType;
    throw new InvalidArgumentError(`No task uses the dataset type "${name}".${didYouMean(name, datasetTypes.keys())}`);
  }

  async #dataIds(dimensions: DimensionGroup, { where = "", bind }: InsertOptions): Promise<DataCoordinate[]> {
    const query = this.butler.registry.query().acrossGovernors().where(where, { bind });
    const [skypix] = dimensions.skypix;
    if (!skypix) return query.dataIds(dimensions).toArray();
    if (dimensions.size > 1)
      throw new InvalidArgumentError(`Data IDs cannot be made up for ${dimensions}: sky pixels must stand alone.`);
    const pixelization = pixelizationOf(dimensions.universe.element(skypix));
    const pixels = new Set<number>();
    for (const element of ["patch", "visit_detector_region"] as const) {
      for (const { region } of await query.dimensionRecords(element).toArray()) {
        for (const pixel of region ? pixelization.envelope(region as Region).values() : []) pixels.add(pixel);
      }
    }
    return [...pixels].sort((a, b) => a - b).map((pixel) => DataCoordinate.fromValues(dimensions, [pixel]));
  }
}
