// The small files that planning flags name.

import { InvalidArgumentError, openSource, parseCsv, parseEcsv, parseYaml, readParquet } from "@skybutler/daf-butler";
import type { DataIdTable } from "@skybutler/pipe-base";

export async function readDataIdTable(file: string): Promise<DataIdTable> {
  const bytes = await (await openSource(file)).read();
  const start = new TextDecoder().decode(bytes.subarray(0, 10));
  if (start.startsWith("PAR1")) return { name: file, rows: await readParquet(bytes) };
  if (start.startsWith("# %ECSV")) return { name: file, rows: parseEcsv(bytes, { file }) };
  // As text, so that a group called "007" stays as it is; the dimensions decide what is a number.
  if (/\.(csv|txt)$/i.test(file)) return { name: file, rows: parseCsv(bytes, { file, types: "string" }) };
  throw new InvalidArgumentError(`${file} is not an ECSV, CSV or Parquet table. Convert it to one of those.`);
}

export async function readRetainedTypes(file: string): Promise<string[]> {
  const names = parseYaml(await (await openSource(file)).read(), { file });
  if (Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === "string")) return names;
  throw new InvalidArgumentError(
    `${file} must be a YAML list of dataset type names, such as "[calexp, '*_metadata']".`,
  );
}
