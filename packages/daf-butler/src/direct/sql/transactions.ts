import type { AsyncLocalStorage } from "node:async_hooks";
import { ReadOnlyError } from "../../support/errors.ts";
import type { SqlDriver } from "./driver.ts";
import { TransientError, UnknownOutcomeError } from "./errors.ts";
import type { TransactionOptions } from "./sharing.ts";
import { ExclusiveLockNeeded, runShared } from "./sharing.ts";

const TRIES = 4;

type Hook = () => unknown;

/** The connection outside any transaction, a transaction, or a savepoint. */
interface Scope {
  readonly parent?: Scope;
  readonly depth: number;
  /** Whether other writers may be at work. */
  readonly isShared: boolean;
  /** Settles when the transaction that is open directly inside this scope ends. */
  child?: Promise<void>;
  isOver: boolean;
  readonly beforeCommit: Hook[];
  readonly onCommit: Hook[];
  readonly onRollback: Hook[];
  readonly onRollbackUnderLock: Hook[];
}

const newScope = (parent?: Scope, isShared = false): Scope => ({
  parent,
  isShared: isShared || parent?.isShared === true,
  depth: parent ? parent.depth + 1 : 0,
  isOver: false,
  beforeCommit: [],
  onCommit: [],
  onRollback: [],
  onRollbackUnderLock: [],
});

const HOOK_LISTS = ["beforeCommit", "onCommit", "onRollback", "onRollbackUnderLock"] as const;

/** Each step of an undoing is tried whatever happened to the others; the error worth reporting is the first. */
async function quietly(step: Hook): Promise<void> {
  try {
    await step();
  } catch {
    // The failure that caused the undoing is thrown instead.
  }
}

function newAmbientScope(): AsyncLocalStorage<Scope> {
  // Looked up at run time, so that the module also loads in a browser.
  const hooks = globalThis.process?.getBuiltinModule?.("node:async_hooks");
  if (!hooks) throw new ReadOnlyError("A browser can only read a repository. Make changes in Node.");
  return new hooks.AsyncLocalStorage();
}

/**
 * The transactions of one connection. They are ambient: whatever is awaited inside one takes part in it, and calls from
 * elsewhere wait for it to end.
 */
export class Transactions {
  /** Changes whenever an outermost transaction begins or ends. */
  generation = 0;
  readonly #driver: SqlDriver;
  readonly #root = newScope();
  #ambient: AsyncLocalStorage<Scope> | undefined;

  constructor(
    driver: SqlDriver,
    private readonly events: { beforeBegin(): void; afterFailure(): void },
  ) {
    this.#driver = driver;
  }

  get #scope(): Scope {
    let scope = this.#ambient?.getStore() ?? this.#root;
    while (scope.isOver) scope = scope.parent!;
    return scope;
  }

  /** Settles when the transaction that the caller must wait for has ended. Ask again then: another may have begun. */
  get blocker(): Promise<void> | undefined {
    return this.#scope.child;
  }

  /** Like `runOnce`, for work that can be run again after a deadlock or a lost connection. */
  async run<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.runOnce(work, options);
      } catch (error) {
        if (!(error instanceof TransientError) || tries === TRIES || this.#scope.isShared) throw error;
        if (!this.inTransaction)
          await new Promise((resolve) => setTimeout(resolve, 100 * tries ** 2 * (1 + Math.random())));
      }
    }
  }

  /** Runs `work` atomically. Inside another transaction it is a savepoint, undone alone if `work` throws. */
  async runOnce<T>(work: () => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const { onlyAdds } = options;
    const { sharing } = this.#driver;
    if (!onlyAdds) this.requireExclusive();
    if (!onlyAdds || !sharing || this.inTransaction) return this.#transact(work, false);
    return runShared(sharing, (attempt, isShared) => this.#transact(attempt, isShared), work);
  }

  /** Whether a transaction that only adds, and is not inside another, would run beside other writers. */
  get wouldShare(): boolean {
    return this.#driver.sharing !== undefined && !this.inTransaction;
  }

  /** Whether the open transaction runs beside other writers. */
  get isShared(): boolean {
    return this.#scope.isShared;
  }

  /** Makes a transaction that runs beside other writers start again as an exclusive one. */
  requireExclusive(): void {
    if (this.isShared) throw new ExclusiveLockNeeded("This change cannot be made beside other writers.");
  }

  /** Keeps names, such as the paths of new files, from other writers until the open transaction ends. */
  async claim(names: readonly string[]): Promise<void> {
    // In a savepoint: a failure outside one would free earlier claims before their files have been removed.
    if (this.isShared && names.length > 0) await this.#transact(() => this.#driver.sharing!.claim(names), false);
  }

  get inTransaction(): boolean {
    return this.#scope !== this.#root;
  }

  /** Runs `hook` as the last step of the outermost transaction, or now if none is open. It must not use the database. */
  async beforeCommit(hook: Hook): Promise<void> {
    if (this.inTransaction) this.#scope.beforeCommit.push(hook);
    else await hook();
  }

  /** Runs `hook` once the outermost transaction has committed, or now if none is open. */
  async onCommit(hook: Hook): Promise<void> {
    if (this.inTransaction) this.#scope.onCommit.push(hook);
    else await hook();
  }

  /** Runs `hook` if the open transaction, or one around it, fails. The hook must not use the database. */
  onRollback(hook: Hook): void {
    if (this.inTransaction) this.#scope.onRollback.push(hook);
  }

  /** Like `onRollback`, but `hook` is left out if the lock was lost, since what it would undo may be another's by now. */
  onRollbackUnderLock(hook: Hook): void {
    if (this.inTransaction) this.#scope.onRollbackUnderLock.push(hook);
  }

  /** @throws TransientError if the open transaction has ended behind our back, and so keeps no other writer out. */
  async confirmLock(): Promise<void> {
    while (this.#scope.child) await this.#scope.child;
    if (!this.inTransaction || (await this.#holdsLock())) return;
    throw new TransientError(
      `The transaction on ${this.#driver.location} was ended early, and none of it was saved. Run the command again.`,
    );
  }

  async #holdsLock(): Promise<boolean> {
    return (await this.#driver.holdsLock?.()) ?? true;
  }

  async #transact<T>(work: () => Promise<T>, isShared: boolean): Promise<T> {
    while (this.#scope.child) await this.#scope.child;
    this.events.beforeBegin();
    this.#ambient ??= newAmbientScope();
    const parent = this.#scope;
    const isOutermost = parent === this.#root;
    const scope = newScope(parent, isShared);
    let release = (): void => {};
    parent.child = new Promise((resolve) => {
      release = resolve;
    });
    const end = (): void => {
      scope.isOver = true;
      parent.child = undefined;
      if (isOutermost) {
        this.generation++;
        // While it is enabled, every promise in the process pays for the tracking.
        this.#ambient?.disable();
      }
      release();
    };
    if (isOutermost) this.generation++;
    const result = await this.#attempt(scope, work).finally(end);
    if (isOutermost) for (const hook of scope.onCommit) await hook();
    return result;
  }

  #savepoint(verb: "SAVEPOINT" | "RELEASE" | "ROLLBACK TO", { depth }: Scope): Promise<number> {
    return this.#driver.execute({ text: `${verb} level${depth}`, params: [] });
  }

  async #attempt<T>(scope: Scope, work: () => Promise<T>): Promise<T> {
    const parent = scope.parent!;
    if (parent === this.#root) await (scope.isShared ? this.#driver.sharing! : this.#driver).begin();
    else await this.#savepoint("SAVEPOINT", scope);
    try {
      const result = await this.#ambient!.run(scope, work);
      while (scope.child) await scope.child;
      if (parent === this.#root) {
        for (const hook of scope.beforeCommit) await hook();
        await this.#driver.commit();
      } else {
        await this.#savepoint("RELEASE", scope);
        for (const list of HOOK_LISTS) for (const hook of scope[list]) parent[list].push(hook);
      }
      return result;
    } catch (error) {
      while (scope.child) await scope.child;
      this.events.afterFailure();
      // A commit that may have been saved keeps its files: a stray file is harmless, and a record without one is not.
      if (!(error instanceof UnknownOutcomeError)) await this.#undo(scope);
      throw error;
    }
  }

  async #undo(scope: Scope): Promise<void> {
    const { isShared, onRollback, onRollbackUnderLock } = scope;
    const undoFiles = async (): Promise<void> => {
      while (onRollbackUnderLock.length > 0 && (await this.#holdsLock())) await quietly(onRollbackUnderLock.pop()!);
    };
    await undoFiles();
    for (const hook of onRollback.toReversed()) await quietly(hook);
    if (scope.parent === this.#root) return quietly(() => this.#driver.rollback());
    await quietly(() => this.#savepoint("ROLLBACK TO", scope).then(() => this.#savepoint("RELEASE", scope)));
    // A failed statement leaves a transaction unable to answer until its savepoint is undone. That frees the claims of
    // a shared transaction, but not the lock of an exclusive one.
    if (!isShared) await undoFiles();
  }
}
