// Node and the browser both use this file, so it imports only types.
import type { FindingMetric } from "@skybutler/pipe-base";

function threeDigits(value: number): string {
  return value >= 100 ? value.toFixed(0) : String(Number(value.toPrecision(3)));
}

/** Such as `12 ms`, `3.4 s` or `2 h 5 min`. */
export function formatSeconds(seconds: number): string {
  if (seconds === 0) return "0 s";
  if (seconds < 0.9995) return `${threeDigits(seconds * 1000)} ms`;
  if (seconds < 120) return `${threeDigits(seconds)} s`;
  const whole = Math.round(seconds < 3600 ? seconds : seconds / 60);
  const [large, small] = seconds < 3600 ? ["min", "s"] : ["h", "min"];
  return `${Math.floor(whole / 60)} ${large}${whole % 60 ? ` ${whole % 60} ${small}` : ""}`;
}

export function formatBytes(bytes: number): string {
  return bytes < 2 ** 30 ? `${threeDigits(bytes / 2 ** 20)} MiB` : `${threeDigits(bytes / 2 ** 30)} GiB`;
}

/** The size of a file, such as `512 B` or `1.2 MB`. */
export function formatSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes * 1.0005)) / 3));
  return `${threeDigits(bytes / 1000 ** power)} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

export function formatCount(count: number, one = "", many = `${one}s`): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",") + (one && ` ${count === 1 ? one : many}`);
}

export function formatInstant(milliseconds: number): string {
  return `${new Date(milliseconds).toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

/** A published value. It keeps six digits, or five decimals if it is as large as a Julian date. */
export function formatValue(value: number | string | null): string {
  if (typeof value !== "number") return value ?? "";
  if (!Number.isFinite(value)) return "";
  return String(Math.abs(value) >= 1e5 ? Number(value.toFixed(5)) : Number(value.toPrecision(6)));
}

export function formatMetric({ value, unit }: Pick<FindingMetric, "value" | "unit">): string {
  return formatValue(value) === "" ? "none" : `${formatValue(value)}${unit ? ` ${unit}` : ""}`;
}

/** The quantile of sorted numbers, where `share` is between 0 and 1. It interpolates between neighbours. */
export function quantile(sorted: ArrayLike<number>, share: number): number {
  const position = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(position)]!, sorted[Math.ceil(position)]!];
  return below + (above - below) * (position % 1);
}
