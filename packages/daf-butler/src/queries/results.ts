import type { DataId } from "../dimensions/data-coordinate.ts";
import { InvalidArgumentError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { expandDataIds } from "../registry/expansion.ts";
import type { RegistryTables } from "../registry/tables.ts";
import type { Row } from "../sql/driver.ts";
import { type Sql, sql } from "../sql/fragment.ts";
import { queryPacked } from "../sql/packed-rows.ts";
import { makePlan, type Plan } from "./plan.ts";
import { type Arrangement, buildSelect, hasRows, packableColumns } from "./select.ts";
import type { Shape } from "./shapes.ts";
import type { QuerySpec, Subject, WhereOptions } from "./spec.ts";

interface ResultsState<Result> extends Arrangement {
  readonly tables: RegistryTables;
  readonly spec: QuerySpec;
  readonly subject: Subject;
  readonly shapeOf: (plan: Plan) => Shape<Result>;
  readonly withRecords?: boolean;
}

/** The results of a query. It is immutable, and nothing runs until results are asked for. Iterating streams them. */
export class QueryResults<Result> implements AsyncIterable<Result> {
  readonly #state: ResultsState<Result>;

  /** @internal */
  constructor(state: ResultsState<Result>) {
    this.#state = state;
  }

  /** Adds a constraint, as `Query.where` does. */
  where(where: string | DataId, options: WhereOptions = {}): QueryResults<Result> {
    checkOptions("where", options, { bind: true });
    const { spec, subject } = this.#state;
    return new QueryResults({
      ...this.#state,
      spec: { ...spec, wheres: [...spec.wheres, { where, subject, ...options }] },
    });
  }

  /** Sorts by dimensions or fields; a leading `-` reverses one. Without this, the order is arbitrary. */
  orderBy(...keys: readonly string[]): QueryResults<Result> {
    return new QueryResults({ ...this.#state, orderBy: keys });
  }

  /** Keeps at most this many results; `undefined` lifts the limit. */
  limit(limit: number | undefined): QueryResults<Result> {
    if (limit !== undefined && !(Number.isSafeInteger(limit) && limit >= 0)) {
      throw new InvalidArgumentError(`A limit is a whole number from 0 up, not ${limit}.`);
    }
    return new QueryResults({ ...this.#state, limit });
  }

  /** Attaches dimension records to the data IDs of the results. */
  withRecords(): QueryResults<Result> {
    return new QueryResults({ ...this.#state, withRecords: true });
  }

  async #prepare(): Promise<{ shape: Shape<Result>; select: Sql }> {
    const { tables, spec, shapeOf } = this.#state;
    const plan = await makePlan(tables, spec);
    const shape = shapeOf(plan);
    return { shape, select: await buildSelect(tables, plan, shape, this.#state) };
  }

  async #read({ read, dataId }: Shape<Result>, rows: readonly Row[]): Promise<Result[]> {
    const results = rows.map((row) => read(row));
    if (!this.#state.withRecords || !dataId) return results;
    const expanded = await expandDataIds(this.#state.tables, results.map(dataId.get));
    return results.map((result, position) => dataId.set(result, expanded[position]!));
  }

  async toArray(): Promise<Result[]> {
    const { shape, select } = await this.#prepare();
    const [{ db }, columns] = [this.#state.tables, packableColumns(shape)];
    return this.#read(shape, await (columns ? queryPacked(db, select, columns) : db.query(select)));
  }

  /** Streams the results a few thousand at a time, which is faster than one by one. */
  async *pages(): AsyncGenerator<Result[]> {
    const { shape, select } = await this.#prepare();
    for await (const rows of this.#state.tables.db.pages(select, packableColumns(shape))) yield this.#read(shape, rows);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Result> {
    for await (const page of this.pages()) yield* page;
  }

  /** The exact number of results, without reading them. */
  async count(): Promise<number> {
    const { select } = await this.#prepare();
    return (await this.#state.tables.db.column<number>(sql`SELECT count(*) FROM (${select}) counted`))[0]!;
  }

  /** Whether there is any result. */
  async any(): Promise<boolean> {
    const { tables, spec, limit } = this.#state;
    return (await hasRows(tables, await makePlan(tables, spec))) && limit !== 0;
  }

  /** Why there are no results: the fewest terms, collections or missing records to blame. Empty if there are results. */
  async explainNoResults(): Promise<string[]> {
    const { tables, spec, limit } = this.#state;
    if (limit === 0) return ["The limit is 0."];
    const { explainNoResults } = await import("./explain.ts");
    return explainNoResults(tables, await makePlan(tables, spec));
  }
}
