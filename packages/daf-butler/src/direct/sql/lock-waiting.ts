import type { DriverOptions } from "./driver.ts";
import { DatabaseError } from "./errors.ts";

export const NOTICE_AFTER_MS = 2000;
const GIVE_UP_AFTER_MS = 300_000;

/** Makes the function that one operation calls each time it finds the database locked. It pauses, or gives up. */
export function waitWithBackoff(location: string, { onBusy }: DriverOptions): () => Promise<void> {
  const start = Date.now();
  let hasNoticed = false;
  return async () => {
    const waited = Date.now() - start;
    if (waited > GIVE_UP_AFTER_MS) {
      throw new DatabaseError(
        `Another process has kept ${location} locked for five minutes. Let it finish, then try again.`,
      );
    }
    if (waited > NOTICE_AFTER_MS && !hasNoticed) {
      hasNoticed = true;
      onBusy?.(`Waiting for another process that is using ${location}.`);
    }
    // A random pause keeps two waiting processes from colliding in step.
    await new Promise((resolve) => setTimeout(resolve, 1 + Math.random() * Math.min(50, 2 + waited / 10)));
  };
}
