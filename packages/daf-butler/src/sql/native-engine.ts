import { createRequire } from "node:module";
import type Libsql from "libsql";

type Promising = { readonly prototype: { exec(text: string): Promise<unknown> } };

function attempt<T>(name: string): T | undefined {
  try {
    return createRequire(import.meta.url)(name);
  } catch {
    return undefined;
  }
}

function load<T>(name: string): T | undefined {
  // To tell glibc from musl, libsql makes a whole diagnostic report, which takes a tenth of a short command. It then
  // checks the answer a quicker way, so it does as well with an empty report.
  const { report } = process;
  const { getReport } = report;
  report.getReport = () => ({});
  const loaded = attempt<T>(name);
  report.getReport = getReport;
  return loaded ?? attempt<T>(name);
}

/** The native engine, or nothing where it is not installed or has no binary for this platform. */
export const loadNativeEngine = (): typeof Libsql | undefined => load("libsql");

/** `null` if there is none to borrow from. */
let promising: Promising | null | undefined;

/**
 * Runs a statement on one of the engine's threads. Its class with promises would make every other call wait for a
 * thread too, so we borrow this one method: both classes keep their connection in `db`.
 */
export async function execInBackground(database: Libsql.Database, text: string): Promise<unknown> {
  if (promising === undefined) promising = ("db" in database && load<Promising>("libsql/promise")) || null;
  return promising ? promising.prototype.exec.call(database, text) : database.exec(text);
}
