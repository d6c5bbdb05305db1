import { gzipSync } from "node:zlib";
import { type ButlerLogRecord, formatDataId } from "@skybutler/daf-butler";
import { type QuantumAttempt, TaskMetadata } from "@skybutler/pipe-base";
import { describeCaveats } from "@skybutler/pipe-base/internal";
import { formatBytes, formatInstant, formatSeconds } from "../shared/format.ts";
import { type Html, html } from "../shared/html.ts";
import { clip, logLines } from "../shared/log-lines.ts";
import {
  type AttemptDetail,
  type DatasetDetail,
  OUTCOMES,
  type PageIndex,
  QUANTA_PER_BLOCK,
  type QuantumDetail,
  type Timeline,
} from "../shared/page-data.ts";
import { type Model, noteOf, type Row } from "./model.ts";

const MOST_MESSAGES = 200;
const MOST_METADATA = 100;
/**
 * Each timed method adds about twenty counters to the metadata. They are left out so that the task's own values stand
 * out.
 */
const TIMER_KEY = /(Start|End)(Utc|\w+Time|MaxResidentSetSize|\w+Faults|Block\w+|\w+Switches)$|__version__$/;

function ownMetadata(metadata: TaskMetadata | undefined): [string, string][] {
  const own = new TaskMetadata();
  for (const [key, item] of metadata ?? []) if (key !== "quantum") own.set(key, item);
  return [...own.paramNames(false)]
    .filter((key) => !TIMER_KEY.test(key))
    .slice(0, MOST_METADATA)
    .map((key) => [key, clip(own.getArray(key).join(", "), 300)]);
}

function attemptDetail(
  attempt: QuantumAttempt,
  log: readonly ButlerLogRecord[] = [],
  metadata?: TaskMetadata,
): AttemptDetail {
  const { status, caveats = 0, exception, resourceUsage: usage, worker, start, end, problem } = attempt;
  const facts = {
    Status: [status.toLowerCase().replace("_", " "), describeCaveats(caveats)].filter(Boolean).join(", "),
    Problem: problem,
    Started: start && formatInstant(start),
    Took:
      start && end && formatSeconds((end - start) / 1000) + (usage ? ` (CPU ${formatSeconds(usage.runTimeCpu)})` : ""),
    "Peak memory": usage && formatBytes(usage.memory),
    Worker: worker,
  };
  return {
    facts: Object.entries(facts).flatMap(([name, value]) => (value ? [[name, value] as const] : [])),
    error: exception && clip(`${exception.typeName}: ${exception.message}`),
    log: logLines(log, MOST_MESSAGES),
    metadata: ownMetadata(metadata),
  };
}

async function detailOf({ info, reader, children }: Row, { producers }: Model): Promise<QuantumDetail> {
  const { id, inputs, outputs, logId, metadataId } = info;
  const readers = new Map<string, number[]>(
    Object.values(outputs)
      .flat()
      .map((output) => [output, []]),
  );
  for (const child of children)
    for (const input of new Set(Object.values(child.info.inputs).flat())) readers.get(input)?.push(child.index);
  const describe = (ids: readonly string[], linked: (dataset: string) => number[]): DatasetDetail[] =>
    [...new Set(ids)].flatMap((dataset) => {
      const found = dataset === logId || dataset === metadataId ? undefined : reader.graph.getDataset(dataset);
      if (!found) return [];
      const { datasetTypeName: type, dataId, run, produced } = found;
      return { type, dataId: formatDataId(dataId, "words"), run, id: dataset, produced, quanta: linked(dataset) };
    });
  const [logs, metadata] = [(await reader.fetchLogs([id])).get(id), (await reader.fetchMetadata([id])).get(id)];
  return {
    run: reader.header.outputRun,
    inputs: describe(Object.values(inputs).flat(), (input) =>
      producers.has(input) ? [producers.get(input)!.index] : [],
    ),
    outputs: describe(Object.values(outputs).flat(), (output) => readers.get(output)!),
    attempts: info.attempts.map((attempt, at) => attemptDetail(attempt, logs?.[at], metadata?.[at])),
  };
}

/** Compressed JSON in an element that browsers neither run nor show. Base64 has no character that could end it. */
function packed(id: string, value: unknown): Html {
  return html`<script type="application/gzip" id="${id}">${gzipSync(JSON.stringify(value), { level: 4 }).toString("base64")}</script>\n`;
}

export function packedIndex({ tasks, rows }: Model, { lanes, bars, criticalPath, pauses }: Timeline): Html {
  const index: PageIndex = {
    tasks: tasks.map(({ node }) => node.label),
    quanta: {
      id: rows.map(({ info }) => info.id),
      task: tasks.flatMap((task, position) => task.rows.map(() => position)),
      outcome: rows.map(({ outcome }) => OUTCOMES.indexOf(outcome)),
      dataId: rows.map(({ info }) => formatDataId(info.dataId, "words")),
      note: rows.map(({ info }) => noteOf(info)),
      seconds: rows.map(({ seconds }) => (seconds === undefined ? null : Number(seconds.toPrecision(4)))),
      memory: rows.map(({ info }) => info.resourceUsage?.memory || null),
    },
    timeline: { lanes, bars, criticalPath, pauses },
  };
  return packed("index", index);
}

export async function* packedDetails(model: Model): AsyncGenerator<Html> {
  for (let first = 0; first < model.rows.length; first += QUANTA_PER_BLOCK) {
    const details: QuantumDetail[] = [];
    for (const row of model.rows.slice(first, first + QUANTA_PER_BLOCK)) details.push(await detailOf(row, model));
    yield packed(`details-${first / QUANTA_PER_BLOCK}`, details);
  }
}
