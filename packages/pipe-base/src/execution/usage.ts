import { hostname } from "node:os";
import type { TaskMetadata } from "../model/metadata.ts";
import { COUNTERS } from "../runtimes/typescript/timing.ts";
import { entryOf } from "../support/maps.ts";

/** Tells the largest resident size since it was last reset. A worker supplies one that samples from a thread. */
export interface MemoryProbe {
  reset(): void;
  /** In bytes. */
  peak(): number;
}

let host: string | undefined;

/** Asked for several times in each quantum. */
export function hostName(): string {
  host ??= hostname();
  return host;
}

const keys = new Map<string, readonly string[]>();

/** Made once, since a new string has to be hashed each time that it is used as a key. */
function keysOf(phase: string): readonly string[] {
  return entryOf(keys, phase, () => {
    const names = ["Utc", "CpuTime", "UserTime", "SystemTime", "MaxResidentSetSize", ...Object.keys(COUNTERS)];
    return names.map((name) => phase + name);
  });
}

let clock = { second: 0, text: "" };

/** The present time as Python's `isoformat` spells it, to the microsecond. */
function utcNow(): string {
  const now = performance.timeOrigin + performance.now();
  const second = Math.floor(now / 1000);
  if (second !== clock.second) clock = { second, text: new Date(second * 1000).toISOString().slice(0, 20) };
  return `${clock.text}${String(Math.floor((now % 1000) * 1000)).padStart(6, "0")}+00:00`;
}

/** Phases that follow each other so closely share one reading, which itself takes a tenth as long. */
const SHARED_READING_MS = 0.5;

/** Notes time and memory at each phase of one quantum. Figures count from its start, not from that of the process. */
export class UsageRecorder {
  readonly #start = process.resourceUsage();
  #latest = { time: performance.now(), usage: this.#start };
  #peak: number;

  constructor(
    private readonly metadata: TaskMetadata,
    private readonly probe: MemoryProbe | undefined,
  ) {
    probe?.reset();
    this.#peak = probe ? 0 : process.memoryUsage.rss();
    metadata.set("__version__", 1);
    metadata.set("nodeName", hostName());
  }

  mark(phase: "prep" | "init" | "start" | "end"): void {
    const { metadata } = this;
    if (phase === "end" || (phase !== "prep" && performance.now() - this.#latest.time > SHARED_READING_MS))
      this.#latest = { time: performance.now(), usage: process.resourceUsage() };
    const now = this.#latest.usage;
    const user = (now.userCPUTime - this.#start.userCPUTime) / 1e6;
    const system = (now.systemCPUTime - this.#start.systemCPUTime) / 1e6;
    // The system's own peak is exact, but it is this quantum's only if this quantum raised it.
    const raised = now.maxRSS > this.#start.maxRSS ? now.maxRSS * 1024 : 0;
    this.#peak = Math.max(this.#peak, raised, this.probe?.peak() ?? process.memoryUsage.rss());
    const counts = Object.values(COUNTERS).map((counter) => now[counter] - this.#start[counter]);
    const figures = [utcNow(), user + system, user, system, this.#peak, ...counts];
    keysOf(phase).forEach((key, position) => void metadata.set(key, [figures[position]]));
  }
}
