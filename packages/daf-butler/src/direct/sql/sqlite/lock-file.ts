import { linkSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { isProcessAlive, processBirth } from "../../../support/processes.ts";

/** Who holds a lock file. */
export interface LockOwner {
  readonly host: string;
  readonly pid: number;
}

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function read(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

/** There is no asking after a process on another machine, so it counts as alive. */
function isAlive({ host, pid }: LockOwner, birth = ""): boolean {
  return host !== hostname() || isProcessAlive(pid, birth);
}

/** Creates the file with its contents in one step, so that nobody ever reads half of it. */
function create(path: string): boolean {
  const token = crypto.randomUUID();
  const draft = `${path}.${token}`;
  try {
    writeFileSync(draft, `${process.pid} ${hostname()} ${token} ${processBirth()}\n`);
    linkSync(draft, path);
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Takes a lock file, also from an owner that has died. Returns nothing on success, and else the living owner. */
export function tryLock(path: string): LockOwner | undefined {
  while (!create(path)) {
    const text = read(path);
    if (text === undefined) continue;
    const [pid, host, , birth] = text.trimEnd().split(" ");
    const owner = { pid: Number(pid), host: host ?? "" };
    if (host !== undefined && isAlive(owner, birth)) return owner;
    // Two may find the same dead owner. A second lock keeps the slower one from removing the faster one's new file.
    const rival = tryLock(`${path}.recovery`);
    if (rival) return rival;
    if (read(path) === text) unlock(path);
    unlock(`${path}.recovery`);
  }
  return undefined;
}

export function unlock(path: string): void {
  rmSync(path, { force: true });
}
