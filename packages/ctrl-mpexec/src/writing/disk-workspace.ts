import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { RunLockedError, WriteFailedError } from "../protocol/errors.ts";
import {
  ABANDONED_MS,
  claimAlone,
  HEARTBEAT_MS,
  isAlive,
  newOwnedName,
  type Owner,
  ownerOf,
  SILENCE_MS,
} from "./owner.ts";
import type { Workspace } from "./workspace.ts";

function makeFolder(folder: string, tries = 4): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    // A command that is just ending may remove the empty parent under us.
    if ((error as NodeJS.ErrnoException).code === "ENOENT" && tries > 1) makeFolder(folder, tries - 1);
    else throw new WriteFailedError(`the folder ${dirname(folder)}`, error);
  }
}

/** Removes the folders of dead commands, and returns the owners of the others. */
async function sweep(parent: string, own: string, silence: number): Promise<Owner[]> {
  const living: Owner[] = [];
  for (const name of readdirSync(parent)) {
    const path = join(parent, name);
    const owner = ownerOf(name);
    if (path === own || !owner) continue;
    if (await isAlive(owner, () => statSync(path, { throwIfNoEntry: false })?.mtimeMs, silence)) living.push(owner);
    else remove(path);
  }
  return living;
}

async function unlessInUse(clearUp: () => Promise<void>): Promise<void> {
  try {
    await clearUp();
  } catch {
    // Other commands make and remove these folders at any moment.
  }
}

function remove(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 2, retryDelay: 10 });
  } catch {
    // Another user's folder, or one that a dying worker still writes to: the next command sweeps again.
  }
}

/** A workspace on a file system. Its folder is its lock. */
export class DiskWorkspace implements Workspace {
  readonly #heartbeat: NodeJS.Timeout;

  private constructor(
    readonly folder: string,
    readonly run: string,
  ) {
    this.#heartbeat = setInterval(() => this.#touch(), HEARTBEAT_MS).unref();
  }

  static claim(parent: string, run: string, exclusive: boolean): Promise<Workspace> {
    return claimAlone<Workspace>(run, 40, async () => {
      const folder = join(parent, newOwnedName());
      makeFolder(folder);
      const [rival] = await sweep(parent, folder, exclusive ? SILENCE_MS : ABANDONED_MS);
      if (!rival || !exclusive) return new DiskWorkspace(folder, run);
      remove(folder);
      return rival;
    });
  }

  stagingPrefix(job: number): string {
    return join(this.folder, `${job}-`);
  }

  assertHeld(): void {
    if (!existsSync(this.folder)) throw new RunLockedError(this.run, "which took it over from this one");
  }

  async release({ sweeps = true } = {}): Promise<void> {
    clearInterval(this.#heartbeat);
    remove(this.folder);
    if (!sweeps) return;
    // A killed command's run may never be resumed, and its staged files can be large.
    const top = dirname(dirname(this.folder));
    await unlessInUse(async () => {
      for (const name of readdirSync(top)) {
        await unlessInUse(async () => {
          if ((await sweep(join(top, name), this.folder, ABANDONED_MS)).length === 0) rmdirSync(join(top, name));
        });
      }
      rmdirSync(top);
    });
  }

  #touch(): void {
    try {
      utimesSync(this.folder, new Date(), new Date());
    } catch {
      // The next write reports a lost folder.
    }
  }
}
