import {
  type Butler,
  type DataCoordinate,
  type DatasetRef,
  InvalidArgumentError,
  isButlerError,
} from "@skybutler/daf-butler";
import { checkOptions } from "@skybutler/daf-butler/internal";
import { conciseCaveats, QuantumSuccessCaveats } from "../../execution/caveats.ts";
import type { QuantumGraph } from "../../graphs/quantum-graph.ts";
import type { TaskMetadata } from "../../model/metadata.ts";
import { entryOf } from "../../support/maps.ts";
import type { QuantumAttemptStatus } from "../files/status.ts";
import { registerPipeBaseStorage } from "../reading/storage.ts";
import { notedException } from "../recording/attempts.ts";
import {
  append,
  type CampaignSummary,
  completeSummary,
  type DatasetTypeSummary,
  emptyDatasetSummary,
  emptyTaskSummary,
  type TaskSummary,
} from "./campaign-summary.ts";
import { datasetsByKey, errorsInLog, scanRun } from "./scan-run.ts";

export interface CampaignOptions {
  /** Where the final results are looked for. By default the graphs' runs, the latest first. */
  readonly collections?: readonly string[] | undefined;
  /** Limits the datasets that count as visible. */
  readonly where?: string | undefined;
  /** Whether each failure gets the errors of its logs. True unless given. */
  readonly logs?: boolean | undefined;
  /** Count the visible log of a failure as cursed. It needs `collections`. */
  readonly curseFailedLogs?: boolean | undefined;
  /** `lazy` reads the metadata only of successes that lack an output. */
  readonly readCaveats?: "lazy" | "exhaustive" | "none" | undefined;
}

/** What Python's summaries call each status. */
const RUN_STATUS = {
  SUCCESSFUL: "SUCCESSFUL",
  FAILED: "FAILED",
  ABORTED: "FAILED",
  BLOCKED: "BLOCKED",
  ABORTED_SUCCESS: "LOGS_MISSING",
  UNKNOWN: "METADATA_MISSING",
} as const;

type RunStatus = (typeof RUN_STATUS)[QuantumAttemptStatus];

/** One quantum over all runs. */
interface History {
  readonly label: string;
  readonly dataId: DataCoordinate;
  readonly runs: Map<string, RunStatus>;
  readonly messages: string[];
  readonly logs: DatasetRef[];
  readonly outputs: Map<
    string,
    { name: string; isLog: boolean; dataId: DataCoordinate; produced: Map<string, boolean> }
  >;
  status: "SUCCESSFUL" | "FAILED" | "BLOCKED" | "UNKNOWN" | "WONKY";
  recovered: boolean;
  success?: { readonly id: string; readonly metadata: DatasetRef; readonly isComplete: boolean };
}

function advance(history: History, run: string, now: RunStatus): void {
  const before = history.status;
  history.runs.set(run, now);
  if (before === "WONKY") return;
  if (now === "SUCCESSFUL") {
    history.recovered ||= before === "FAILED" || before === "BLOCKED";
    history.status = now;
  } else if (now === "LOGS_MISSING" || before === "SUCCESSFUL") {
    history.status = "WONKY";
    history.messages.push(
      now === "LOGS_MISSING" ? `It has no log in "${run}".` : `It had succeeded, but is ${now} in "${run}".`,
    );
  } else if (now === "METADATA_MISSING") history.status = "UNKNOWN";
  else if (now === "FAILED" || before === "UNKNOWN") history.status = now;
}

async function follow(butler: Butler, graph: QuantumGraph, histories: Map<string, History>): Promise<void> {
  const run = graph.header.outputRun;
  for await (const { node, outputs, metadata, log, status } of scanRun(butler, graph, "UNKNOWN")) {
    const { taskLabel: label, dataId, taskNode } = node;
    const history = entryOf(
      histories,
      `${label} ${dataId.key}`,
      (): History => ({
        ...{ label, dataId, runs: new Map(), messages: [], logs: [], outputs: new Map() },
        status: "UNKNOWN",
        recovered: false,
      }),
    );
    advance(history, run, RUN_STATUS[status]);
    if (log) history.logs.push(log);
    if (metadata) history.success = { id: node.nodeId, metadata, isComplete: outputs.every(({ found }) => found) };
    for (const { predicted, found } of outputs) {
      const { name } = predicted.datasetType;
      const isLog = name === taskNode.logOutput?.datasetTypeName;
      const blank = { name, isLog, dataId: predicted.dataId, produced: new Map() };
      entryOf(history.outputs, `${name} ${predicted.dataId.key}`, () => blank).produced.set(run, found !== undefined);
    }
  }
}

/** Counts a quantum's outputs, and gives the runs that the visible ones come from. */
function countOutputs(
  history: History,
  visible: ReadonlyMap<string, ReadonlyMap<string, DatasetRef>>,
  summaries: Map<string, DatasetTypeSummary>,
  curseFailedLogs: boolean,
): Set<string> {
  const runs = new Set<string>();
  for (const { name, isLog, dataId, produced } of history.outputs.values()) {
    const summary = entryOf(summaries, name, () => emptyDatasetSummary(history.label));
    const first = visible.get(name)?.get(dataId.key)?.run;
    const run = first !== undefined && produced.has(first) ? first : undefined;
    if (run !== undefined) runs.add(run);
    summary.n_expected++;
    if (history.status === "SUCCESSFUL")
      summary[run ? "n_visible" : [...produced.values()].includes(true) ? "n_shadowed" : "n_predicted_only"]++;
    else if (run === undefined || (isLog && !curseFailedLogs)) summary.unsuccessful_datasets.push(dataId.mapping);
    else {
      summary.cursed_datasets.push({
        producer_data_id: history.dataId.required,
        data_id: dataId.required,
        runs_produced: Object.fromEntries(produced),
        run_visible: run,
        messages: [`A search finds this ${name}, although its quantum did not succeed.`],
      });
    }
  }
  return runs;
}

async function countCaveats(butler: Butler, { label, dataId, success }: History, summary: TaskSummary): Promise<void> {
  const metadata = await butler.get<TaskMetadata>(success!.metadata);
  const caveats = Number(metadata.get("quantum.caveats", 0));
  if (caveats) append(summary.caveats, conciseCaveats(caveats), dataId.required);
  const exception =
    caveats & QuantumSuccessCaveats.PARTIAL_OUTPUTS_ERROR && notedException(metadata.toJSON().metadata[label]);
  if (!exception) return;
  const entry = { quantum_id: success!.id, data_id: dataId.required, run: success!.metadata.run, exception };
  append(summary.exceptions, exception.type_name, entry);
}

/** Follows each quantum through several plans for the same work, given oldest first, and says how it all ended. */
export async function summarizeCampaign(
  butler: Butler,
  graphs: readonly QuantumGraph[],
  options: CampaignOptions = {},
): Promise<CampaignSummary> {
  checkOptions("summarizeCampaign", options, {
    collections: true,
    where: true,
    logs: true,
    curseFailedLogs: true,
    readCaveats: true,
  });
  const { collections = [], where, logs = true, curseFailedLogs = false, readCaveats = "lazy" } = options;
  const times = graphs.map(({ header }) => Date.parse(header.timestamp));
  if (times.some((time, at) => at > 0 && time < times[at - 1]!))
    throw new InvalidArgumentError("The graphs are out of order. Give the oldest first.");
  if (curseFailedLogs && collections.length === 0)
    throw new InvalidArgumentError("Failed logs can be cursed only in a final collection. Name it with --collections.");
  registerPipeBaseStorage();
  const histories = new Map<string, History>();
  const runs: string[] = [];
  for (const graph of graphs) {
    await follow(butler, graph, histories);
    if (await butler.registry.findCollection(graph.header.outputRun)) runs.unshift(graph.header.outputRun);
  }
  const visible = new Map<string, Map<string, DatasetRef>>();
  const [tasks, datasets] = [new Map<string, TaskSummary>(), new Map<string, DatasetTypeSummary>()];
  for (const history of histories.values()) {
    const { dataId, messages, success } = history;
    for (const { name } of history.outputs.values())
      if (!visible.has(name))
        visible.set(name, await datasetsByKey(butler, name, collections.length > 0 ? collections : runs, where));
    const sources = countOutputs(history, visible, datasets, curseFailedLogs);
    if (sources.size > 1) {
      history.status = "WONKY";
      messages.push(`Its visible outputs come from different runs: ${[...sources].join(", ")}.`);
    }
    const summary = entryOf(tasks, history.label, emptyTaskSummary);
    if (
      history.status === "SUCCESSFUL" &&
      (readCaveats === "exhaustive" || (readCaveats === "lazy" && !success!.isComplete))
    ) {
      await countCaveats(butler, history, summary).catch((error) => {
        if (!isButlerError(error)) throw error;
        history.status = "WONKY";
        messages.push(`Its metadata cannot be read. ${error.message}`);
      });
    }
    summary.n_expected++;
    const troubled = { data_id: dataId.required, runs: Object.fromEntries(history.runs), messages };
    if (history.status === "FAILED") {
      for (const log of logs ? history.logs : []) messages.push(...(await errorsInLog(butler, log)));
      summary.failed_quanta.push(troubled);
    } else if (history.status === "WONKY") summary.wonky_quanta.push(troubled);
    else
      summary[({ SUCCESSFUL: "n_successful", BLOCKED: "n_blocked", UNKNOWN: "n_unknown" } as const)[history.status]]++;
    if (history.status === "SUCCESSFUL" && history.recovered) summary.recovered_quanta.push(dataId.required);
  }
  return completeSummary(tasks, datasets);
}
