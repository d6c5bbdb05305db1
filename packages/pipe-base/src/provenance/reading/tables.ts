import { type ColumnType, Table, type TableRow } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { conciseCaveats } from "../../execution/caveats.ts";
import { caveatCell, type QuantumAttemptStatus, STATUSES } from "../files/status.ts";
import type { ProvenanceQuantumGraph } from "./graph.ts";
import { usageToJson } from "./info-json.ts";

const RARE: readonly QuantumAttemptStatus[] = ["ABORTED", "UNKNOWN", "ABORTED_SUCCESS"];

function titleOf(status: QuantumAttemptStatus): string {
  return status[0] + status.slice(1).toLowerCase().replace("_", " ");
}

export function quantumTable(graph: ProvenanceQuantumGraph, dropUnusedColumns: boolean): Table {
  const tasks = [...graph.pipelineGraph.tasks.keys()]
    .filter((label) => graph.header.nTaskQuanta[label])
    .map((label) => ({ label, byStatus: groupBy(graph.getQuanta(label), ({ status }) => status) }));
  const shown = STATUSES.filter(
    (status) => !dropUnusedColumns || !RARE.includes(status) || tasks.some(({ byStatus }) => byStatus.has(status)),
  );
  return Table.fromRows<TableRow>(
    tasks.map(({ label, byStatus }) => {
      const quanta = graph.getQuanta(label);
      const byCaveats = groupBy(
        quanta.filter(({ caveats }) => caveats),
        ({ caveats }) => caveats!,
      );
      return {
        Task: label,
        Caveats: caveatCell(Array.from(byCaveats, ([caveats, own]) => [conciseCaveats(caveats), own.length])),
        ...Object.fromEntries(shown.map((status) => [titleOf(status), byStatus.get(status)?.length ?? 0])),
        TOTAL: quanta.length,
        EXPECTED: graph.header.nTaskQuanta[label],
      };
    }),
  );
}

export function exceptionTable(graph: ProvenanceQuantumGraph): Table {
  const rows = [...graph.pipelineGraph.tasks.keys()].flatMap((label) => {
    const threw = graph.getQuanta(label).filter(({ exception }) => exception);
    const byType = groupBy(threw, ({ exception }) => exception!.typeName);
    return [...byType.keys()].sort().map((type) => {
      const own = byType.get(type)!;
      const successes = own.filter(({ status }) => status === "SUCCESSFUL").length;
      return { Task: label, Exception: type, Successes: successes, Failures: own.length - successes };
    });
  });
  const columns = { Task: "string", Exception: "string", Successes: "int64", Failures: "int64" } as const;
  return Table.fromRows<TableRow>(rows, { columns });
}

export function resourceUsageTable(graph: ProvenanceQuantumGraph, label: string, includeDataIds: boolean): Table {
  const { dimensions } = graph.pipelineGraph.task(label);
  const names = includeDataIds ? [...dimensions.required, ...dimensions.implied] : [];
  const typeOf = (name: string): ColumnType =>
    dimensions.universe.element(name).primaryKey?.type === "int" ? "int64" : "string";
  const seconds = { type: "float64", unit: "s" } as const;
  const rows = graph.getQuanta(label).flatMap(({ id, dataId, resourceUsage: usage }) =>
    usage
      ? {
          quantum_id: id,
          ...Object.fromEntries(names.map((name) => [name, dataId.get(name)])),
          ...usageToJson(usage),
          start: Date.parse(usage.start) / 1000,
        }
      : [],
  );
  return Table.fromRows<TableRow>(rows, {
    columns: {
      quantum_id: "string",
      ...Object.fromEntries(names.map((name) => [name, typeOf(name)])),
      memory: { type: "float64", unit: "byte" },
      start: seconds,
      prep_time: seconds,
      init_time: seconds,
      run_time: seconds,
      run_time_cpu: seconds,
    },
  });
}
