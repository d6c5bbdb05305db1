// The lock between processes, which may be on several machines. Each contender first makes a mark that names its
// process and then looks for other marks, so two can never both find themselves alone, and a dead one's is cleared away.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmdirSync,
  rmSync,
  statSync,
  utimesSync,
} from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** The process that made a mark. It is spelt in the mark's name, which is made atomically. */
export interface LockOwner {
  readonly host: string;
  readonly pid: number;
  /** Tells apart the containers of one host, whose process ids mean nothing to each other. */
  readonly namespace: string;
  /** Tells a process from a later one with the same id; empty where the system does not say. */
  readonly birth: string;
}

/** What a clean-up or a look at /proc gives, unless another process or another system prevents it. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function statusOf(pid: number): { birth: string; hasEnded: boolean } | undefined {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, "latin1"));
  const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ");
  // A killed process that its parent has not yet collected still answers, as a zombie.
  return fields && { birth: fields[19]!, hasEnded: /[ZX]/.test(fields[0]!) };
}

function isRunningHere({ pid, birth }: LockOwner): boolean {
  const status = statusOf(pid);
  if (status) return !status.hasEnded && (birth === "" || status.birth === birth);
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

const thisProcess = (): LockOwner => ({
  host: hostname().replace(/[^\w.-]/g, "_"),
  pid: process.pid,
  namespace: attempt(() => readlinkSync("/proc/self/ns/pid"))?.replace(/\D/g, "") ?? "",
  birth: statusOf(process.pid)?.birth ?? "",
});

function remove(folder: string): void {
  // It may be another user's, or a dying worker may still write to it. The next contender tries again.
  attempt(() => rmSync(folder, { recursive: true, force: true, maxRetries: 2, retryDelay: 10 }));
}

function makeFolder(folder: string, tries = 8): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    // A process that is just leaving may remove the empty parent under us.
    if ((error as NodeJS.ErrnoException).code !== "ENOENT" || tries === 1) throw error;
    makeFolder(folder, tries - 1);
  }
}

/** A mark on a file system: a folder, which its owner may fill with files of its own. */
export class ProcessLock {
  /** How often an owner touches its mark. */
  static readonly HEARTBEAT_MS = 5_000;
  /** How long a silence means that an owner on another machine is dead. */
  static readonly SILENCE_MS = 120_000;
  /** A batch system may suspend a job for days, so the files of a silent owner that is in nobody's way stay this long. */
  static readonly ABANDONED_MS: number = 14 * 24 * 3_600_000;

  readonly #heartbeat: NodeJS.Timeout;

  private constructor(readonly folder: string) {
    const touch = (): void => attempt(() => utimesSync(folder, new Date(), new Date()));
    this.#heartbeat = setInterval(touch, ProcessLock.HEARTBEAT_MS).unref();
  }

  /** Makes a mark in `parent`. If it is to be `exclusive` and another owner lives, it gives that owner instead. */
  static async take(parent: string, { exclusive }: { exclusive: boolean }): Promise<ProcessLock | LockOwner> {
    const folder = join(parent, ProcessLock.newName());
    makeFolder(folder);
    const silence = exclusive ? ProcessLock.SILENCE_MS : ProcessLock.ABANDONED_MS;
    const [rival] = await ProcessLock.sweep(parent, silence, folder);
    if (!rival || !exclusive) return new ProcessLock(folder);
    remove(folder);
    return rival;
  }

  /** Removes the marks of dead owners, and gives the other owners. */
  static async sweep(parent: string, silence: number, except?: string): Promise<LockOwner[]> {
    const living: LockOwner[] = [];
    for (const name of readdirSync(parent)) {
      const path = join(parent, name);
      const owner = ProcessLock.ownerOf(name);
      if (path === except || !owner) continue;
      const lastTouch = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
      if (await ProcessLock.isAlive(owner, lastTouch, silence)) living.push(owner);
      else remove(path);
    }
    return living;
  }

  /** A name for a mark that no other call gives, and that says which process made it. */
  static newName(): string {
    const { host, pid, namespace, birth } = thisProcess();
    return [host, pid, namespace, birth, crypto.randomUUID().slice(0, 8)].join("+");
  }

  static ownerOf(name: string): LockOwner | undefined {
    const match = /^([\w.-]+)\+(\d+)\+(\d*)\+(\d*)\+[0-9a-f]+$/.exec(name);
    return match ? { host: match[1]!, pid: Number(match[2]), namespace: match[3]!, birth: match[4]! } : undefined;
  }

  /** Whether an owner may still be at work. `lastTouch` gives the time of its last heartbeat, by its own clock. */
  static async isAlive(
    owner: LockOwner,
    lastTouch: () => number | undefined | Promise<number | undefined>,
    silence: number = ProcessLock.SILENCE_MS,
  ): Promise<boolean> {
    const { host, namespace } = thisProcess();
    if (owner.host === host && owner.namespace === namespace) return isRunningHere(owner);
    const touched = await lastTouch();
    if (touched === undefined) return false;
    const age = Date.now() - touched;
    if (age < silence || age >= ProcessLock.ABANDONED_MS) return age < silence;
    // Its clock may be behind ours, in which case the time goes on changing.
    await sleep(2.2 * ProcessLock.HEARTBEAT_MS);
    return ((await lastTouch()) ?? touched) !== touched;
  }

  /** False once this process was silent for so long that another took over. */
  isHeld(): boolean {
    return existsSync(this.folder);
  }

  release(): void {
    clearInterval(this.#heartbeat);
    remove(this.folder);
    attempt(() => rmdirSync(dirname(this.folder)));
  }
}
