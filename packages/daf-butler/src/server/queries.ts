// The requests that may take long. They are answered in the processes of a `QueryPool`.

import type { Butler } from "../api/butler.ts";
import type { GeneralValues, QueryDriver, QueryResult } from "../api/query-driver.ts";
import { searchesOfAllTypes } from "../butlers/short-queries.ts";
import type { DatasetRef } from "../model/datasets/dataset-ref.ts";
import type { DataCoordinate } from "../model/dimensions/data-coordinate.ts";
import type { DimensionRecord } from "../model/dimensions/record.ts";
import { InvalidQueryError } from "../query/errors.ts";
import type { BindValues } from "../query/literals.ts";
import type { BoundQuery, GeneralKind } from "../query/tree.ts";
import type { ResultSpecJson } from "../remote/protocol/queries.ts";
import { isGlob } from "../support/globs.ts";
import { stringifyJson } from "../support/json.ts";
import { COLLECTION_SEARCHES } from "./collections.ts";
import { isCached, QueryDecoder } from "./decode-query.ts";
import { decodeLiteral } from "./decode-terms.ts";
import { dataIdText, generalWriter, pageText, recordText, refText } from "./encode-results.ts";
import type { Body } from "./requests.ts";

/** The direct registry and the remote one both have a driver, though the interface does not show it to users. */
const driverOf = ({ registry }: Butler): QueryDriver =>
  (registry as unknown as { queryDriver: QueryDriver }).queryDriver;

type PageWriter = (page: QueryResult[]) => string | Promise<string>;

function generalPageWriter(driver: QueryDriver, result: GeneralKind, withRecords: boolean): PageWriter {
  const { universe } = driver;
  const write = generalWriter(result);
  const beside = result.dimensions.elements.filter((name) => isCached(universe, name));
  return async (page) => {
    const rows = page as GeneralValues[];
    if (!withRecords) return pageText("general", rows.map(write));
    const lists: string[] = [];
    for (const name of beside) {
      const group = universe.conform([name]);
      const distinct = new Map(rows.map(({ dataId }) => dataId.subset(group)).map((dataId) => [dataId.key, dataId]));
      const element = universe.element(name);
      const records = (await driver.expandDataIds([...distinct.values()]))
        .map((dataId) => dataId.record(name) as DimensionRecord | undefined)
        .filter((record) => record !== undefined);
      lists.push(`"${name}":[${records.map((record) => recordText(element, record))}]`);
    }
    return pageText("general", rows.map(write), `,"dimension_records":{${lists}}`);
  };
}

async function pageWriter(driver: QueryDriver, { result }: BoundQuery, spec: ResultSpecJson): Promise<PageWriter> {
  const withRecords = spec.include_dimension_records ?? false;
  if (result.kind === "general") return generalPageWriter(driver, result, withRecords);
  if (result.kind === "records") {
    const write = (record: QueryResult): string => recordText(result.element, record as DimensionRecord);
    return (page) => pageText("dimension_record", page.map(write));
  }
  if (spec.result_type === "dataset_ref") {
    const type = (await driver.registeredType(spec.dataset_type_name)).withStorageClass(spec.storage_class_name);
    return async (page) => {
      const refs = page as DatasetRef[];
      const expanded = withRecords ? await driver.expandDataIds(refs.map(({ dataId }) => dataId)) : undefined;
      const write = (ref: DatasetRef, at: number): string =>
        refText(expanded ? ref.withDataId(expanded[at]!) : ref, withRecords, type);
      return pageText("dataset_ref", refs.map(write));
    };
  }
  return async (page) => {
    const dataIds = withRecords ? await driver.expandDataIds(page as DataCoordinate[]) : (page as DataCoordinate[]);
    const write = (dataId: DataCoordinate): string => dataIdText(dataId, withRecords);
    return pageText("data_coordinate", dataIds.map(write));
  };
}

async function* execute(butler: Butler, body: Body<"query/execute">): AsyncGenerator<string> {
  const driver = driverOf(butler);
  const query = await new QueryDecoder(driver, body.query).query(body.result_spec);
  const write = await pageWriter(driver, query, body.result_spec);
  for await (const page of driver.pages(query)) yield await write(page);
}

async function* allDatasets({ registry }: Butler, body: Body<"query/all_datasets">): AsyncGenerator<string> {
  const { collections, name, find_first: findFirst, with_dimension_records: withRecords } = body;
  if (findFirst && collections.some(isGlob))
    throw new InvalidQueryError("Patterns give collections no order to search in. Name them, or turn find-first off.");
  const bind = Object.fromEntries(Object.entries(body.bind).map(([key, json]) => [key, decodeLiteral(json).value]));
  const query = registry.query({ dataId: body.default_data_id });
  let left = body.limit ?? undefined;
  for (const [type, holders] of await searchesOfAllTypes(registry, name, collections)) {
    const results = query
      .datasets(type, holders, { findFirst })
      .where(body.data_id)
      .where(body.where, { bind: bind as BindValues })
      .limit(left);
    for await (const page of (withRecords ? results.withRecords() : results).pages()) {
      if (left !== undefined) left -= page.length;
      yield pageText(
        "dataset_ref",
        page.map((ref) => refText(ref, withRecords)),
      );
    }
    if (left === 0) return;
  }
}

/** The requests whose answer is a line for each page of results. */
export const STREAMS = { "query/execute": execute, "query/all_datasets": allDatasets };

/** The requests whose answer is one value. Each gives the text of that. */
export const QUESTIONS = {
  async "query/count"(butler: Butler, { query, result_spec }: Body<"query/count">): Promise<string> {
    const driver = driverOf(butler);
    return stringifyJson({ count: await driver.count(await new QueryDecoder(driver, query).query(result_spec)) });
  },
  async "query/any"(butler: Butler, { query }: Body<"query/any">): Promise<string> {
    const driver = driverOf(butler);
    return stringifyJson({ found_rows: await driver.any(await new QueryDecoder(driver, query).tree()) });
  },
  async "query/explain"(butler: Butler, { query }: Body<"query/explain">): Promise<string> {
    const driver = driverOf(butler);
    return stringifyJson({ messages: await driver.explainNoResults(await new QueryDecoder(driver, query).tree()) });
  },
  ...COLLECTION_SEARCHES,
};

export type QueryPath = keyof typeof STREAMS | keyof typeof QUESTIONS;
