import { groupBy } from "@skybutler/daf-butler/internal";
import { ENDINGS } from "@skybutler/pipe-base/internal";
import type { Timeline } from "../shared/page-data.ts";
import { type Model, type Row, wasBegun } from "./model.ts";

/** With more workers than this, those that never overlapped share a lane. */
const MOST_LANES = 8;
/** An idle gap of this many seconds counts as a pause between commands, if it is also long compared with the work. */
const SHORTEST_PAUSE = 5;

interface Span {
  readonly row: Row;
  readonly worker: string | undefined;
  readonly failed: 0 | 1;
  start: number;
  end: number;
}

export interface Schedule extends Timeline {
  /** In milliseconds since 1970. */
  readonly began: number | undefined;
  /** In seconds. */
  readonly elapsed: number;
  readonly busy: number;
  readonly critical: number;
}

function criticalPath(rows: readonly Row[]): Row[] {
  const lengths = new Map<Row, number>();
  const longest = (candidates: readonly Row[]): Row | undefined =>
    candidates.reduce<Row | undefined>(
      (best, row) => (!best || lengthOf(row) > lengthOf(best) ? row : best),
      undefined,
    );
  const lengthOf = (row: Row): number => {
    if (!lengths.has(row)) {
      // This is set before recursing, so that a cycle in a damaged file cannot recurse for ever.
      lengths.set(row, 0);
      const parent = longest(row.parents);
      lengths.set(row, (row.seconds ?? 0) + (parent ? lengthOf(parent) : 0));
    }
    return lengths.get(row)!;
  };
  const path = new Set<Row>();
  for (let row = longest(rows); row && !path.has(row); row = longest(row.parents)) path.add(row);
  return [...path].filter(({ seconds }) => seconds !== undefined).reverse();
}

/** Converts the spans' times to seconds since the first start, leaving out the pauses. */
function closePauses(spans: readonly Span[]): [at: number, seconds: number][] {
  const longest = spans.reduce((most, { start, end }) => Math.max(most, end - start), 1000 * SHORTEST_PAUSE);
  const pauses: [number, number][] = [];
  let origin = spans[0]?.start ?? 0;
  let latest = origin;
  for (const span of spans) {
    if (span.start - latest > longest) {
      pauses.push([(latest - origin) / 1000, (span.start - latest) / 1000]);
      origin += span.start - latest;
    }
    latest = Math.max(latest, span.end);
    [span.start, span.end] = [(span.start - origin) / 1000, (span.end - origin) / 1000];
  }
  return pauses;
}

function assignLanes(spans: readonly Span[]): [name: string, spans: Span[]][] {
  const workers = groupBy(spans, (span) => span.worker ?? span);
  const named = [...workers].flatMap(([worker, own]): [string, Span[]][] =>
    typeof worker === "string" ? [[worker, own]] : [],
  );
  if (workers.size <= MOST_LANES && named.length === workers.size) {
    const isOneHost = new Set(named.map(([worker]) => worker.replace(/:\d+$/, ""))).size === 1;
    return named.map(([worker, own]) => [isOneHost ? worker.replace(/^.*:(\d+)$/, "process $1") : worker, own]);
  }
  const lanes: Span[][][] = [];
  for (const own of workers.values()) {
    const free = lanes.find((lane) => lane.at(-1)!.at(-1)!.end <= own[0]!.start);
    if (free) free.push(own);
    else lanes.push([own]);
  }
  return lanes.map((lane, at) => [`worker ${at + 1}`, lane.flat()]);
}

export function makeSchedule({ rows }: Model): Schedule {
  const spans = rows
    .flatMap((row) =>
      row.info.attempts.filter(wasBegun).flatMap(({ worker, start, end, status }): Span[] => {
        const failed = ENDINGS[status] === "failed" ? 1 : 0;
        return start && end ? [{ row, worker, start, end, failed }] : [];
      }),
    )
    .sort((a, b) => a.start - b.start);
  const began = spans[0]?.start;
  const pauses = closePauses(spans);
  const lanes = assignLanes(spans);
  const path = criticalPath(rows);
  const rounded = (seconds: number): number => Math.round(seconds * 1e5) / 1e5;
  return {
    lanes: lanes.map(([name]) => name),
    bars: lanes.flatMap(([, own], lane) =>
      own.map(({ start, end, row, failed }) => [lane, rounded(start), rounded(end), row.index, failed] as const),
    ),
    criticalPath: path.map(({ index }) => index),
    pauses,
    began,
    elapsed: spans.reduce((last, { end }) => Math.max(last, end), 0),
    busy: spans.reduce((sum, { start, end }) => sum + end - start, 0),
    critical: path.reduce((sum, { seconds }) => sum + seconds!, 0),
  };
}
