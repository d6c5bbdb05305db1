// Transactions that only add rows run side by side where the database allows it. Every other one is exclusive.
import { DatabaseError } from "./errors.ts";

const SHARED_TRIES = 4;

export interface TransactionOptions {
  /**
   * The work only adds rows, relies on constraints or claims for whatever it finds absent, and can be run again.
   * It may then run beside others of its kind.
   */
  readonly onlyAdds?: boolean;
}

export const ONLY_ADDS: TransactionOptions = { onlyAdds: true };

/** What a database offers if it takes several writers at a time. */
export interface Sharing {
  /** Starts a transaction that keeps out only those that `SqlDriver.begin` starts. */
  begin(): Promise<void>;
  /** Waits until no other transaction has claimed any of these names, and holds them until this one ends. */
  claim(names: readonly string[]): Promise<void>;
  /** What the open transaction last ran into: a deadlock, or a key that was taken. */
  readonly obstacle: "deadlock" | { readonly key: string } | undefined;
}

/** Ends a shared transaction that turns out to do more than add. */
export class ExclusiveLockNeeded extends DatabaseError {}

/** Runs `work` beside other writers. Where one gets in its way, the outcome is that of running after it. */
export async function runShared<T>(
  sharing: Sharing,
  transact: (work: () => Promise<T>, isShared: boolean) => Promise<T>,
  work: () => Promise<T>,
): Promise<T> {
  const takenKeys = new Set<string>();
  while (takenKeys.size < SHARED_TRIES) {
    const met: { obstacle?: Sharing["obstacle"] } = {};
    try {
      return await transact(async () => {
        try {
          return await work();
        } catch (error) {
          met.obstacle = sharing.obstacle;
          throw error;
        }
      }, true);
    } catch (error) {
      if (error instanceof ExclusiveLockNeeded || met.obstacle === "deadlock") break;
      // The second time, the work could see the row and still clashed with it: that conflict is a real one.
      if (!met.obstacle || takenKeys.has(met.obstacle.key)) throw error;
      takenKeys.add(met.obstacle.key);
    }
  }
  return transact(work, false);
}
