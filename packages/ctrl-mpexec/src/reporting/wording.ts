import { type DataCoordinate, formatDataId } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";

export const countQuanta = (quanta: number): string => counted(quanta, "quantum", "quanta");

export const printableDataId = (dataId: DataCoordinate): string => printable(formatDataId(dataId));

export function formatDuration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return (hours > 0 ? `${hours} h ${minutes} min` : `${minutes} min ${whole % 60} s`).replace(/ 0 \w+$/, "");
}

/** Text from a task or a header, without the characters that would command a terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, "?");
