import * as z from "zod";
import {
  type Connection,
  initInput,
  initOutput,
  input,
  output,
  prerequisiteInput,
} from "../runtimes/typescript/connection-types.ts";
import type { ConnectionsDeclaration } from "../runtimes/typescript/declaration.ts";
import { mapValues } from "../support/maps.ts";
import { mockStorageClass } from "./mock-datasets.ts";
import { BaseTestPipelineTask, TestTaskConfig } from "./test-task.ts";

const ConnectionConfig = z.strictObject({
  dataset_type_name: z.string(),
  dimensions: z.array(z.string()).default([]),
  storage_class: z.string().default("StructuredDataDict"),
  is_calibration: z.boolean().default(false),
  multiple: z.boolean().default(false),
  mock_storage_class: z.boolean().default(true),
  minimum: z.int().min(0).default(1),
});
const connections = z.record(z.string(), ConnectionConfig).default({});

const DynamicConfig = TestTaskConfig.extend({
  dimensions: z.array(z.string()).default([]).describe("The dimensions of one quantum."),
  init_inputs: connections,
  init_outputs: connections,
  prerequisite_inputs: connections,
  inputs: connections,
  outputs: connections,
});

/** One connection of a `DynamicTestPipelineTask`. Only the name is required; the storage class is mocked by default. */
export type DynamicConnectionConfig = z.input<typeof ConnectionConfig>;
export type DynamicTestPipelineTaskConfig = z.input<typeof DynamicConfig>;
type Config = z.output<typeof DynamicConfig>;

function connect<C extends Connection>(
  configs: Config["inputs"],
  make: (options: Parameters<typeof input>[0]) => C,
): Record<string, C> {
  return mapValues(configs, (config) => {
    const { dataset_type_name: name, is_calibration: isCalibration, dimensions, multiple, minimum } = config;
    const storageClass = config.mock_storage_class ? mockStorageClass(config.storage_class) : config.storage_class;
    return make({ name, storageClass, dimensions, isCalibration, multiple, minimum });
  });
}

/** A task for tests whose connections, of all five kinds, are set in its config. Its outputs are `MockDataset`s. */
export class DynamicTestPipelineTask extends BaseTestPipelineTask<Config> {
  static override readonly configSchema = DynamicConfig;
  static override readonly connections: ConnectionsDeclaration<Config> = {
    dimensions: (config) => config.dimensions,
    initInputs: (config) => connect(config.init_inputs, initInput),
    initOutputs: (config) => connect(config.init_outputs, initOutput),
    inputs: (config) => ({
      ...connect(config.inputs, input),
      ...connect(config.prerequisite_inputs, prerequisiteInput),
    }),
    outputs: (config) => connect(config.outputs, output),
  };
}
