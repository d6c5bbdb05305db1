import { readLayout } from "../registry/attributes.ts";
import { DatasetTypes } from "../registry/dataset-types.ts";
import { RegistryRecordStore } from "../registry/datastore-records.ts";
import { calibsTable, staticTables, tagsTable } from "../registry/schema.ts";
import type { DirectButler } from "../repository/direct-butler.ts";
import { openDatabase } from "../repository/open-database.ts";
import { Database } from "../sql/database.ts";
import type { TableSpec } from "../sql/ddl.ts";
import { DatabaseError } from "../sql/errors.ts";
import { identifier, identifiers, join, raw, sql, timespanOf } from "../sql/fragment.ts";
import { insertMany } from "../sql/insert.ts";
import { SQLITE } from "../sql/sqlite/dialect.ts";
import { loadSqlJs, SqlJsDriver } from "../sql/sqlite/sqljs-driver.ts";
import { createTable, hasTable } from "../sql/tables.ts";

/** A browser holds the registry twice over, in memory that WebAssembly limits to 2 GB. */
const LARGEST = 800e6;

export interface RegistryCopy {
  readonly db: Database;
  /** The contents of a SQLite file, with no trace of what was ever deleted. */
  export(): Promise<Uint8Array>;
}

async function checkSize(sqlite: Database): Promise<void> {
  const [size] = await sqlite.column<number>(
    raw(
      "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size",
    ),
  );
  if (size! <= LARGEST) return;
  throw new DatabaseError(
    `The registry is over ${LARGEST / 1e6} MB, which is too much for a browser. Put a part of it in a new repository with "butler transfer-datasets", and use that.`,
  );
}

async function copyRows(
  from: Database,
  to: Database,
  { name, columns }: Pick<TableSpec, "name" | "columns">,
): Promise<void> {
  const plain = columns.flatMap((column) => (column.type === "TIMESPAN" ? [] : column.name));
  const hasTimespan = plain.length < columns.length;
  const select = sql`SELECT ${join([identifiers(plain, "t"), ...(hasTimespan ? timespanOf("t") : [])])} FROM ${identifier(name)} t`;
  const names = [...plain, ...(hasTimespan ? to.dialect.timespan.columns : [])];
  for await (const rows of from.pages(select)) {
    await insertMany(to, name, names, rows);
    await checkSize(to);
  }
}

/** Only the registry's own tables, since a PostgreSQL schema may hold others. */
async function copyTables({ registry, datastore }: DirectButler, from: Database, to: Database): Promise<void> {
  const tables = new Map(staticTables(registry.universe).map((table) => [table.name, table]));
  for (const type of await new DatasetTypes(from, registry.universe, {}).all()) {
    const { datasetType, tagsTable: tags, calibsTable: calibs } = type;
    tables.set(tags, tagsTable(tags, datasetType.dimensions));
    if (calibs) tables.set(calibs, calibsTable(calibs, datasetType.dimensions));
  }
  const { obsCore } = await readLayout(from);
  if (obsCore) tables.set(obsCore.spec.name, obsCore.spec);
  for (const table of tables.values()) {
    await createTable(to, table);
    if (await hasTable(from, table.name)) await copyRows(from, to, table);
  }
  const stores = new Map(datastore.fileStores.map(({ settings }) => [settings.table, settings.name]));
  for (const [name, store] of stores) {
    if (!(await hasTable(from, name))) continue;
    await new RegistryRecordStore(to, store, name).ensureTable();
    const columns = await to.column<string>(sql`SELECT name FROM pragma_table_info(${name})`);
    await copyRows(from, to, { name, columns: columns.map((column) => ({ name: column, type: "TEXT" })) });
  }
}

/** Copies row by row, all from one moment. It has a connection of its own, so the butler stays free meanwhile. */
async function copyFromPostgres(butler: DirectButler, to: Database): Promise<void> {
  const from = await openDatabase(butler.config.registryLocation, false, {
    namespace: butler.config.registryNamespace,
  });
  try {
    const moment = raw("SELECT CAST(transaction_timestamp() AS TEXT)");
    await from.query(raw("BEGIN ISOLATION LEVEL REPEATABLE READ"));
    const [begun] = await from.column(moment);
    await to.transaction(() => copyTables(butler, from, to));
    // The driver replaces a lost connection unasked, which would have ended the transaction.
    if ((await from.column(moment))[0] !== begun)
      throw new DatabaseError("The connection to the registry was lost while it was being copied. Try again.");
  } finally {
    await from.close();
  }
}

/** The registry as a SQLite database in memory. Close its `db` after use. */
export async function copyRegistry(butler: DirectButler): Promise<RegistryCopy> {
  const { database } = butler.registry;
  if (database.dialect === SQLITE) await checkSize(database);
  const bytes = await database.contents();
  const driver = new SqlJsDriver(await loadSqlJs(), "in memory");
  const db = new Database(driver, true);
  try {
    if (bytes) driver.load(bytes);
    await db.query(raw("PRAGMA foreign_keys = OFF"));

    if (!bytes) await copyFromPostgres(butler, db);
  } catch (error) {
    await db.close();
    throw error;
  }
  return {
    db,
    async export(): Promise<Uint8Array> {
      await db.query(raw("VACUUM"));
      return driver.export();
    },
  };
}
