import { artifactPath, type RecordStore } from "../../datastore/records.ts";
import { hyphenate } from "../../model/datasets/dataset-id.ts";
import type { DatastoreRecord } from "../../model/datasets/datastore-record.ts";
import { NO_COMPONENT } from "../../model/datasets/datastore-record-json.ts";
import type { Database } from "../sql/database.ts";
import type { TableSpec } from "../sql/ddl.ts";
import { identifier, identifiers, isIn, NOTHING, type Sql, selectRows, sql, THEN_JOIN } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { storedId } from "../sql/record-rows.ts";
import { ONLY_ADDS } from "../sql/sharing.ts";
import { createTable, hasTable } from "../sql/tables.ts";

const COLUMNS = ["dataset_id", "path", "formatter", "storage_class", "component", "checksum", "file_size"];
const LOCATION = ["datastore_name", "dataset_id"];

type RecordRow = [string, string, string, string, string, string | null, number | bigint | null];

const hasId = (ids: readonly string[]): Sql => isIn(sql`dataset_id`, ids.map(storedId));

/** A file datastore's records in the registry's database, in Python Butler's tables. */
export class RegistryRecordStore implements RecordStore {
  readonly #table: Sql;
  readonly #columns: Sql = identifiers(COLUMNS, "t");
  readonly #inTrash: Sql;
  #exists = false;

  constructor(
    private readonly db: Database,
    private readonly datastore: string,
    private readonly table: string,
  ) {
    this.#table = identifier(table);
    this.#inTrash = sql`EXISTS (
      SELECT 1 FROM dataset_location_trash b WHERE b.dataset_id = t.dataset_id AND b.datastore_name = ${datastore})`;
  }

  /** A repository that has never been opened for writing may lack the table. */
  async #hasTable(): Promise<boolean> {
    if (this.#exists) return true;
    this.#exists = await hasTable(this.db, this.table);
    this.db.transactions.onRollback(() => {
      this.#exists = false;
    });
    return this.#exists;
  }

  async ensureTable(): Promise<void> {
    if (await this.#hasTable()) return;
    const table: TableSpec = {
      name: this.table,
      columns: [
        { name: "dataset_id", type: "UUID" },
        ...["path", "formatter", "storage_class"].map((name) => ({ name, type: "TEXT" as const, notNull: true })),
        { name: "component", type: "TEXT", length: 32 },
        { name: "checksum", type: "TEXT" },
        { name: "file_size", type: "BIGINT" },
      ],
      primaryKey: ["dataset_id", "component"],
      indexes: [["path"]],
    };
    await this.db.transaction(async () => {
      if (await hasTable(this.db, this.table)) return;
      await createTable(this.db, table);
      await insertMany(this.db, "opaque_meta", ["table_name"], [[this.table]], { onConflict: "DO NOTHING" });
    });
  }

  async #select(from: Sql): Promise<DatastoreRecord[]> {
    if (!(await this.#hasTable())) return [];
    const rows = await this.db.query<RecordRow>(sql`SELECT ${this.#columns} FROM ${from}`);
    return rows.map(([id, path, formatter, storageClass, component, checksum, fileSize]) => ({
      datasetId: hyphenate(id),
      datastore: this.datastore,
      table: this.table,
      path,
      formatter,
      storageClass,
      component: component === NO_COMPONENT ? null : component,
      checksum,
      fileSize: Number(fileSize ?? -1),
    }));
  }

  async fetch(ids: readonly string[]): Promise<DatastoreRecord[]> {
    return ids.length === 0 ? [] : this.#select(sql`${this.#table} t WHERE ${hasId(ids)} AND NOT ${this.#inTrash}`);
  }

  async atPaths(paths: readonly string[], { withTrash = false } = {}): Promise<DatastoreRecord[]> {
    if (paths.length === 0) return [];
    const wanted = new Set(paths.map(artifactPath));
    const isLive = withTrash ? NOTHING : sql`AND NOT ${this.#inTrash}`;
    const whole = await this.#select(sql`${this.#table} t WHERE ${isIn(sql`t.path`, [...wanted])} ${isLive}`);
    const shared = paths.filter((path) => path.endsWith(".zip") || path !== artifactPath(path));
    const archives = Array.from(new Set(shared.map(artifactPath)), (path) => [path]);
    if (archives.length === 0) return whole;
    // "$" follows "#", so this range holds the members of an archive.
    const path = this.db.dialect.bytewise(sql`t.path`);
    const members = await this.#select(sql`
      (${selectRows(["path"], archives)}) k ${THEN_JOIN} ${this.#table} t
      ON ${path} >= k.path || '#' AND ${path} < k.path || '$' ${isLive}`);
    return [...whole, ...members.filter((member) => !wanted.has(member.path) && wanted.has(artifactPath(member.path)))];
  }

  /** Sizes have no index, so this reads the whole table. */
  ofSizes(sizes: readonly number[]): Promise<DatastoreRecord[]> {
    return this.#select(
      sql`${this.#table} t WHERE ${isIn(sql`coalesce(t.file_size, -1)`, sizes)} AND NOT ${this.#inTrash}`,
    );
  }

  async claim(paths: readonly string[]): Promise<void> {
    if (this.db.transactions.isShared) await this.db.transactions.claim(paths.map((path) => `${this.table} ${path}`));
  }

  async insert(records: readonly DatastoreRecord[]): Promise<void> {
    if (records.length === 0) return;
    // In a savepoint: a failure outside one would free the claimed paths before their files have been removed.
    await (this.db.transactions.isShared
      ? this.db.transaction(() => this.#insert(records), ONLY_ADDS)
      : this.#insert(records));
  }

  async #insert(records: readonly DatastoreRecord[]): Promise<void> {
    const rows = records.map(({ datasetId, path, formatter, storageClass, component, checksum, fileSize }) => [
      storedId(datasetId),
      path,
      formatter,
      storageClass,
      component ?? NO_COMPONENT,
      checksum,
      fileSize,
    ]);
    const places = rows.map(([id]) => [this.datastore, id!]);
    await this.ensureTable();
    const revived = await this.db.column<string>(sql`
      SELECT dataset_id FROM dataset_location_trash
      WHERE datastore_name = ${this.datastore} AND ${hasId(records.map(({ datasetId }) => datasetId))}`);
    if (revived.length > 0) await this.forget(revived);
    await insertMany(this.db, "dataset_location", LOCATION, places, { onConflict: "DO NOTHING" });
    await insertMany(this.db, this.table, COLUMNS, rows);
  }

  async trash(ids: readonly string[]): Promise<void> {
    if (ids.length === 0) return;
    const ours = sql`FROM dataset_location WHERE datastore_name = ${this.datastore} AND ${hasId(ids)}`;
    await this.db.execute(sql`
      INSERT INTO dataset_location_trash (datastore_name, dataset_id)
      SELECT datastore_name, dataset_id ${ours} ON CONFLICT DO NOTHING`);
    await this.db.execute(sql`DELETE ${ours}`);
  }

  trashed(): Promise<DatastoreRecord[]> {
    return this.#select(sql`
      dataset_location_trash b ${THEN_JOIN} ${this.#table} t ON t.dataset_id = b.dataset_id
      WHERE b.datastore_name = ${this.datastore}`);
  }

  async forget(ids: readonly string[]): Promise<void> {
    await this.db.execute(sql`DELETE FROM ${this.#table} WHERE ${hasId(ids)}`);
    for (const table of [sql`dataset_location`, sql`dataset_location_trash`]) {
      await this.db.execute(sql`DELETE FROM ${table} WHERE datastore_name = ${this.datastore} AND ${hasId(ids)}`);
    }
  }

  all(): Promise<DatastoreRecord[]> {
    return this.#select(sql`${this.#table} t ORDER BY t.path`);
  }
}
