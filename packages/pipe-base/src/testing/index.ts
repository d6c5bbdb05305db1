export { InMemoryLimitedButler } from "@skybutler/daf-butler";
export { getMockName, getOriginalName, isMockName } from "../model/mock-names.ts";
export {
  type DynamicConnectionConfig,
  DynamicTestPipelineTask,
  type DynamicTestPipelineTaskConfig,
} from "./dynamic-task.ts";
export {
  type AddTaskOptions,
  InMemoryRepo,
  type InMemoryRepoOptions,
  type InsertOptions,
  type PlanOptions,
} from "./in-memory-repo.ts";
export {
  type MockDataset,
  type MockDatasetQuantum,
  mockDatasetOf,
  mockDatasetType,
  mockStorageClass,
  unmockDatasetType,
} from "./mock-datasets.ts";
export {
  type ForcedFailure,
  type MockOptions,
  MockPipelineTask,
  mockPipeline,
  mockPipelineGraph,
} from "./mock-pipeline.ts";
export { ProbeTask } from "./probe-task.ts";
