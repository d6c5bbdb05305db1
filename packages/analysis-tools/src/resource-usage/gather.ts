import { type ColumnType, DataFrame, isButlerError, Table, type TableRow } from "@skybutler/daf-butler";
import { defineTask, input, output, type TaskMetadata, TaskMetadataStorage } from "@skybutler/pipe-base";
import { z } from "zod";

const MEASURES = ["memory", "prep_time", "init_time", "run_time", "wall_time"] as const;

/** A time without a zone is in UTC. `Date` would drop the microseconds. */
function secondsOf(text: unknown): number {
  const [, whole, fraction = "", zone] = /^(.*?:\d\d:\d\d)(\.\d+)?(.*)$/.exec(String(text)) ?? [];
  return Date.parse(whole + (zone || "Z")) / 1000 + Number(`0${fraction}`);
}

/** A phase that a quantum never reached, for lack of work, took no time. */
function measure(metadata: TaskMetadata): Record<(typeof MEASURES)[number], number> {
  const figure = (key: string, fallback = Number.NaN): number => Number(metadata.get(`quantum.${key}`, fallback));
  const end = figure("endCpuTime");
  const [init, start] = [figure("initCpuTime", end), figure("startCpuTime", end)];
  // Before metadata had a version, Linux's kibibytes were stored as they came.
  const bytesPerUnit = figure("__version__", 0) >= 1 ? 1 : 1024;
  return {
    memory: figure("endMaxResidentSetSize") * bytesPerUnit,
    prep_time: init - figure("prepCpuTime"),
    init_time: start - init,
    run_time: end - start,
    wall_time: secondsOf(metadata.get("quantum.endUtc")) - secondsOf(metadata.get("quantum.prepUtc")),
  };
}

/** The CPU time of all calls of a timed method, such as `run` or `subtask.fit`. */
function methodTime(metadata: TaskMetadata, label: string, name: string): number {
  const path = name.split(".");
  const method = path.pop();
  const prefix = `${[label, ...path].join(":")}.${method}`;
  const marks = (key: string): number[] =>
    metadata.has(prefix + key) ? metadata.getArray(prefix + key).map(Number) : [];
  const starts = marks("StartCpuTime");
  return marks("EndCpuTime").reduce((sum, end, call) => sum + end - (starts[call] ?? end), 0);
}

/**
 * Makes a table of what each quantum of another task cost, from its metadata: the data ID, `memory` in bytes, and
 * times in seconds. Set `connections.input_task_label` to that task's label, and `dimensions` to its dimensions.
 */
export const GatherResourceUsageTask = defineTask({
  name: "gatherResourceUsage",
  version: "1",
  dimensions: [],
  templates: { input_task_label: "PLACEHOLDER" },
  config: z.strictObject({
    dimensions: z.array(z.string()).default([]).describe("The dimensions of the other task's quanta."),
    memory: z.boolean().default(true).describe("Give the peak resident size."),
    prep_time: z.boolean().default(false).describe("Give the CPU time spent checking inputs and outputs."),
    init_time: z.boolean().default(true).describe("Give the CPU time spent constructing the task."),
    run_time: z.boolean().default(true).describe("Give the CPU time spent running it."),
    wall_time: z.boolean().default(true).describe("Give the time by the clock for all of that."),
    method_times: z
      .array(z.string())
      .default([])
      .describe('Timed methods whose CPU time gets a column, such as "run" or "subtask.fit".'),
  }),
  inputs: ({ dimensions }) => ({
    input_metadata: input({
      name: "{input_task_label}_metadata",
      storageClass: TaskMetadataStorage,
      dimensions,
      multiple: true,
      deferLoad: true,
    }),
  }),
  outputs: {
    output_table: output({ name: "{input_task_label}_resource_usage", storageClass: DataFrame, dimensions: [] }),
  },
  async run({ inputs: { input_metadata: handles }, config, log }) {
    const { dimensions, name: typeName } = handles[0]!.ref.datasetType;
    const label = typeName.replace(/_metadata$/, "");
    const measures = MEASURES.filter((name) => config[name]);
    const keys = [...dimensions.required, ...dimensions.implied];
    const rows: TableRow[] = [];
    for (const handle of handles) {
      const metadata = await handle.get().catch((error) => {
        if (!isButlerError(error)) throw error;
        log.warn(`${label} ${handle.dataId} has no figures. ${error.message}`);
      });
      const figures = metadata && measure(metadata);
      rows.push(
        Object.fromEntries([
          ...keys.map((name) => [name, handle.dataId.get(name)]),
          ...measures.map((name) => [name, figures ? figures[name] : Number.NaN]),
          ...config.method_times.map((name) => [name, metadata ? methodTime(metadata, label, name) : Number.NaN]),
        ]),
      );
    }
    const types: [string, ColumnType][] = [
      ...keys.map((name): [string, ColumnType] => [
        name,
        dimensions.universe.element(name).primaryKey?.type === "int" ? "int64" : "string",
      ]),
      ...[...measures, ...config.method_times].map((name): [string, ColumnType] => [name, "float64"]),
    ];
    return { output_table: Table.fromRows(rows, { columns: Object.fromEntries(types) }) };
  },
});
