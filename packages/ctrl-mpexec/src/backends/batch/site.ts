import type { Placement } from "./batch-system.ts";

export const MEBIBYTE: number = 2 ** 20;
export const GIBIBYTE: number = 2 ** 30;

/** What a site file says of one task, or of all. Memory is in bytes and time in seconds. */
export interface TaskSettings {
  readonly placement: Placement;
  readonly cores?: number | undefined;
  /** What a job that holds one of its quanta asks for at first. */
  readonly memory?: number | undefined;
  /** What one quantum is allowed at first. */
  readonly time?: number | undefined;
  /** The most that a job ever asks for. */
  readonly maxMemory: number;
  readonly maxTime: number;
  readonly quantaPerJob?: number | undefined;
  /** Quanta that agree in these dimensions share a job. */
  readonly groupBy?: readonly string[] | undefined;
  /** Whether a quantum may run in the job of the one that made its input. */
  readonly chain: boolean;
}

/** A site file, with the defaults filled in. It is plain data. */
export interface Site {
  /** The file that it was read from. */
  readonly file?: string | undefined;
  /** For the tasks that have no entry. Their declared `resources` come before its cores and memory. */
  readonly defaults: TaskSettings;
  /** By label. `place` is the file and the line of the entry. */
  readonly tasks: Readonly<Record<string, TaskSettings & { readonly place: string }>>;
  /** The job that carries a campaign on while no terminal does. */
  readonly coordinator: {
    readonly placement: Placement;
    readonly memory?: number | undefined;
    readonly time?: number | undefined;
    /** The seconds between its looks at whether it is needed. */
    readonly takeover: number;
  };
  /** The seconds that a job should last. */
  readonly jobTime: number;
  /** The seconds between two requests for the state of the jobs. */
  readonly poll: number;
  /** The most jobs to have pending or running, the coordinator's two included. */
  readonly maxJobs: number;
  readonly maxArraySize: number;
  /** The folder for the jobs' output. */
  readonly logs?: string | undefined;
}

const ANYWHERE: Placement = { options: [], setup: [] };

export const DEFAULT_SITE: Site = {
  defaults: { placement: ANYWHERE, maxMemory: 64 * GIBIBYTE, maxTime: 48 * 3600, chain: true },
  tasks: {},
  coordinator: { placement: ANYWHERE, takeover: 300 },
  jobTime: 600,
  poll: 30,
  maxJobs: 1000,
  maxArraySize: 1000,
};

/** A running coordinator, and the job that waits to replace it. */
export const COORDINATOR_JOBS = 2;

/** Batch systems count time limits in minutes. */
export const wholeMinutes = (seconds: number): number => Math.max(1, Math.ceil(seconds / 60 - 1e-9)) * 60;

export function formatMemory(bytes: number): string {
  return bytes % GIBIBYTE === 0 ? `${bytes / GIBIBYTE} GB` : `${Math.ceil(bytes / MEBIBYTE)} MB`;
}
