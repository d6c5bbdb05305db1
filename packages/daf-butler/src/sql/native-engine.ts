import { createRequire } from "node:module";
import type Libsql from "libsql";

type Promising = { readonly prototype: { exec(text: string): Promise<unknown> } };

/** The module, or the error that kept it from loading. */
function attempt<T>(name: string): T | Error {
  try {
    return createRequire(import.meta.url)(name);
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error));
  }
}

function load<T>(name: string): T | Error {
  // To tell glibc from musl, libsql makes a whole diagnostic report, which takes a tenth of a short command. It then
  // checks the answer a quicker way, so it does as well with an empty report.
  const { report } = process;
  const { getReport } = report;
  report.getReport = () => ({});
  const loaded = attempt<T>(name);
  report.getReport = getReport;
  return loaded instanceof Error ? attempt<T>(name) : loaded;
}

/** The native engine, nothing if it is not installed, or the error if it is installed and does not load. */
export function loadNativeEngine(): typeof Libsql | Error | undefined {
  const loaded = load<typeof Libsql>("libsql");
  return loaded instanceof Error && loaded.message.startsWith("Cannot find module 'libsql'") ? undefined : loaded;
}

let promising: Promising | Error | undefined;

/**
 * Runs a statement on one of the engine's threads. Its class with promises would make every other call wait for a
 * thread too, so we borrow this one method: both classes keep their connection in `db`.
 */
export async function execInBackground(database: Libsql.Database, text: string): Promise<unknown> {
  promising ??= load<Promising>("libsql/promise");
  const mayBorrow = "db" in database && !(promising instanceof Error);
  return mayBorrow ? (promising as Promising).prototype.exec.call(database, text) : database.exec(text);
}
