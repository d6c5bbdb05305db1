import type { CollectionInfo, CollectionQueryOptions, CollectionType } from "../../api/collections.ts";
import { COLLECTION_TYPES } from "../../api/collections.ts";
import { CollectionTypeError, MissingCollectionError, OrphanedRecordError } from "../../api/errors.ts";
import { ConflictingDefinitionError, InvalidArgumentError } from "../../support/errors.ts";
import { globMatcher, isGlob } from "../../support/globs.ts";
import { groupBy } from "../../support/lists.ts";
import { didYouMean } from "../../support/suggest.ts";
import type { Database } from "../sql/database.ts";
import { violates } from "../sql/errors.ts";
import { isIn, type Sql, sql } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { ONLY_ADDS } from "../sql/sharing.ts";
import { readLayout } from "./attributes.ts";

export interface CollectionRecord extends CollectionInfo {
  readonly id: number;
}

/** The registry's collections.  */
export class Collections {
  constructor(private readonly db: Database) {}

  async #select(condition: Sql): Promise<Map<string, CollectionRecord>> {
    const rows = await this.db.query<[number, string, number, string | null]>(
      sql`SELECT collection_id, name, type, doc FROM collection WHERE ${condition} ORDER BY collection_id`,
    );
    const chains = rows.filter(([, , code]) => COLLECTION_TYPES[code - 1] === "CHAINED").map(([id]) => id);
    const links =
      chains.length === 0
        ? []
        : await this.db.query<[number, string]>(sql`
      SELECT parent, name FROM collection_chain JOIN collection ON collection_id = child
      WHERE ${isIn(sql`parent`, chains)} ORDER BY parent, position`);
    const byParent = groupBy(links, ([parent]) => parent);
    return new Map(
      rows.map(([id, name, code, doc]) => {
        const children = byParent.get(id)?.map(([, child]) => child) ?? [];
        return [name, { id, name, type: COLLECTION_TYPES[code - 1]!, doc: doc ?? undefined, children }];
      }),
    );
  }

  async find(name: string): Promise<CollectionRecord | undefined> {
    return (await this.#select(sql`name = ${name}`)).get(name);
  }

  /** The named collections, in the order given. */
  async getMany(names: readonly string[]): Promise<CollectionRecord[]> {
    const found = await this.#select(isIn(sql`name`, names));
    const missing = names.find((name) => !found.has(name));
    if (missing === undefined) return names.map((name) => found.get(name)!);
    const hint = isGlob(missing)
      ? " Patterns cannot be used here, where the order of the search matters."
      : didYouMean(missing, await this.db.column<string>(sql`SELECT name FROM collection`));
    throw new MissingCollectionError(missing, hint);
  }

  /** @param purpose Completes "Only a RUN collection can …" when the collection is of another type. */
  async get(name: string, wanted?: { type: CollectionType; purpose: string }): Promise<CollectionRecord> {
    const record = await this.db.cache.get(`collection ${name}`, async () => (await this.getMany([name]))[0]!);
    if (wanted && record.type !== wanted.type) {
      throw new CollectionTypeError(
        `"${name}" is a ${record.type} collection, and only a ${wanted.type} collection can ${wanted.purpose}.`,
      );
    }
    return record;
  }

  /** The named collections and all that their chains contain, depth first, each once. */
  walk(names: readonly string[]): Promise<readonly CollectionRecord[]> {
    return this.db.cache.get(`walk ${JSON.stringify(names)}`, () => this.#walk(names));
  }

  async #walk(names: readonly string[]): Promise<CollectionRecord[]> {
    const known = new Map<string, CollectionRecord>();
    for (let level = names; level.length > 0; ) {
      const records = await this.getMany(level);
      for (const record of records) known.set(record.name, record);
      level = [...new Set(records.flatMap(({ children }) => children))].filter((name) => !known.has(name));
    }
    const visited = new Set<CollectionRecord>();
    const visit = (name: string): void => {
      const record = known.get(name)!;
      if (visited.has(record)) return;
      visited.add(record);
      record.children.forEach(visit);
    };
    names.forEach(visit);
    return [...visited];
  }

  /** The collections that a search of `names` looks in, in order. */
  async flatten(names: readonly string[]): Promise<CollectionRecord[]> {
    return (await this.walk(names)).filter(({ type }) => type !== "CHAINED");
  }

  /** Matches of the patterns come first, then the plain names in the order given. */
  async query(expressions: readonly string[], options: CollectionQueryOptions = {}): Promise<CollectionRecord[]> {
    const { types = COLLECTION_TYPES, flattenChains = false, includeChains = !flattenChains } = options;
    const matchers = expressions.filter(isGlob).map(globMatcher);
    const all = matchers.length > 0 ? [...(await this.#select(sql`1 = 1`)).values()] : [];
    const matched = all.filter(({ name }) => matchers.some((matches) => matches(name)));
    const names = expressions.filter((expression) => !isGlob(expression));
    const named = flattenChains
      ? await this.walk([...names, ...matched.flatMap(({ children }) => children)])
      : await this.getMany(names);
    const isDistinct = flattenChains && matched.length === 0;
    const distinct = isDistinct
      ? named
      : [...new Map([...matched, ...named].map((record) => [record.id, record])).values()];
    return distinct.filter(({ type }) => types.includes(type) && (includeChains || type !== "CHAINED"));
  }

  /** Resolves to whether the collection is new. */
  async register(name: string, type: CollectionType, doc?: string): Promise<boolean> {
    if (name === "" || isGlob(name) || !COLLECTION_TYPES.includes(type)) {
      throw new InvalidArgumentError(
        `Cannot make a ${type} collection "${name}". It needs a name without *, ? or [], and one of the types ${COLLECTION_TYPES.join(", ")}.`,
      );
    }
    const exists = async (): Promise<boolean> => {
      const existing = await this.find(name);
      if (existing && existing.type !== type) {
        throw new ConflictingDefinitionError(
          `"${name}" is already a ${existing.type} collection. Choose another name for the ${type} one.`,
        );
      }
      return existing !== undefined;
    };
    if (await exists()) return false;
    return this.db.transaction(async () => {
      if (await exists()) return false;
      const code = COLLECTION_TYPES.indexOf(type) + 1;
      await insertMany(this.db, "collection", ["name", "type", "doc"], [[name, code, doc ?? null]], {
        numbered: "collection_id",
      });
      if (type === "RUN")
        await this.db.execute(
          sql`INSERT INTO run (collection_id) SELECT collection_id FROM collection WHERE name = ${name}`,
        );
      return true;
    }, ONLY_ADDS);
  }

  async setDoc(name: string, doc: string | undefined): Promise<void> {
    await this.db.execute(
      sql`UPDATE collection SET doc = ${doc ?? null} WHERE collection_id = ${(await this.get(name)).id}`,
    );
    this.db.cache.forget();
  }

  /** The chains that list a collection directly. */
  async parents(name: string): Promise<string[]> {
    const [record] = await this.getMany([name]);
    return this.db.column<string>(sql`
      SELECT name FROM collection_chain JOIN collection ON collection_id = parent
      WHERE child = ${record!.id} ORDER BY name`);
  }

  async remove(name: string): Promise<void> {
    try {
      const { id, type } = await this.get(name);
      await this.db.transaction(async () => {
        await this.db.execute(sql`DELETE FROM collection WHERE collection_id = ${id}`);
        // The datasets of a tagged collection stay registered, so no foreign key takes their ObsCore rows away.
        const obsCore = type === "TAGGED" ? (await readLayout(this.db)).obsCore : undefined;
        if (obsCore?.follows(name)) await obsCore.clear();
        this.db.cache.forget();
      });
    } catch (cause) {
      if (!violates(cause, "FOREIGN KEY")) throw cause;
      const parents = await this.parents(name);
      const problem =
        parents.length > 0
          ? `it is a member of ${parents.join(", ")}. Take it out with "butler collection-chain --mode remove"`
          : 'its datasets still have files. Use "butler remove-runs", which removes both';
      throw new OrphanedRecordError(`Cannot remove the collection "${name}": ${problem}.`, { cause });
    }
  }
}
