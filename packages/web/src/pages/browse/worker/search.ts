import {
  type Butler,
  type DataCoordinate,
  type DimensionGroup,
  type Field,
  InvalidQueryError,
  type QueryResults,
} from "@skybutler/daf-butler";
import { isGlob, recordDataId } from "@skybutler/daf-butler/internal";
import type { Answer, Question } from "../protocol.ts";
import { compareValues, formatMoment } from "./cells.ts";
import { allRuns } from "./contents.ts";
import { observationColumns, observationsOf } from "./observations.ts";
import { type HeldColumn, type HeldTable, holdTable } from "./tables.ts";

/** The most rows of a search. Browsers limit an element's height, so they cannot scroll through many more. */
const MOST_ROWS = 500_000;

async function answer<Result>(
  results: QueryResults<Result>,
  where: string,
  tabulate: (rows: Result[]) => Omit<HeldTable, "length"> | Promise<Omit<HeldTable, "length">>,
): Promise<Answer> {
  const narrowed = results.where(where);
  const rows = await narrowed.limit(MOST_ROWS + 1).toArray();
  const isCut = rows.length > MOST_ROWS;
  if (isCut) rows.pop();
  const reasons = rows.length > 0 ? [] : await narrowed.explainNoResults();
  return { table: holdTable({ ...(await tabulate(rows)), length: rows.length }), isCut, reasons };
}

/** Sorts by visit and then by detector, as people expect. The universe's own order is different. */
function readingOrder({ required, implied }: DimensionGroup): string[] {
  const isDetector = (name: string): number => Number(name === "detector");
  return [...required.toSorted((a, b) => isDetector(a) - isDetector(b)), ...implied];
}

function comparerOf(dimensions: DimensionGroup): (a: DataCoordinate, b: DataCoordinate) => number {
  const places = readingOrder(dimensions).map((name) => dimensions.indexOf(name));
  return ({ values: a }, { values: b }) => {
    for (const at of places) if (a[at] !== b[at]) return a[at]! < b[at]! ? -1 : 1;
    return 0;
  };
}

function keyColumns(dimensions: DimensionGroup, dataIds: readonly DataCoordinate[]): HeldColumn[] {
  return readingOrder(dimensions).map((title) => {
    const at = dimensions.indexOf(title);
    return { title, value: (row) => dataIds[row]!.values[at] };
  });
}

async function searchDatasets(butler: Butler, { subject, collections, findFirst, where }: Question): Promise<Answer> {
  const type = await butler.registry.getDatasetType(subject);
  const hasOrder = collections.length > 0 && !collections.some(isGlob);
  if (findFirst && !hasOrder)
    throw new InvalidQueryError("Finding the first dataset needs collections in order. Name them, with no * or ?.");
  const matches = async (): Promise<string[]> =>
    (await butler.registry.queryCollections(collections)).map(({ name }) => name);
  const searched = hasOrder ? collections : await (collections.length > 0 ? matches() : allRuns(butler));
  if (searched.length === 0) throw new InvalidQueryError(`No collection matches ${collections.join(", ") || "*"}.`);
  return answer(butler.query().acrossGovernors().datasets(type, searched, { findFirst }), where, async (found) => {
    const compare = comparerOf(type.dimensions);
    const seen = await observationsOf(
      butler,
      found.map(({ dataId }) => dataId),
    );
    // Sort by time, because the ids of a small telescope's frames are in no order.
    const times = found.map((_, row) => Number(seen[row]?.timespan?.begin ?? 0));
    const order = [...found.keys()].sort(
      (a, b) =>
        times[a]! - times[b]! ||
        compare(found[a]!.dataId, found[b]!.dataId) ||
        compareValues(found[a]!.run, found[b]!.run),
    );
    const refs = order.map((row) => found[row]!);
    const dataIds = refs.map(({ dataId }) => dataId);
    const columns = keyColumns(type.dimensions, dataIds);
    columns.splice(type.dimensions.required.length, 0, ...observationColumns(order.map((row) => seen[row])));
    return {
      columns: [...columns, { title: "run", value: (row) => refs[row]!.run }],
      datasets: refs.map(({ id }) => id),
      dataIds: () => dataIds,
    };
  });
}

function searchRecords(butler: Butler, { subject, where }: Question): Promise<Answer> {
  const { fields, required } = butler.dimensions.element(subject);
  const keys = fields.slice(0, required.length).map(({ name }) => name);
  return answer(butler.query().acrossGovernors().dimensionRecords(subject), where, (records) => {
    records.sort((a, b) => {
      const key = keys.find((name) => a[name] !== b[name]);
      return key === undefined ? 0 : a[key]! < b[key]! ? -1 : 1;
    });
    // Empty fields come last, so that they do not push the others out of view.
    const isBlank = ({ name }: Field): number => Number(records.every((record) => record[name] === null));
    const blanks = new Map(fields.map((field) => [field, isBlank(field)]));
    return {
      columns: fields
        .toSorted((a, b) => blanks.get(a)! - blanks.get(b)!)
        .map(({ name, type }) => ({
          title: type === "timespan" || type === "datetime" ? `${name} (TAI)` : name,
          value: (row) => records[row]![name],
          isText: type === "datetime",
          spell: type === "datetime" ? (value) => formatMoment(value as bigint) : undefined,
        })),
      dataIds: () => records.map((record) => recordDataId(butler.dimensions, subject, record)),
    };
  });
}

function searchDataIds(butler: Butler, { subject, where }: Question): Promise<Answer> {
  const dimensions = butler.dimensions.conform(subject.split(/[\s,]+/).filter(Boolean));
  if (dimensions.size === 0) throw new InvalidQueryError("Name some dimensions, such as visit, detector.");
  return answer(butler.query().acrossGovernors().dataIds(dimensions), where, (dataIds) => {
    dataIds.sort(comparerOf(dimensions));
    return { columns: keyColumns(dimensions, dataIds), dataIds: () => dataIds };
  });
}

export function search(butler: Butler, question: Question): Promise<Answer> {
  return { datasets: searchDatasets, records: searchRecords, dataIds: searchDataIds }[question.kind](butler, question);
}
