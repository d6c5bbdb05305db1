import { AsyncLocalStorage } from "node:async_hooks";
import { LocalPool } from "@skybutler/ctrl-mpexec";

let current: AsyncLocalStorage<LocalPool> | undefined;

/** Lets the `pipetask run` commands that `work` makes in this process share their workers, which then start only once. */
export async function withSharedPool<T>(processes: number, work: () => Promise<T>): Promise<T> {
  const pool = new LocalPool({ processes });
  current ??= new AsyncLocalStorage();
  try {
    // All of them now: the first runs have few quanta, and leave the other cores free for starting up.
    pool.warmUp(processes);
    return await current.run(pool, work);
  } finally {
    await pool.close();
  }
}

export function sharedPool(): LocalPool | undefined {
  return current?.getStore();
}
