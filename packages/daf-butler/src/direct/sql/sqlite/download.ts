import { findSource } from "../../../storage/files.ts";
import { ReadOnlyError } from "../../../support/errors.ts";
import { DatabaseError } from "../errors.ts";

const MAGIC = "SQLite format 3\0";
/** Where the header says whether the file goes with a write-ahead log (2) or a rollback journal (1). */
const JOURNAL_BYTES = [18, 20] as const;

/** The contents of a SQLite file on a web server or S3. */
export async function downloadDatabase(url: string, isWriteable: boolean): Promise<Uint8Array> {
  const shown = url.replace(/\/\/[^/]*@/, "//").replace(/\?.*/, "");
  if (isWriteable)
    throw new ReadOnlyError(`The registry ${shown} is a SQLite file on a server, so it can only be read.`);
  const source = await findSource(url);
  if (!source) throw new DatabaseError(`The registry ${shown} does not exist. Upload it beside butler.yaml.`);
  const bytes = await source.read();
  if (String.fromCharCode(...bytes.subarray(0, MAGIC.length)) !== MAGIC) {
    throw new DatabaseError(`${shown} is not a SQLite file. Check that the server gives out the file as it is.`);
  }
  return bytes.fill(1, ...JOURNAL_BYTES);
}
