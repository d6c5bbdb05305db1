import type { QueryDriver, QueryResult } from "../../api/query-driver.ts";
import type { DatasetType } from "../../model/datasets/dataset-type.ts";
import type { DataCoordinate } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import type { BoundQuery, QueryTree } from "../../query/tree.ts";
import { expandDataIds } from "../registry/expansion.ts";
import type { RegistryTables } from "../registry/tables.ts";
import type { Sql } from "../sql/fragment.ts";
import { queryPacked } from "../sql/packed-rows.ts";
import { countRows } from "../sql/tables.ts";
import { makePlan } from "./plan.ts";
import { buildSelect, hasRows, packableColumns } from "./select.ts";
import type { Shape } from "./shapes.ts";
import { shapeOf } from "./shapes.ts";

/** Answers queries from a registry's tables. */
export class SqlQueryDriver implements QueryDriver {
  readonly universe: DimensionUniverse;

  constructor(private readonly tables: RegistryTables) {
    this.universe = tables.universe;
  }

  async registeredType(datasetType: string | DatasetType): Promise<DatasetType> {
    return (await this.tables.datasetTypes.get(datasetType)).datasetType;
  }

  async #prepare(query: BoundQuery): Promise<{ shape: Shape<QueryResult>; select: Sql }> {
    const plan = await makePlan(this.tables, query.tree);
    const shape = shapeOf(plan, query.result);
    return { shape, select: await buildSelect(this.tables, plan, shape, query) };
  }

  async *pages(query: BoundQuery): AsyncGenerator<QueryResult[]> {
    const { shape, select } = await this.#prepare(query);
    for await (const rows of this.tables.db.pages(select, packableColumns(shape)))
      yield rows.map((row) => shape.read(row));
  }

  async all(query: BoundQuery): Promise<QueryResult[]> {
    const { shape, select } = await this.#prepare(query);
    const [{ db }, columns] = [this.tables, packableColumns(shape)];
    return (await (columns ? queryPacked(db, select, columns) : db.query(select))).map((row) => shape.read(row));
  }

  async count(query: BoundQuery): Promise<number> {
    const { select } = await this.#prepare(query);
    return countRows(this.tables.db, select);
  }

  async any(tree: QueryTree): Promise<boolean> {
    return hasRows(this.tables, await makePlan(this.tables, tree));
  }

  async explainNoResults(tree: QueryTree): Promise<string[]> {
    const { explainNoResults } = await import("./explain.ts");
    return explainNoResults(this.tables, await makePlan(this.tables, tree));
  }

  expandDataIds(dataIds: readonly DataCoordinate[]): Promise<DataCoordinate[]> {
    return expandDataIds(this.tables, dataIds);
  }
}
