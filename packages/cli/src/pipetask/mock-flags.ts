import type { PipelineGraph } from "@skybutler/pipe-base";
import type { ForcedFailure } from "@skybutler/pipe-base/testing";
import { option, optionGroup, UsageError, type ValuesOf } from "../framework/index.ts";

function parseFailure(text: string): [string, ForcedFailure] {
  const [, label, exception, condition, memoryRequired] =
    /^([^:]+):([^:]*):(.+?)(?::([\d.]+ *[a-zA-Z]+))?$/s.exec(text) ?? [];
  if (!label || !condition)
    throw new UsageError(`"${text}" is not LABEL:EXCEPTION:WHERE[:MEMORY]. EXCEPTION may be empty.`);
  return [label, { condition, exception, memoryRequired }];
}

export const mockFlags = optionGroup("Mocking", {
  mock: option.flag(
    "--mock",
    "Replace each task by a mock that writes a record of its inputs, as _mock_<dataset type>.",
  ),
  mockFailure: option
    .repeated(
      "--mock-failure <label:exception:where>",
      "Make the matching mock quanta fail; with :MEMORY added, only under a lower limit.",
    )
    .map((items) => Object.fromEntries(items.map(parseFailure))),
  unmockedDatasetTypes: option.list("--unmocked-dataset-types <name>", "Inputs of the mocks that are real datasets."),
});

export type MockFlags = ValuesOf<typeof mockFlags>;

/** With `--mock`, an unresolved graph of mocks; otherwise the graph itself. */
export async function applyMockFlags(graph: PipelineGraph, flags: MockFlags): Promise<PipelineGraph> {
  const { mock, mockFailure: forceFailures, unmockedDatasetTypes } = flags;
  if (mock)
    return (await import("@skybutler/pipe-base/testing")).mockPipeline(graph, {
      forceFailures,
      unmockedDatasetTypes,
    });
  if (Object.keys(forceFailures).length > 0 || unmockedDatasetTypes.length > 0) {
    throw new UsageError("--mock-failure and --unmocked-dataset-types need --mock.");
  }
  return graph;
}
