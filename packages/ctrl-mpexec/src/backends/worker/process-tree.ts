// A worker leads a process group of its own, which the programs that its tasks start join. One signal then ends them
// all. A program that is started with `detached` leads another group, so those are tracked one by one.
import type { ChildProcess } from "node:child_process";
import { subscribe } from "node:diagnostics_channel";
import { readFileSync } from "node:fs";

/** Windows has no process groups, and there Node itself ends children with their parent. */
export const HAS_PROCESS_GROUPS: boolean = process.platform !== "win32";

/** Sends a signal to the group that a process leads, and tells whether there is such a group. */
export function signalGroup(leader: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-leader, signal);
  } catch {
    return false;
  }
}

/** The processes beneath a living one. Only Linux lists them. */
export function descendantsOf(pid: number): number[] {
  try {
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, "latin1").split(" ").filter(Boolean).map(Number);
    return children.flatMap((child) => [child, ...descendantsOf(child)]);
  } catch {
    return [];
  }
}

/** Follows the programs that this process starts, so that a worker knows whether a task has left any running. */
export class ChildTracker {
  readonly #running = new Set<number>();
  readonly #groups = new Set<number>();
  #exempt = new Set<number>();

  /** `onGroups` hears of the leaders of the other process groups whenever they change. */
  constructor(private readonly onGroups: (leaders: number[]) => void) {
    subscribe("child_process", (message) => {
      // The child is announced just before it is started, when it has no id yet.
      queueMicrotask(() => this.#follow((message as { process: ChildProcess }).process));
    });
  }

  /** Whether a program that was started since the last `exemptRunning` still runs. */
  get leftWorkRunning(): boolean {
    return [...this.#running, ...this.#groups].some((pid) => !this.#exempt.has(pid));
  }

  /** Lets the programs that run now last as long as this process: a module started them, not a quantum. */
  exemptRunning(): void {
    this.#exempt = new Set([...this.#running, ...this.#groups]);
  }

  get groups(): number[] {
    return [...this.#groups];
  }

  #follow(child: ChildProcess): void {
    const { pid } = child;
    if (pid === undefined) return;
    this.#running.add(pid);
    if (signalGroup(pid, 0)) this.onGroups([...this.#groups.add(pid)]);
    child.once("exit", () => {
      this.#running.delete(pid);
      // The id of an empty group may be given to an unrelated process, which must never get our signal.
      if (!signalGroup(pid, 0) && this.#groups.delete(pid)) this.onGroups(this.groups);
    });
  }
}
