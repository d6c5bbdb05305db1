import { gzipSync } from "node:zlib";
import { type ButlerLogRecord, formatDataId } from "@skybutler/daf-butler";
import { type Finding, type QuantumAttempt, TaskMetadata } from "@skybutler/pipe-base";
import { describeCaveats, FINDINGS_KEY } from "@skybutler/pipe-base/internal";
import { formatBytes, formatInstant, formatMetric, formatSeconds } from "../shared/format.ts";
import { type Html, html } from "../shared/html.ts";
import { clip, logLines } from "../shared/log-lines.ts";
import {
  type AttemptDetail,
  type Chart,
  type DatasetDetail,
  OUTCOMES,
  type PageIndex,
  QUANTA_PER_BLOCK,
  type QuantumDetail,
  type Timeline,
} from "../shared/page-data.ts";
import { inputsOf, outputsOf } from "./chains.ts";
import type { Published } from "./findings.ts";
import { type Model, noteOf, type Row, wasBegun } from "./model.ts";
import { findingsIn } from "./published.ts";

const MOST_MESSAGES = 200;
const MOST_METADATA = 100;
const MOST_BLOCKERS = 20;
/**
 * Each timed method adds about twenty counters to the metadata. They are left out so that the task's own values stand
 * out.
 */
const TIMER_KEY = /(Start|End)(Utc|\w+Time|MaxResidentSetSize|\w+Faults|Block\w+|\w+Switches)$|__version__$/;

function ownMetadata(metadata: TaskMetadata | undefined): [string, string][] {
  const own = new TaskMetadata();
  for (const [key, item] of metadata ?? []) if (key !== "quantum") own.set(key, item);
  return [...own.paramNames(false)]
    .filter((key) => !TIMER_KEY.test(key) && !key.endsWith(FINDINGS_KEY))
    .slice(0, MOST_METADATA)
    .map((key) => [key, clip(own.getArray(key).join(", "), 300)]);
}

const errorText = ({ exception }: Pick<QuantumAttempt, "exception">, length?: number): string =>
  exception ? clip(`${exception.typeName}: ${exception.message}`, length) : "";

function attemptDetail(
  attempt: QuantumAttempt,
  log: readonly ButlerLogRecord[] = [],
  metadata?: TaskMetadata,
): AttemptDetail {
  const { status, caveats = 0, exception, resourceUsage: usage, worker, start, end, job, problem } = attempt;
  const facts = {
    Status: [status.toLowerCase().replace("_", " "), describeCaveats(caveats)].filter(Boolean).join(", "),
    Problem: problem,
    Started: start && formatInstant(start),
    Took:
      start && end && formatSeconds((end - start) / 1000) + (usage ? ` (CPU ${formatSeconds(usage.runTimeCpu)})` : ""),
    "Peak memory": usage && formatBytes(usage.memory),
    Worker: worker,
    "Slurm job": job?.id,
    Node: job?.node,
    "Waited in the queue": job && formatSeconds(job.waited),
  };
  return {
    facts: Object.entries(facts).flatMap(([name, value]) => (value ? [[name, value] as const] : [])),
    error: exception && errorText(attempt),
    log: logLines(log, MOST_MESSAGES),
    metadata: ownMetadata(metadata),
  };
}

/** The failures that keep a quantum from running, however many blocked quanta lie between. */
function blockersOf(row: Row, known: Map<Row, Row[]>): Row[] {
  if (row.outcome !== "blocked") return [];
  if (!known.has(row)) {
    // This is set before recursing, so that a cycle in a damaged file cannot recurse for ever.
    known.set(row, []);
    const blockers = row.parents.flatMap((parent) =>
      parent.outcome === "failed" ? parent : blockersOf(parent, known),
    );
    known.set(row, [...new Set(blockers)].slice(0, MOST_BLOCKERS));
  }
  return known.get(row)!;
}

function findingFacts({ title = "Verdict", verdict, metrics = [] }: Finding): (readonly [string, string])[] {
  return [
    ...(verdict ? [[title, verdict.text] as const] : []),
    ...metrics.map((metric) => [metric.name, formatMetric(metric)] as const),
  ];
}

async function detailOf(
  row: Row,
  { producers }: Model,
  blockers: Map<Row, Row[]>,
): Promise<[QuantumDetail, Finding[]]> {
  const { info, reader, children } = row;
  const { id, logId, metadataId } = info;
  const readers = new Map<string, number[]>(outputsOf(info).map((output) => [output, []]));
  for (const child of children)
    for (const input of new Set(inputsOf(child.info))) readers.get(input)?.push(child.index);
  const describe = (ids: readonly string[], linked: (dataset: string) => number[]): DatasetDetail[] =>
    [...new Set(ids)].flatMap((dataset) => {
      const found = dataset === logId || dataset === metadataId ? undefined : reader.graph.getDataset(dataset);
      if (!found) return [];
      const { datasetTypeName: type, dataId, run, produced } = found;
      return { type, dataId: formatDataId(dataId, "words"), run, id: dataset, produced, quanta: linked(dataset) };
    });
  const [logs, metadata] = [(await reader.fetchLogs([id])).get(id), (await reader.fetchMetadata([id])).get(id)];
  const findings = findingsIn(metadata?.at(-1));
  const detail: QuantumDetail = {
    run: reader.header.outputRun,
    inputs: describe(inputsOf(info), (input) => (producers.has(input) ? [producers.get(input)!.index] : [])),
    outputs: describe(outputsOf(info), (output) => readers.get(output)!),
    attempts: info.attempts.flatMap((attempt, at) =>
      wasBegun(attempt) ? attemptDetail(attempt, logs?.[at], metadata?.[at]) : [],
    ),
    blockedBy: blockersOf(row, blockers).map(({ index, info }) => [index, errorText(info, 200)]),
    findings: findings.flatMap(findingFacts),
  };
  return [detail, findings];
}

/** Compressed JSON in an element that browsers neither run nor show. Base64 has no character that could end it. */
function packed(id: string, value: unknown): Html {
  return html`<script type="application/gzip" id="${id}">${gzipSync(JSON.stringify(value), { level: 4 }).toString("base64")}</script>\n`;
}

function unlistedText({ info }: Row): string {
  const implied = Object.entries(info.dataId.mapping).filter(
    ([name]) => !info.dataId.dimensions.required.includes(name),
  );
  return `${formatDataId(Object.fromEntries(implied), "words")} ${errorText(info, 1000)}`;
}

export function packedIndex(
  { tasks, rows }: Model,
  { lanes, bars, criticalPath, pauses }: Timeline,
  charts: readonly Chart[],
): Html {
  const index: PageIndex = {
    tasks: tasks.map(({ node }) => node.label),
    dimensions: [...new Set(tasks.flatMap(({ node }) => [...node.dimensions]))],
    quanta: {
      id: rows.map(({ info }) => info.id),
      task: tasks.flatMap((task, position) => task.rows.map(() => position)),
      outcome: rows.map(({ outcome }) => OUTCOMES.indexOf(outcome)),
      dataId: rows.map(({ info }) => formatDataId(info.dataId, "words")),
      note: rows.map(noteOf),
      unlisted: rows.map(unlistedText),
      seconds: rows.map(({ seconds }) => (seconds === undefined ? null : Number(seconds.toPrecision(4)))),
      memory: rows.map(({ info }) => info.resourceUsage?.memory || null),
    },
    timeline: { lanes, bars, criticalPath, pauses },
    charts,
  };
  return packed("index", index);
}

/** Reads each quantum's log and metadata, once, for the blocks that hold its details and for what it has published. */
export async function readDetails(model: Model): Promise<{ blocks: Html[]; published: Published[] }> {
  const [blocks, published]: [Html[], Published[]] = [[], []];
  const blockers = new Map<Row, Row[]>();
  for (let first = 0; first < model.rows.length; first += QUANTA_PER_BLOCK) {
    const details: QuantumDetail[] = [];
    for (const row of model.rows.slice(first, first + QUANTA_PER_BLOCK)) {
      const [detail, findings] = await detailOf(row, model, blockers);
      details.push(detail);
      for (const finding of findings) published.push({ finding, row });
    }
    blocks.push(packed(`details-${blocks.length}`, details));
  }
  return { blocks, published };
}
