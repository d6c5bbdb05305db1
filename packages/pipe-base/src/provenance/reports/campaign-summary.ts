// The summary of several attempts at the same work, under the names that Python's JSON file has.

import { type DataIdMapping, InvalidArgumentError } from "@skybutler/daf-butler";
import { object as isObject } from "../../graphs/archive/shapes.ts";
import { entryOf } from "../../support/maps.ts";
import type { ExceptionModel } from "../files/models.ts";

export interface TroubledQuantum {
  readonly data_id: DataIdMapping;
  /** What it was in each run: `SUCCESSFUL`, `FAILED`, `BLOCKED`, `LOGS_MISSING` or `METADATA_MISSING`. */
  readonly runs: Readonly<Record<string, string>>;
  readonly messages: readonly string[];
}

export interface TaskSummary {
  n_successful: number;
  n_blocked: number;
  n_unknown: number;
  n_expected: number;
  /** Data IDs by the concise form of their caveats. */
  caveats: Record<string, DataIdMapping[]>;
  /** The errors behind partial successes, by type. */
  exceptions: Record<string, { quantum_id: string; data_id: DataIdMapping; run: string; exception: ExceptionModel }[]>;
  failed_quanta: TroubledQuantum[];
  /** Those that failed or were blocked, and succeeded later. */
  recovered_quanta: DataIdMapping[];
  /** Those whose runs contradict one another. */
  wonky_quanta: TroubledQuantum[];
  n_wonky: number;
  n_failed: number;
}

export interface DatasetTypeSummary {
  producer: string;
  n_visible: number;
  /** Written, but not what a search of the collections finds. */
  n_shadowed: number;
  n_predicted_only: number;
  n_expected: number;
  /** Those that a search finds although their quantum did not succeed. */
  cursed_datasets: {
    producer_data_id: DataIdMapping;
    data_id: DataIdMapping;
    runs_produced: Record<string, boolean>;
    run_visible: string | null;
    messages: string[];
  }[];
  unsuccessful_datasets: DataIdMapping[];
  n_cursed: number;
  n_unsuccessful: number;
}

export interface CampaignSummary {
  readonly tasks: Readonly<Record<string, TaskSummary>>;
  readonly datasets: Readonly<Record<string, DatasetTypeSummary>>;
}

export function emptyTaskSummary(): TaskSummary {
  return {
    ...{ n_successful: 0, n_blocked: 0, n_unknown: 0, n_expected: 0, caveats: {}, exceptions: {} },
    ...{ failed_quanta: [], recovered_quanta: [], wonky_quanta: [], n_wonky: 0, n_failed: 0 },
  };
}

export function emptyDatasetSummary(producer = ""): DatasetTypeSummary {
  return {
    ...{ producer, n_visible: 0, n_shadowed: 0, n_predicted_only: 0, n_expected: 0 },
    ...{ cursed_datasets: [], unsuccessful_datasets: [], n_cursed: 0, n_unsuccessful: 0 },
  };
}

export function append<T>(lists: Record<string, T[]>, key: string, item: T): void {
  if (Object.hasOwn(lists, key)) lists[key]!.push(item);
  else Object.defineProperty(lists, key, { value: [item], enumerable: true, writable: true });
}

/** The counts that only repeat the lengths of lists are set last. */
export function completeSummary(
  tasks: Map<string, TaskSummary>,
  datasets: Map<string, DatasetTypeSummary>,
): CampaignSummary {
  for (const task of tasks.values())
    [task.n_wonky, task.n_failed] = [task.wonky_quanta.length, task.failed_quanta.length];
  for (const type of datasets.values())
    [type.n_cursed, type.n_unsuccessful] = [type.cursed_datasets.length, type.unsuccessful_datasets.length];
  return { tasks: Object.fromEntries(tasks), datasets: Object.fromEntries(datasets) };
}

function refuse(where: string): never {
  throw new InvalidArgumentError(
    `It is not a summary from "pipetask report --force-v2": ${where} is of the wrong kind.`,
  );
}

function records(value: unknown, where: string): unknown[] {
  return Array.isArray(value) && value.every(isObject) ? value : refuse(where);
}

/** Adds numbers, joins lists, and joins lists by key. */
function addInto(sum: object, part: unknown, where: string): void {
  const total = sum as Record<string, unknown>;
  if (!isObject(part)) refuse(where);
  for (const [field, own] of Object.entries(total)) {
    const other = part[field];
    const place = `${where}.${field}`;
    if (other === undefined) continue;
    if (typeof own === "number") total[field] = own + (typeof other === "number" ? other : refuse(place));
    else if (typeof own === "string") total[field] = own || String(other);
    else if (Array.isArray(own)) total[field] = own.concat(records(other, place));
    else {
      for (const [key, items] of Object.entries(isObject(other) ? other : refuse(place)))
        for (const item of records(items, place)) append(own as Record<string, unknown[]>, key, item);
    }
  }
}

/**
 * One summary of several that cover different data IDs.
 * @throws InvalidArgumentError if one is not a summary, as may happen with what a file holds.
 */
export function aggregateSummaries(summaries: readonly CampaignSummary[]): CampaignSummary {
  const [tasks, datasets] = [new Map<string, TaskSummary>(), new Map<string, DatasetTypeSummary>()];
  for (const summary of summaries) {
    if (!isObject(summary?.tasks) || !isObject(summary.datasets)) refuse('"tasks" or "datasets"');
    for (const [label, part] of Object.entries(summary.tasks))
      addInto(entryOf(tasks, label, emptyTaskSummary), part, label);
    for (const [name, part] of Object.entries(summary.datasets))
      addInto(entryOf(datasets, name, emptyDatasetSummary), part, name);
  }
  return completeSummary(tasks, datasets);
}
