import { parseJson, stringifyJson } from "../../support/json.ts";
import { type Formatter, readText } from "./formatter.ts";

/** One log message, with the field names of the stored form. */
export interface ButlerLogRecord {
  /** The logger's name. */
  readonly name: string;
  /** ISO 8601, in UTC. */
  readonly asctime: string;
  readonly message: string;
  readonly levelno: number;
  readonly levelname: string;
  readonly filename: string;
  readonly pathname: string;
  readonly lineno: number;
  readonly funcName?: string | null;
  readonly process: number;
  readonly processName: string;
  /** The stack of an error. */
  readonly exc_info?: string | null;
  /** Context such as the task's label and the run. */
  readonly MDC: Readonly<Record<string, string>>;
}

/** The log of one quantum. */
export interface ButlerLogRecords {
  readonly records: readonly ButlerLogRecord[];
  /** What the executor stores beside the messages, such as the exception and earlier attempts. */
  readonly extra?: Readonly<Record<string, unknown>>;
}

const EXTRA_MARK = /^###EXTRA###.*$/m;

/** Reads any of the three stored forms: one object, one array, or one record per line. */
export function parseLogRecords(text: string): Required<ButlerLogRecords> {
  if (text.startsWith("[")) return { records: parseJson(text) as ButlerLogRecord[], extra: {} };
  if (/^\{\s*"extended":\s*true/.test(text)) {
    const { extended: _extended, version: _version, records, ...extra } = parseJson(text) as Record<string, unknown>;
    return { records: (records ?? []) as ButlerLogRecord[], extra };
  }
  const [lines = "", extra = ""] = text.split(EXTRA_MARK);
  return {
    records: lines.split("\n").flatMap((line) => (line.trim() ? [parseJson(line) as ButlerLogRecord] : [])),
    extra: extra.trim() ? (parseJson(extra) as Record<string, unknown>) : {},
  };
}

/** The stored form of a log. */
export function stringifyLogRecords({ records, extra }: ButlerLogRecords): string {
  // Python tells the forms apart by their first characters, so `extended` comes first, with no spaces.
  return `{"extended":true,${stringifyJson({ version: 2, records, ...extra }).slice(1)}`;
}

export const logRecordsFormatter: Formatter<ButlerLogRecords> = {
  name: "lsst.daf.butler.formatters.logs.ButlerLogRecordsFormatter",
  extension: ".json",
  otherExtensions: [".log"],
  write: stringifyLogRecords,
  read: async (source) => parseLogRecords(await readText(source)),
};
