import { storageFor } from "@skybutler/daf-butler";
import { type LockOwner, ProcessLock } from "@skybutler/daf-butler/internal";
import { RunLockedError } from "../protocol/errors.ts";
import { claimAlone } from "./claim-alone.ts";
import { exists, filesUnder, removeAllQuietly, removeQuietly } from "./files.ts";
import type { Workspace } from "./workspace.ts";

/** An object has no time that its owner can set, so a lock holds the time of its last heartbeat. */
const stamp = (lock: string): Promise<number> => storageFor(lock).write(lock, String(Date.now()));

async function stampOf(lock: string): Promise<number | undefined> {
  try {
    // A service that writes in place may show a lock empty in mid-heartbeat.
    return Number(new TextDecoder().decode(await storageFor(lock).read(lock, 0, 32))) || Date.now();
  } catch (error) {
    if (await exists(lock)) throw error;
    return undefined;
  }
}

// A "+" in a key is a space to some services.
const asKey = (name: string): string => name.replaceAll("+", "=");

/** Removes the files of dead commands, and returns the owners of the others. */
async function sweep(parent: string, own: string): Promise<LockOwner[]> {
  const living: LockOwner[] = [];
  for (const lock of await filesUnder(`${parent}/locks`)) {
    const name = lock.slice(lock.lastIndexOf("/") + 1);
    const owner = ProcessLock.ownerOf(name.replaceAll("=", "+"));
    if (name === own || !owner) continue;
    if (await ProcessLock.isAlive(owner, () => stampOf(lock))) living.push(owner);
    else await removeAllQuietly([lock, ...(await filesUnder(`${parent}/${name}`))]);
  }
  return living;
}

/** A workspace in an object store, which must list an object as soon as it is written, as S3 does. */
export class ObjectWorkspace implements Workspace {
  readonly #heartbeat: NodeJS.Timeout;
  #beating: Promise<void> | undefined;
  #confirmed = Date.now();
  #isLost = false;

  private constructor(
    private readonly folder: string,
    private readonly lock: string,
    private readonly run: string,
  ) {
    this.#heartbeat = setInterval(() => this.#beat().catch(() => {}), ProcessLock.HEARTBEAT_MS).unref();
  }

  static claim(parent: string, run: string, exclusive: boolean): Promise<Workspace> {
    return claimAlone<Workspace>(run, 200, async () => {
      const name = asKey(ProcessLock.newName());
      const lock = `${parent}/locks/${name}`;
      await stamp(lock);
      // Thousands of batch jobs must not each read the locks of all the others.
      const [rival] = exclusive ? await sweep(parent, name) : [];
      if (!rival) {
        // What workers wrote after their command had gone.
        const late = exclusive ? (await filesUnder(parent)).filter((file) => !file.startsWith(`${parent}/locks/`)) : [];
        await removeAllQuietly(late);
        return new ObjectWorkspace(`${parent}/${name}`, lock, run);
      }
      await removeQuietly(lock);
      return rival;
    });
  }

  stagingPrefix(job: number): string {
    return `${this.folder}/${job}-`;
  }

  async assertHeld(): Promise<void> {
    // Nobody takes over before a long silence, so a recent heartbeat saves a request.
    if (Date.now() - this.#confirmed > ProcessLock.SILENCE_MS / 4) await this.#beat();
    if (this.#isLost) throw new RunLockedError(this.run, "which took it over from this one");
  }

  async release(): Promise<void> {
    clearInterval(this.#heartbeat);
    await this.#beating?.catch(() => {});
    try {
      await removeAllQuietly(await filesUnder(this.folder));
      await removeQuietly(this.lock);
    } catch {
      // The next command sweeps.
    }
  }

  #beat(): Promise<void> {
    const beat = async (): Promise<void> => {
      const now = Date.now();
      this.#isLost ||= !(await exists(this.lock));
      if (this.#isLost) return;
      await stamp(this.lock);
      this.#confirmed = now;
    };
    this.#beating ??= beat().finally(() => {
      this.#beating = undefined;
    });
    return this.#beating;
  }
}
