import { type DataCoordinate, formatDataId } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";

export const countQuanta = (quanta: number): string => counted(quanta, "quantum", "quanta");

export const printableDataId = (dataId: DataCoordinate): string => printable(formatDataId(dataId));

export function formatDuration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

/** Text from a task or a header, without the characters that would command a terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, "?");

/** The host in an attempt's `worker`. */
export const hostOf = (worker: string): string => worker.replace(/:\d+$/, "");
