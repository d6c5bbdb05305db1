import {
  type Butler,
  type ByteSource,
  isButlerError,
  parseCsv,
  parseEcsv,
  parseJson,
  readParquet,
  readText,
  stringifyJson,
} from "@skybutler/daf-butler";
import { parseLogRecords } from "@skybutler/daf-butler/internal";
import { logLines } from "../../../shared/log-lines.ts";
import type { Preview, Shown } from "../protocol.ts";
import { refOf } from "./dataset.ts";
import { LOG_LINES } from "./provenance.ts";
import { holdTable, holdValues } from "./tables.ts";

/** A larger file is fetched only when the user says so. */
const LARGE = 150e6;
const LONGEST_TEXT = 200_000;

type Reader = (source: ByteSource, part: number | undefined, planes?: readonly string[]) => Promise<Preview>;
type Row = Readonly<Record<string, unknown>>;

const none = (reason: string): Preview => ({ shown: { kind: "none", reason } });
const isRow = (value: unknown): value is Row => typeof value === "object" && value !== null && !Array.isArray(value);

function text(whole: string): Shown {
  return {
    kind: "text",
    text: whole.length > LONGEST_TEXT ? `${whole.slice(0, LONGEST_TEXT)}\n… (the file has more)` : whole,
  };
}

/** Each list of objects near the top is offered as a table, before the text itself. */
async function previewJson(source: ByteSource, part = 0): Promise<Preview> {
  const value = parseJson(await readText(source));
  const lists = (isRow(value) ? Object.entries(value) : [["rows", value] as const]).filter(
    (entry): entry is [string, Row[]] => Array.isArray(entry[1]) && entry[1].length > 1 && entry[1].every(isRow),
  );
  const parts = [...lists.map(([name]) => `Table: ${name}`), "JSON"];
  const rows = lists[part]?.[1];
  if (!rows) return { shown: text(stringifyJson(value, { indent: 2 })), parts, part };
  const names = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const columns = names.map((title) => ({ title, value: (row: number) => rows[row]![title] }));
  return { shown: { kind: "table", table: holdTable({ columns, length: rows.length }) }, parts, part };
}

async function previewLog(source: ByteSource): Promise<Preview> {
  return { shown: { kind: "log", log: logLines(parseLogRecords(await readText(source)).records, LOG_LINES) } };
}

async function previewPicture(source: ByteSource): Promise<Preview> {
  const picture = new Blob([(await source.read()) as Uint8Array<ArrayBuffer>]);
  return { shown: { kind: "image", picture, caption: "" } };
}

function tableReader(read: (source: ByteSource) => Promise<Parameters<typeof holdValues>[0]>): Reader {
  return async (source) => ({ shown: { kind: "table", table: holdValues(await read(source)) } });
}

const READERS: readonly (readonly [RegExp, Reader])[] = [
  [/\.(fits?|fts|fz)(\.gz|\.fz)?$/i, async (...request) => (await import("./preview-fits.ts")).previewFits(...request)],
  [/\.(png|jpe?g|gif|webp)$/i, previewPicture],
  [/\.(parq|parquet)$/i, tableReader((source) => readParquet(source))],
  [/\.ecsv$/i, tableReader(async (source) => parseEcsv(await source.read()))],
  [/\.csv$/i, tableReader(async (source) => parseCsv(await source.read()))],
  [/\.json$/i, previewJson],
  [
    /\.(ya?ml|txt|py|log|md|html?|svg|xml)$/i,
    async (source) => ({ shown: text(new TextDecoder().decode(await source.read(0, 4 * LONGEST_TEXT))) }),
  ],
];

export async function preview(
  butler: Butler,
  id: string,
  part: number | undefined,
  mayBeLarge: boolean,
  planes?: readonly string[],
): Promise<Preview> {
  const ref = await refOf(butler, id);
  const uris = (await butler.getManyUris([ref], { allowMissing: true })).get(ref);
  if (!uris) return none("The registry knows this dataset, but it has no file: none was written, or it was pruned.");
  const uri = uris.primary;
  if (uri === undefined) return none(`It is stored in parts: ${Object.keys(uris.components).join(", ")}.`);
  if (uri.startsWith("file:"))
    return none("Its file is hidden or lies outside the repository, so it is not given out.");
  let source: ByteSource;
  try {
    source = await butler.openSource(ref);
  } catch (error) {
    if (!isButlerError(error, "DATASET_NOT_STORED")) throw error;
    return none("Its file is not here. It is missing, was left out of this site, or lies outside the repository.");
  }
  const isMember = uri.includes("#zip-path=");
  // A server's URL ends in a query, which is no part of the file's name.
  const path = isMember ? uri : uri.replace(/\?.*/, "");
  const last = path.slice(path.lastIndexOf("/") + 1).replace(/.*#zip-path=/, "");
  const name = isMember ? last : decodeURIComponent(last.replace(/#.*/, ""));
  const file = { name, size: source.size, url: isMember ? undefined : uri };
  const read =
    ref.datasetType.storageClass === "ButlerLogRecords"
      ? previewLog
      : READERS.find(([ending]) => ending.test(name))?.[1];
  if (!read) return { ...none("There is no preview for this kind of file."), file };
  if (source.size > LARGE && !mayBeLarge) return { shown: { kind: "large" }, file };
  try {
    return { ...(await read(source, part, planes)), file };
  } catch (error) {
    if (!isButlerError(error)) throw error;
    return { ...none(error.message), file };
  }
}
