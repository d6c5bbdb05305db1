import { DataFrame, Table, type TableRow } from "@skybutler/daf-butler";
import { type Connection, defineTask, input, output, PipelineTaskConnections, TaskConfig } from "@skybutler/pipe-base";
import { z } from "zod";

const PERCENTILES = [0, 1, 5, 32, 50, 68, 95, 99, 100];
/** The prefix of each family of columns, the column that it sums up, and that column's units in one of its own. */
const FAMILIES = [
  ["mem_GB", "memory", 2 ** 30],
  ["runtime_s", "run_time", 1],
  ["walltime_s", "wall_time", 1],
] as const;

function sortedValues(table: Table, name: string): Float64Array {
  const cells = table.columnNames.includes(name) ? table.column(name).values : [];
  return Float64Array.from(cells, (cell) => Number(cell ?? Number.NaN))
    .filter((value) => !Number.isNaN(value))
    .sort();
}

/** Interpolates between the nearest values, as numpy and pandas do. */
function percentile(sorted: Float64Array, percent: number): number {
  const position = ((sorted.length - 1) * percent) / 100;
  const [below = Number.NaN, above = Number.NaN] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (above - below) * (position % 1);
}

function percentiles(table: Table): [column: string, value: number][] {
  return FAMILIES.flatMap(([prefix, column, unit]) => {
    const values = sortedValues(table, column);
    return PERCENTILES.map((percent): [string, number] => [
      `${prefix}_p${String(percent).padStart(3, "0")}`,
      percentile(values, percent) / unit,
    ]);
  });
}

/** Sums up the tables of `GatherResourceUsageTask` that `input_names` lists, with a row for each task. */
export const ConsolidateResourceUsageTask = defineTask({
  name: "consolidateResourceUsage",
  version: "1",
  dimensions: [],
  config: z.strictObject({
    input_names: z.array(z.string()).default([]).describe("The dataset types to read, such as isr_resource_usage."),
  }),
  inputs: ({ input_names }) =>
    Object.fromEntries(input_names.map((name) => [name, input({ name, storageClass: DataFrame, dimensions: [] })])),
  outputs: { output_table: output({ name: "ResourceUsageSummary", storageClass: DataFrame, dimensions: [] }) },
  run({ inputs }) {
    const rows = Object.entries(inputs as Record<string, Table>)
      .map(([name, table]) => ({
        task: name.replace(/_resource_usage$/, ""),
        quanta: table.length,
        integrated_runtime_hrs: sortedValues(table, "run_time").reduce((sum, seconds) => sum + seconds, 0) / 3600,
        ...Object.fromEntries(percentiles(table)),
      }))
      .sort((a, b) => (a.task < b.task ? -1 : 1));
    const figures = ["integrated_runtime_hrs", ...percentiles(new Table([])).map(([name]) => name)];
    const columns = {
      task: "string",
      quanta: "int64",
      ...Object.fromEntries(figures.map((name) => [name, "float64"] as const)),
    } as const;
    return { output_table: Table.fromRows<TableRow>(rows, { columns }) };
  },
});

/**
 * The connections of `ConsolidateResourceUsageTask`: an input for each of the config's `input_names`, and one output.
 *
 * @example new ConsolidateResourceUsageConnections({ config: { input_names: ["isr_resource_usage"] } }).inputs;
 */
export class ConsolidateResourceUsageConnections extends PipelineTaskConnections {
  /** It has no templates. */
  static readonly defaultTemplates: Readonly<Record<string, string>> = {};
  static readonly deprecatedTemplates: Readonly<Record<string, string>> = {};

  constructor({ config = {} }: { readonly config?: TaskConfig | { readonly input_names?: readonly string[] } } = {}) {
    super(
      ConsolidateResourceUsageTask.connections,
      config instanceof TaskConfig ? config : new TaskConfig(ConsolidateResourceUsageTask, config),
    );
  }

  /** The connection `output_table`. */
  get outputTable(): Connection {
    return this.outputs.get("output_table")!;
  }
}
