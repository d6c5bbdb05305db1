import { type DataIdMapping, formatEcsv, Table } from "@skybutler/daf-butler";
import { groupBy, writeFileAtomically } from "@skybutler/daf-butler/internal";
import { QuantumSuccessCaveats } from "../../execution/caveats.ts";
import type { AttemptModel } from "../files/models.ts";
import type { QuantumAttemptStatus } from "../files/status.ts";
import type { ProvenanceQuantumGraph } from "./graph.ts";
import type { ProvenanceQuantumInfo } from "./info.ts";
import { attemptToJson } from "./info-json.ts";

type States = QuantumAttemptStatus | readonly QuantumAttemptStatus[];

export interface StatusReportOptions {
  /** By default `FAILED`, `ABORTED` and `ABORTED_SUCCESS`. */
  readonly states?: States | undefined;
  /** States besides those. */
  readonly also?: States | undefined;
  /** Of successes, only those with any of these bits; by default `PARTIAL_OUTPUTS_ERROR`. `null` takes all. */
  readonly withCaveats?: number | null | undefined;
  /** A folder for `<task>/<status>/<exception>.ecsv`: tables of data IDs that `--data-id-table` takes. */
  readonly dataIdTableDir?: string | undefined;
}

/** One quantum of a status report, under the names that Python gives its fields. */
export interface QuantumStatusReport {
  readonly quantum_id: string;
  readonly data_id: DataIdMapping;
  readonly attempts: readonly Readonly<Omit<AttemptModel, "skybutler">>[];
}

/** By task label, then status, then type of exception or `None`. It is the JSON that Python writes. */
export type StatusReport = Record<string, Record<string, Record<string, QuantumStatusReport[]>>>;

/** A name from a file may hold anything, and must not lead out of the folder. */
function fileName(name: string): string {
  return name.replace(/[^\p{L}\p{N}_.-]|^\./gu, "_").slice(0, 120) || "_";
}

async function writeDataIdTables(quanta: readonly ProvenanceQuantumInfo[], folder: string): Promise<void> {
  const pathOf = ({ taskLabel, status, exception }: ProvenanceQuantumInfo): string =>
    [folder, fileName(taskLabel), status, `${fileName(exception?.typeName ?? "UNKNOWN")}.ecsv`].join("/");
  for (const [path, own] of groupBy(quanta, pathOf)) {
    // The one quantum of a task without dimensions has nothing to select it by.
    if (own[0]!.dataId.dimensions.required.length === 0) continue;
    await writeFileAtomically(path, formatEcsv(Table.fromRows(own.map(({ dataId }) => dataId.required))));
  }
}

function nest<Value>(
  quanta: readonly ProvenanceQuantumInfo[],
  keyOf: (quantum: ProvenanceQuantumInfo) => string,
  inner: (own: ProvenanceQuantumInfo[]) => Value,
): Record<string, Value> {
  return Object.fromEntries(Array.from(groupBy(quanta, keyOf), ([key, own]) => [key, inner(own)]));
}

function reportOf({ id, dataId, attempts }: ProvenanceQuantumInfo): QuantumStatusReport {
  return { quantum_id: id, data_id: dataId.mapping, attempts: attempts.map(attemptToJson) };
}

export async function statusReport(graph: ProvenanceQuantumGraph, options: StatusReportOptions): Promise<StatusReport> {
  const { states = ["FAILED", "ABORTED", "ABORTED_SUCCESS"], also = [] } = options;
  const { withCaveats = QuantumSuccessCaveats.PARTIAL_OUTPUTS_ERROR, dataIdTableDir } = options;
  const wanted = new Set([states, also].flat());
  const fits = (caveats = 0): boolean =>
    withCaveats === null || (withCaveats === 0 ? caveats === 0 : (caveats & withCaveats) !== 0);
  const quanta = graph
    .getQuanta()
    .filter(({ status, caveats }) => wanted.has(status) && (status !== "SUCCESSFUL" || fits(caveats)));
  if (dataIdTableDir !== undefined) await writeDataIdTables(quanta, dataIdTableDir);
  const byException = (own: ProvenanceQuantumInfo[]): Record<string, QuantumStatusReport[]> =>
    nest(
      own,
      ({ exception }) => exception?.typeName ?? "None",
      (same) => same.map(reportOf),
    );
  return nest(
    quanta,
    ({ taskLabel }) => taskLabel,
    (own) => nest(own, ({ status }) => status, byException),
  );
}
