import { setTimeout as sleep } from "node:timers/promises";
import { type LockOwner, ProcessLock } from "@skybutler/daf-butler/internal";
import { RunLockedError } from "../protocol/errors.ts";

const CLAIM_TRIES = 4;

/**
 * Takes the lock on a run, wherever its marks are kept. `tryOnce` gives what it has taken, or else the rival.
 * @throws RunLockedError if a rival stays.
 */
export async function claimAlone<T extends object>(
  run: string,
  backOffMs: number,
  tryOnce: () => Promise<T | LockOwner>,
): Promise<T> {
  const started = Date.now();
  for (let tries = 1; ; tries++) {
    const found = await tryOnce();
    if (!("pid" in found)) return found;
    // A contender gives up within moments, and telling that one elsewhere is alive may have taken seconds.
    if (tries >= CLAIM_TRIES || Date.now() - started > ProcessLock.HEARTBEAT_MS)
      throw new RunLockedError(run, `process ${found.pid} on ${found.host}`);
    // The rival may be a contender that is backing off too.
    await sleep(Math.random() * backOffMs * tries);
  }
}
