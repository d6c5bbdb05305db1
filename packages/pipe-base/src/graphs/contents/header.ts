import { newDatasetId } from "@skybutler/daf-butler";
import { urlWithoutSecrets, withoutSecrets } from "@skybutler/daf-butler/internal";
import { jsonWithoutSecrets } from "../../support/secrets.ts";

/** Where a graph came from and where its outputs go. */
export interface GraphHeader {
  /** Tells this graph from every other. */
  readonly graphId: string;
  /** The collections that were searched for inputs. */
  readonly inputs: readonly string[];
  /** The CHAINED collection that will hold the output run, if any. */
  readonly output: string | undefined;
  readonly outputRun: string;
  readonly user: string;
  /** When the graph was planned, in ISO 8601. */
  readonly timestamp: string;
  readonly command: string;
  /** Free for any JSON; it is saved with the graph. */
  readonly metadata: Record<string, unknown>;
  /** The id that the provenance of this graph's run will have. */
  readonly provenanceDatasetId: string;
}

export const FORMAT_VERSION = 1;

/** The header as `.qg` files hold it. */
export interface HeaderJson {
  version: number;
  graph_type: string;
  inputs: string[];
  output: string | null;
  output_run: string;
  user: string;
  timestamp: string;
  command: string;
  metadata: Record<string, unknown>;
  int_size: number;
  n_quanta: number;
  n_datasets: number;
  n_task_quanta: Record<string, number>;
  provenance_dataset_id?: string;
}

/** The format has no field for the id of a graph, so it travels in the metadata. */
const GRAPH_ID_KEY = "skybutler_graph_id";

export function makeHeader(known: Partial<GraphHeader>): GraphHeader {
  const { env, argv } = globalThis.process ?? {};
  return {
    graphId: known.graphId ?? newDatasetId(),
    inputs: [...(known.inputs ?? [])],
    output: known.output,
    outputRun: known.outputRun ?? "",
    user: known.user ?? env?.USER ?? env?.LOGNAME ?? env?.USERNAME ?? "",
    timestamp: known.timestamp ?? new Date().toISOString(),
    command: withoutSecrets(known.command ?? argv?.slice(1).map(urlWithoutSecrets).join(" ") ?? ""),
    metadata: jsonWithoutSecrets({ ...known.metadata }),
    provenanceDatasetId: known.provenanceDatasetId ?? newDatasetId(),
  };
}

export function headerFromJson(json: HeaderJson): GraphHeader {
  const { [GRAPH_ID_KEY]: graphId = json.provenance_dataset_id, ...metadata } = json.metadata ?? {};
  return makeHeader({
    ...json,
    graphId: graphId as string | undefined,
    output: json.output || undefined,
    outputRun: json.output_run,
    metadata,
    provenanceDatasetId: json.provenance_dataset_id,
  });
}

export function headerToJson(header: GraphHeader, taskQuanta: Record<string, number>, datasets: number): HeaderJson {
  return {
    version: FORMAT_VERSION,
    graph_type: "predicted",
    inputs: [...header.inputs],
    output: header.output ?? null,
    output_run: header.outputRun,
    user: header.user,
    timestamp: header.timestamp,
    command: header.command,
    metadata: jsonWithoutSecrets({ ...header.metadata, [GRAPH_ID_KEY]: header.graphId }),
    int_size: 8,
    n_quanta: Object.values(taskQuanta).reduce((sum, count) => sum + count, 0),
    n_datasets: datasets,
    n_task_quanta: taskQuanta,
    provenance_dataset_id: header.provenanceDatasetId,
  };
}
