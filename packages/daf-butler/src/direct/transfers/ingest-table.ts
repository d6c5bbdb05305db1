import type { Butler } from "../../api/butler.ts";
import type { ProgressOptions, TransferMode } from "../../api/transfer-options.ts";
import type { DatasetIdMode } from "../../model/datasets/dataset-id.ts";
import { DatasetRef } from "../../model/datasets/dataset-ref.ts";
import type { DataIdMapping } from "../../model/dimensions/data-coordinate.ts";
import type { DimensionUniverse } from "../../model/dimensions/universe.ts";
import type { DataIdValue } from "../../model/dimensions/values.ts";
import { toLocation } from "../../storage/locations.ts";
import { InvalidArgumentError, isButlerError } from "../../support/errors.ts";
import { groupBy } from "../../support/lists.ts";
import { checkOptions, type OptionNames } from "../../support/options.ts";

export interface IngestTableOptions extends ProgressOptions {
  readonly datasetType: string;
  readonly run: string;
  /** The first field of a row is a file, and the others are its data ID. A file in several rows is several datasets. */
  readonly rows: Iterable<Readonly<Record<string, unknown>>>;
  /** Values for every row. They win over the table's. */
  readonly dataId?: DataIdMapping | undefined;
  readonly formatter?: string | undefined;
  readonly idGenerationMode?: DatasetIdMode | undefined;
  /** The folder that relative paths start from; by default the working folder. */
  readonly prefix?: string | undefined;
  readonly transfer?: TransferMode | undefined;
  /** Record each file's size and checksum. True unless given. */
  readonly trackFileAttrs?: boolean | undefined;
}

const OPTIONS: OptionNames<IngestTableOptions> = {
  datasetType: true,
  run: true,
  rows: true,
  dataId: true,
  formatter: true,
  idGenerationMode: true,
  prefix: true,
  transfer: true,
  trackFileAttrs: true,
  onProgress: true,
};

/** Tables and command lines do not know a dimension's type: "7" may be a detector, and 20250301 a group. */
function typed(universe: DimensionUniverse, name: string, value: unknown): unknown {
  const type = universe.has(name) ? universe.element(name).primaryKey?.type : undefined;
  if (type === "string" && (typeof value === "number" || typeof value === "bigint")) return String(value);
  return type === "int" && typeof value === "string" && /^-?\d+$/.test(value) ? BigInt(value) : value;
}

/** Ingests the files that a table lists, as `butler ingest-files` does. */
export async function ingestFromTable(butler: Butler, options: IngestTableOptions): Promise<DatasetRef[]> {
  checkOptions("ingestFromTable", options, OPTIONS);
  const { run, formatter, transfer, idGenerationMode: idMode, trackFileAttrs } = options;
  const datasetType = await butler.getDatasetType(options.datasetType);
  for (const name of Object.keys(options.dataId ?? {})) butler.dimensions.element(name);
  const prefix = options.prefix ? toLocation(options.prefix) : undefined;
  const entries = Array.from(options.rows, (row, index) => {
    const [[column, path] = [], ...values] = Object.entries(row);
    if (typeof path !== "string" || path === "") {
      throw new InvalidArgumentError(`Row ${index + 1} has no file name in the table's first column, "${column}".`);
    }
    const pairs = [...values, ...Object.entries(options.dataId ?? {})].filter(([, value]) => (value ?? null) !== null);
    const dataId = Object.fromEntries(
      pairs.map(([name, value]) => [name, typed(butler.dimensions, name, value) as DataIdValue]),
    );
    try {
      return { path: toLocation(path, prefix), ref: new DatasetRef({ datasetType, dataId, run, idMode }) };
    } catch (error) {
      if (!isButlerError(error)) throw error;
      throw new InvalidArgumentError(`Row ${index + 1} (${path}): ${error.message}`, { cause: error });
    }
  });
  const files = [...groupBy(entries, ({ path }) => path)].map(([path, same]) => ({
    path,
    formatter,
    refs: same.map(({ ref }) => ref),
  }));
  return butler.ingest(files, { transfer, recordValidationInfo: trackFileAttrs, onProgress: options.onProgress });
}
