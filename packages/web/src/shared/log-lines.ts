// Shared with the worker of "butler browse", so it imports nothing from Node.
import type { ButlerLogRecord } from "@skybutler/daf-butler";
import { formatCount } from "./format.ts";

const LONGEST_MESSAGE = 4000;

export function clip(text: string, length = LONGEST_MESSAGE): string {
  return text.length > length
    ? `${text.slice(0, length)}… (${formatCount(text.length - length)} more characters)`
    : text;
}

/** The last messages of a log, each with its level. */
export function logLines(records: readonly ButlerLogRecord[], count: number): [level: string, text: string][] {
  const lines = records
    .slice(-count)
    .map(({ asctime, levelname, name, message, exc_info }): [string, string] => [
      String(levelname),
      clip(`${String(asctime).slice(11, 23)} ${levelname} ${name}: ${message}`) +
        (exc_info ? `\n${clip(String(exc_info))}` : ""),
    ]);
  return records.length > count
    ? [["DEBUG", `… ${formatCount(records.length - count, "earlier message")}`], ...lines]
    : lines;
}
