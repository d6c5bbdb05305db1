// Some queries cannot be left to a server whole. For those we ask for a general query, and reduce its rows here.
//
// - The protocol has no associations.
// - Python's server gives a dataset once for each collection that holds it, compares a box with bounding boxes only,
//   and drops the dimensions that the results lack too early, which lets in regions that do not overlap and loses
//   calibrations.
// - A list of data IDs may be too long for one request, and the answers to its parts may repeat each other.

import type { CollectionInfo } from "../api/collections.ts";
import { CalibrationLookupError } from "../api/errors.ts";
import type { GeneralValues, QueryResult } from "../api/query-driver.ts";
import type { Region } from "../geometry/region.ts";
import { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import { DimensionRecordStore } from "../model/dimensions/record-store.ts";
import { columnName, type DatasetField, datasetColumn, datasetTypesOf, type FieldColumn } from "../query/terms.ts";
import type { BoundQuery, GeneralKind, QueryTree } from "../query/tree.ts";
import type { Timespan } from "../time/timespan.ts";
import type { SearchedTypes } from "./encode-query.ts";

/** The collections that each search of a query looks in, in order and with no chains, by dataset type. */
export type SearchPaths = ReadonlyMap<string, readonly CollectionInfo[]>;

/** A query's results as a general query, and how one of its rows becomes a result. */
export interface Reduction {
  readonly general: GeneralKind;
  read(row: GeneralValues): QueryResult;
}

/** The same results, as a general query gives them. */
export function reductionOf({ tree, result }: BoundQuery, types: SearchedTypes, paths: SearchPaths): Reduction {
  const { universe } = tree.dimensions;
  if (result.kind === "dataIds") {
    const { dimensions } = result;
    return { general: { kind: "general", dimensions, fields: [] }, read: ({ dataId }) => dataId.subset(dimensions) };
  }
  if (result.kind === "general") {
    const names = [...result.dimensions.keys, ...result.fields.map(columnName)];
    const read = ({ dataId, values }: GeneralValues): GeneralValues => ({
      dataId: dataId.subset(result.dimensions),
      values: Object.fromEntries(names.map((name) => [name, values[name] ?? null])),
    });
    return { general: result, read };
  }
  if (result.kind === "records") {
    const { element } = result;
    const stored = element.hasOwnTable ? element.fields.filter(({ dimension }) => !dimension) : [];
    const fields = stored.map(({ name, type }): FieldColumn => ({ kind: "field", element, field: name, type }));
    const computed = new DimensionRecordStore(universe);
    const read = ({ dataId, values }: GeneralValues): QueryResult =>
      element.hasOwnTable
        ? Object.fromEntries(
            element.fields.map(({ name, dimension }) => [name, values[dimension ?? `${element.name}.${name}`] ?? null]),
          )
        : computed.find(element, dataId)!;
    return { general: { kind: "general", dimensions: universe.conform([element.name]), fields }, read };
  }
  const datasetType = types.get(result.datasetType)!;
  const { name, dimensions } = datasetType;
  const columns = (...names: DatasetField[]): FieldColumn[] =>
    names.map((field) => datasetColumn(name, field) as FieldColumn);
  const refOf = ({ dataId, values }: GeneralValues): DatasetRef => {
    const [id, run] = [values[`${name}.dataset_id`] as string, values[`${name}.run`] as string];
    return new DatasetRef({ datasetType, dataId: dataId.subset(dimensions), id, run });
  };
  if (result.kind === "datasets") {
    const findFirst = result.findFirst ? name : undefined;
    return { general: { kind: "general", dimensions, fields: columns("dataset_id", "run"), findFirst }, read: refOf };
  }
  const calibrations = new Set(paths.get(name)!.flatMap((one) => (one.type === "CALIBRATION" ? one.name : [])));
  return {
    general: { kind: "general", dimensions, fields: columns("dataset_id", "run", "collection", "timespan") },
    read(row): QueryResult {
      const collection = row.values[`${name}.collection`] as string;
      const timespan = calibrations.has(collection) ? (row.values[`${name}.timespan`] as Timespan) : undefined;
      return { ref: refOf(row), collection, timespan };
    },
  };
}

/** The stored regions that a query compares with a box, each with its box. */
export function boxTests({ conditions }: QueryTree): (readonly [FieldColumn, Region])[] {
  return conditions.flatMap(({ predicate }) => {
    if (predicate.kind !== "skyOverlap") return [];
    const { left, right } = predicate;
    const isBox = right.kind === "literal" && (right.value as Region).kind === "box";
    return isBox && left.kind === "field" && !left.element.skypix ? [[left, right.value as Region] as const] : [];
  });
}

/** Whether Python's server would give other results for a query than the repository has. */
export function isMisanswered(tree: QueryTree, general: GeneralKind, paths: SearchPaths): boolean {
  const dropsDimensions = !tree.dimensions.equals(general.dimensions);
  const hasOverlap = tree.conditions.some(({ predicate }) => predicate.kind === "skyOverlap");
  if (boxTests(tree).length > 0 || (dropsDimensions && hasOverlap)) return true;
  return general.fields.flatMap(datasetTypesOf).some((name) => {
    const path = paths.get(name)!;
    if (path.some(({ type }) => type === "CALIBRATION")) return dropsDimensions || general.findFirst === undefined;
    return general.findFirst === undefined && path.length > 1 && path.some(({ type }) => type !== "RUN");
  });
}

/** The general query that leaves nothing to the server but to list the rows, with every dimension. */
export function widened(tree: QueryTree, { fields, findFirst }: GeneralKind): GeneralKind {
  const ranking = findFirst === undefined ? [] : (["dataset_id", "collection"] as const);
  const all = [
    ...fields,
    ...ranking.map((field) => datasetColumn(findFirst!, field) as FieldColumn),
    ...boxTests(tree).map(([column]) => column),
  ];
  const distinct = new Map(all.map((column) => [columnName(column), column]));
  return { kind: "general", dimensions: tree.dimensions, fields: [...distinct.values()] };
}

type Pages = AsyncIterable<readonly GeneralValues[]>;

async function* distinctRows(pages: Pages, { dimensions, fields }: GeneralKind): Pages {
  // The fields of records follow from the data ID, so only those of datasets can tell two rows apart.
  const names = fields.flatMap((column) => (column.kind === "datasetField" ? columnName(column) : []));
  const keyText = (value: unknown): string => String((value as Timespan | null)?.nsec ?? value);
  const seen = new Set<string>();
  for await (const page of pages) {
    yield page.filter(({ dataId, values }) => {
      const key = [dataId.subset(dimensions).key, ...names.map((name) => keyText(values[name]))].join("\0");
      return !seen.has(key) && seen.add(key);
    });
  }
}

async function* firstRows(
  pages: Pages,
  dimensions: DimensionGroup,
  name: string,
  path: readonly CollectionInfo[],
): Pages {
  const places = new Map(path.map((collection, place) => [collection.name, place]));
  const firsts = new Map<string, { place: number; row: GeneralValues; ids: Set<unknown> }>();
  for await (const page of pages) {
    for (const row of page) {
      const { key } = row.dataId.subset(dimensions);
      const [place, id] = [places.get(row.values[`${name}.collection`] as string)!, row.values[`${name}.dataset_id`]];
      const best = firsts.get(key);
      if (best?.place === place) best.ids.add(id);
      if (best && best.place <= place) continue;
      // The entry is made anew, so that it takes its own row's position in the server's order.
      firsts.delete(key);
      firsts.set(key, { place, row, ids: new Set([id]) });
    }
  }
  for (const { row, ids } of firsts.values()) {
    if (ids.size === 1) continue;
    throw new CalibrationLookupError(
      `${ids.size} ${name} datasets match ${row.dataId.subset(dimensions)}, each valid at another time, so none is first. Constrain the query to one exposure or time, or turn find-first off.`,
    );
  }
  yield Array.from(firsts.values(), ({ row }) => row);
}

/** Reduces the rows of `widened(tree, general)` to those of `general`, and keeps their order. */
export function reduceRows(pages: Pages, tree: QueryTree, general: GeneralKind, paths: SearchPaths): Pages {
  const boxes = boxTests(tree).map(([column, box]) => [columnName(column), box] as const);
  const touchesBoxes = ({ values }: GeneralValues): boolean =>
    boxes.every(([name, box]) => (values[name] as Region | null)?.overlaps(box));
  async function* matching(): Pages {
    for await (const page of pages) yield page.filter(touchesBoxes);
  }
  const { dimensions, findFirst } = general;
  return findFirst === undefined
    ? distinctRows(matching(), general)
    : firstRows(matching(), dimensions, findFirst, paths.get(findFirst)!);
}
