// The SQLite file in which a butler without a registry can keep its datastore records, in Python Butler's tables.

import { RegistryRecordStore } from "../direct/registry/datastore-records.ts";
import { datastoreTables } from "../direct/registry/schema.ts";
import { openDatabase } from "../direct/repository/open-database.ts";
import { createTable, hasTable } from "../direct/sql/tables.ts";
import { InvalidArgumentError } from "../support/errors.ts";

export interface RecordsFile {
  storeFor(datastore: { readonly name: string; readonly table: string }): RegistryRecordStore;
  close(): Promise<void>;
}

/** @throws InvalidArgumentError if the file is a database already, whose records would pass for this butler's. */
export async function createRecordsFile(filename: string): Promise<RecordsFile> {
  const db = await openDatabase(filename, true, { mayCreate: true });
  try {
    await db.transaction(async () => {
      if (await hasTable(db)) throw new InvalidArgumentError(`${filename} has tables already. Name a new file.`);
      // There is no table of datasets here for the keys to refer to.
      for (const table of datastoreTables()) await createTable(db, { ...table, foreignKeys: [] });
    });
  } catch (error) {
    await db.close();
    throw error;
  }
  return { storeFor: ({ name, table }) => new RegistryRecordStore(db, name, table), close: () => db.close() };
}
