// Turns a request into a bound query. Nothing in it is trusted: the driver expects what binding would have checked.

import type { GeneralValues, QueryDriver } from "../api/query-driver.ts";
import type { DatasetType } from "../model/datasets/dataset-type.ts";
import type { DataCoordinate } from "../model/dimensions/data-coordinate.ts";
import type { DimensionGroup } from "../model/dimensions/group.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { type DataIdValue, keyOfValues, standardizeValue } from "../model/dimensions/values.ts";
import { governorConditions } from "../query/bind-query.ts";
import { InvalidQueryError } from "../query/errors.ts";
import { literal, TYPE_NAMES } from "../query/literals.ts";
import {
  type Condition,
  columnName,
  datasetColumn,
  datasetTypesOf,
  elementsOf,
  type FieldColumn,
  type Predicate,
} from "../query/terms.ts";
import type { BoundQuery, DataIdList, GeneralKind, QueryTree, ResultKind, SortKey } from "../query/tree.ts";
import { isOrdered } from "../query/type-rules.ts";
import type { Clauses, QueryJson, ResultSpecJson, TestJson, TreeJson } from "../remote/protocol/queries.ts";
import {
  checkSearched,
  decodeComparison,
  decodeRange,
  decodeTerm,
  decodeUnaryTest,
  joined,
  membership,
  recordField,
  type TermScope,
} from "./decode-terms.ts";
import { describePredicate } from "./describe.ts";
import { Refusal } from "./failures.ts";

/** The results of a query within a query are held in memory, so there may be no more than this. */
const MOST_INNER_ROWS = 2_000_000;
/** SQLite joins 64 tables at most, and the work of ordering more would be wasted. */
const MOST_JOINS = 60;
const MOST_NESTED_QUERIES = 50;

/** The universe remembers every list that it is given, so it is given only one spelling of each. */
const groupOf = (universe: DimensionUniverse, names: Iterable<string>): DimensionGroup =>
  universe.conform([...new Set(Array.from(names, (name) => universe.element(name).name))].sort());

function hasSkyOverlap(predicate: Predicate): boolean {
  if (predicate.kind === "not") return hasSkyOverlap(predicate.operand);
  return predicate.kind === "skyOverlap" || ("operands" in predicate && predicate.operands.some(hasSkyOverlap));
}

/** Decodes the query of one request. Any queries that it holds are run on the way. */
export class QueryDecoder {
  readonly #universe: DimensionUniverse;
  readonly #lists = new Map<string, DataIdList>();
  /** The keys of the inputs that are being worked out, each within the one before. */
  readonly #open = new Set<string>();

  constructor(
    private readonly driver: QueryDriver,
    private readonly json: QueryJson,
  ) {
    this.#universe = driver.universe;
  }

  async query(spec: ResultSpecJson): Promise<BoundQuery> {
    const scope = this.#scopeOf(this.json.tree);
    const [result, dimensions] = await this.#result(spec, scope);
    const orderBy = spec.order_by.map((json): SortKey => {
      const isDescending = json.expression_type === "reversed";
      const term = decodeTerm(isDescending ? json.operand : json, scope);
      if (!isOrdered(term.type)) throw new InvalidQueryError(`Cannot order by ${TYPE_NAMES[term.type]}.`);
      if (groupOf(this.#universe, elementsOf(term)).isSubsetOf(dimensions)) return { term, isDescending };
      throw new InvalidQueryError(
        `The results have only ${dimensions.names.join(", ")}, and can be ordered by no more.`,
      );
    });
    return { tree: await this.tree(this.json.tree, dimensions), result, orderBy, limit: spec.limit ?? undefined };
  }

  #scopeOf({ datasets }: TreeJson): TermScope {
    return { universe: this.#universe, datasetTypes: Object.keys(datasets) };
  }

  /** What a query's rows are to become, and the dimensions of that. */
  async #result(spec: ResultSpecJson, scope: TermScope): Promise<[ResultKind, DimensionGroup]> {
    const universe = this.#universe;
    switch (spec.result_type) {
      case "data_coordinate": {
        const dimensions = groupOf(universe, spec.dimensions);
        return [{ kind: "dataIds", dimensions }, dimensions];
      }
      case "dimension_record":
        return [{ kind: "records", element: universe.element(spec.element) }, universe.conform([spec.element])];
      case "dataset_ref": {
        const { dataset_type_name: datasetType, find_first: findFirst } = spec;
        checkSearched(scope, datasetType);
        return [
          { kind: "datasets", datasetType, findFirst },
          (await this.driver.registeredType(datasetType)).dimensions,
        ];
      }
      case "general": {
        const general = await this.#general(spec, scope);
        return [general, general.dimensions];
      }
    }
  }

  async #general(spec: ResultSpecJson & { result_type: "general" }, scope: TermScope): Promise<GeneralKind> {
    const universe = this.#universe;
    const dimensions = groupOf(universe, spec.dimensions);
    const fields = new Map<string, FieldColumn>();
    const add = (column: FieldColumn): unknown => fields.set(columnName(column), column);
    for (const [name, names] of Object.entries(spec.dimension_fields)) {
      if (!dimensions.elements.includes(name) || !universe.element(name).hasOwnTable)
        throw new InvalidQueryError(`The results, of ${dimensions}, have no stored ${name} records to give fields of.`);
      for (const field of names) add(recordField(universe, name, field));
    }
    for (const [name, names] of Object.entries(spec.dataset_fields)) {
      checkSearched(scope, name);
      if (!(await this.driver.registeredType(name)).dimensions.isSubsetOf(dimensions))
        throw new InvalidQueryError(`The results, of ${dimensions}, lack some dimensions of ${name}.`);
      for (const field of names) add(datasetColumn(name, field) as FieldColumn);
    }
    const types = [...new Set([...fields.values()].flatMap(datasetTypesOf))];
    if (spec.find_first && types.length !== 1)
      throw new InvalidQueryError("Find-first needs the fields of exactly one dataset type.");
    // Such results also have the fields of every record, apart from those that Python's client keeps by itself.
    for (const name of spec.include_dimension_records ? dimensions.elements : []) {
      if (isCached(universe, name)) continue;
      for (const field of universe.element(name).fields)
        if (!field.dimension) add(recordField(universe, name, field.name));
    }
    return {
      kind: "general",
      dimensions,
      fields: [...fields.values()],
      findFirst: spec.find_first ? types[0] : undefined,
    };
  }

  /** One of the request's trees, by default its main one, with `more` dimensions. */
  async tree(json: TreeJson = this.json.tree, more: Iterable<string> = []): Promise<QueryTree> {
    const scope = this.#scopeOf(json);
    const keys = [...Object.keys(json.data_coordinate_uploads), ...Object.keys(json.materializations)];
    if (keys.length + scope.datasetTypes.length > MOST_JOINS)
      throw new InvalidQueryError(`A query may join ${MOST_JOINS} dataset searches and lists of data IDs at most.`);
    const types: DatasetType[] = [];
    for (const name of scope.datasetTypes) types.push(await this.driver.registeredType(name));
    const dataIds: DataIdList[] = [];
    for (const key of keys) dataIds.push(await this.#list(key));
    const conditions: Condition[] = [];
    for (const [at, clause] of json.predicate.operands.entries()) {
      const predicate = await this.#clauses([clause], scope);
      if (predicate.kind !== "skyOverlap" && hasSkyOverlap(predicate))
        throw new InvalidQueryError("An overlap on the sky cannot stand under OR or NOT. Run a query for each region.");
      conditions.push({ predicate, text: json.predicate.texts?.[at] ?? describePredicate(predicate) });
    }
    const dimensions = groupOf(this.#universe, [
      ...json.dimensions,
      ...more,
      ...conditions.flatMap(({ predicate }) => elementsOf(predicate)),
      ...types.flatMap((type) => type.dimensions.names),
      ...dataIds.flatMap(({ names }) => names),
    ]);
    const rules = {
      defaults: { dataId: this.json.default_data_id.dataId },
      allowsAnyGovernor: !json.validateGovernorConstraints,
    };
    return {
      dimensions,
      conditions: [...conditions, ...governorConditions(rules, { dimensions, datasetTypes: [] }, conditions)],
      searches: Object.entries(json.datasets).map(([datasetType, { collections }]) => ({ datasetType, collections })),
      dataIds,
    };
  }

  async #clauses(clauses: Clauses, scope: TermScope): Promise<Predicate> {
    const all: Predicate[] = [];
    for (const clause of clauses) {
      const any: Predicate[] = [];
      for (const test of clause) any.push(await this.#test(test, scope));
      all.push(joined("or", any));
    }
    return joined("and", all);
  }

  async #test(json: TestJson, scope: TermScope): Promise<Predicate> {
    switch (json.predicate_type) {
      case "comparison":
        return decodeComparison(json, scope);
      case "is_null":
      case "boolean_wrapper":
        return decodeUnaryTest(json, scope);
      case "in_range":
        return decodeRange(json, scope);
      case "in_container":
        return membership(
          decodeTerm(json.member, scope),
          json.container.map((item) => decodeTerm(item, scope)),
        );
      case "in_query":
        return this.#inQuery(json, scope);
      case "not":
        return { kind: "not", operand: await this.#test(json.operand, scope) };
      case "clauses":
        return this.#clauses(json.operands, scope);
    }
  }

  async #inQuery(json: TestJson & { predicate_type: "in_query" }, scope: TermScope): Promise<Predicate> {
    const column = decodeTerm(json.column, this.#scopeOf(json.query_tree));
    if (column.kind !== "key" && column.kind !== "field" && column.kind !== "datasetField")
      throw Refusal.userError("unimplemented_query", "in_query can select a column, but not a calculation.");
    const dimensions = groupOf(this.#universe, elementsOf(column));
    const result = { kind: "general", dimensions, fields: column.kind === "key" ? [] : [column] } as const;
    const rows = await this.#run<GeneralValues>(await this.tree(json.query_tree, dimensions), result);
    const name = column.kind === "key" ? column.element.name : columnName(column);
    const values = [...new Set(rows.map((row) => row.values[name] ?? null))].filter((value) => value !== null);
    return membership(
      decodeTerm(json.member, scope),
      values.map((value) => literal(column.type, value)),
    );
  }

  async #run<Result>(tree: QueryTree, result: ResultKind): Promise<Result[]> {
    const rows = await this.driver.all({ tree, result, orderBy: [], limit: MOST_INNER_ROWS + 1 });
    if (rows.length <= MOST_INNER_ROWS) return rows as Result[];
    throw new InvalidQueryError(`A query within a query may have ${MOST_INNER_ROWS} rows at most. Narrow it.`);
  }

  /** Python's client sends every input that it has ever made, so only those that a tree names are worked out. */
  async #list(key: string): Promise<DataIdList> {
    const known = this.#lists.get(key);
    if (known) return known;
    const input = this.json.additional_query_inputs.find((one) => one.key === key);
    if (!input) throw new InvalidQueryError(`The query joins the input ${key}, which the request does not have.`);
    if (this.#open.has(key) || this.#open.size >= MOST_NESTED_QUERIES)
      throw new InvalidQueryError(`Materialized queries may nest ${MOST_NESTED_QUERIES} deep, and not in a circle.`);
    this.#open.add(key);
    const dimensions = groupOf(this.#universe, input.dimensions);
    let rows: (readonly DataIdValue[])[];
    if (input.type === "upload") rows = distinctRows(dimensions, input.rows);
    else {
      const found = await this.#run<DataCoordinate>(await this.tree(input.tree, dimensions), {
        kind: "dataIds",
        dimensions,
      });
      rows = found.map(({ requiredValues }) => requiredValues);
    }
    this.#open.delete(key);
    const list = { names: dimensions.required, rows };
    this.#lists.set(key, list);
    return list;
  }
}

/** Whether Python's client expects an element's records beside the rows of a general query, and not in them. */
export function isCached(universe: DimensionUniverse, name: string): boolean {
  const { governor, is_cached, storage } = universe.config.elements[name] ?? { is_cached: true };
  return Boolean(governor || is_cached || /Caching|Governor/.test(storage?.cls ?? ""));
}

function distinctRows(
  { universe, required }: DimensionGroup,
  rows: readonly (readonly DataIdValue[])[],
): DataIdValue[][] {
  const elements = required.map((name) => universe.element(name));
  const distinct = new Map<string, DataIdValue[]>();
  for (const row of rows) {
    if (row.length !== elements.length)
      throw new InvalidQueryError(`Each data ID of the list needs a value for ${required.join(", ")}, and no more.`);
    const values = elements.map((element, at) => standardizeValue(element, row[at]));
    distinct.set(keyOfValues(values), values);
  }
  return [...distinct.values()];
}
