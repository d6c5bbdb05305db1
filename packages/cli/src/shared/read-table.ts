import { readFile } from "node:fs/promises";
import {
  decodeText,
  openSource,
  parseCsv,
  parseEcsv,
  readParquet,
  sourceOfBytes,
  type Table,
  TableError,
} from "@skybutler/daf-butler";

async function bytesOf(file: string): Promise<Uint8Array> {
  // A pipe has no size, so it cannot be opened as a source. Any other path that fails here gets its message there.
  const local = /^\w+:\/\//.test(file) ? undefined : await readFile(file).catch(() => undefined);
  return local ?? (await openSource(file)).read();
}

/** Reads a Parquet, ECSV or CSV file, whatever its name. CSV cells stay text, so that `007` is not taken for 7. */
export async function readTable(file: string): Promise<Table> {
  const bytes = await bytesOf(file);
  if (String.fromCharCode(...bytes.subarray(0, 4)) === "PAR1") return readParquet(sourceOfBytes(bytes, file));
  const text = decodeText(bytes, file);
  if (text.trim() === "") throw new TableError(`${file} is empty. It needs a row of column names, and the data below.`);
  if (/^\s*#\s*%ECSV/.test(text)) return parseEcsv(text, { file });
  return parseCsv(text, { file, types: "string", comments: "spaced" });
}
