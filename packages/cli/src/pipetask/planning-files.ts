// The small files that planning flags name.

import { type Butler, InvalidArgumentError, openSource, parseYaml } from "@skybutler/daf-butler";
import { readDataIds } from "@skybutler/daf-butler/internal";
import type { DataIdTable } from "@skybutler/pipe-base";
import type { CommandContext } from "../framework/index.ts";
import { readTable } from "../shared/read-table.ts";

export async function readDataIdTable(file: string, butler: Butler, { log }: CommandContext): Promise<DataIdTable> {
  if (/\.(ya?ml|json|fits?|h(df)?5|xml|vot)$/i.test(file)) {
    throw new InvalidArgumentError(`${file} is not an ECSV, CSV or Parquet table. Convert it to one of those.`);
  }
  return {
    name: file,
    rows: await readDataIds(await readTable(file), file, butler, (message) => log.warning(message)),
  };
}

export async function readRetainedTypes(file: string): Promise<string[]> {
  const names = parseYaml(await (await openSource(file)).read(), { file });
  if (Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === "string")) return names;
  throw new InvalidArgumentError(
    `${file} must be a YAML list of dataset type names, such as "[calexp, '*_metadata']".`,
  );
}
