import fs from "node:fs";
import { dirname, join } from "node:path";
import { decodeText, openSource, storageFor } from "@skybutler/daf-butler";
import { parseLogRecords, syncFiles } from "@skybutler/daf-butler/internal";
import type { EarlierAttempt } from "@skybutler/pipe-base";
import { attemptsInLog } from "@skybutler/pipe-base/internal";
import { WriteFailedError } from "../protocol/errors.ts";
import type { Failure, StagedFile } from "../protocol/jobs.ts";
import { isUrl, removeAllQuietly, removeQuietly } from "./files.ts";

export function discardFiles(files: readonly StagedFile[]): Promise<void> {
  return removeAllQuietly(files.map(({ location }) => location));
}

/** What the log of a later attempt is to say of a failed one. A worker that died left no log. */
export async function stagedAttempts(
  files: readonly StagedFile[],
  { className, message }: Failure,
): Promise<EarlierAttempt[]> {
  const log = files.at(-1);
  if (log?.record.storageClass !== "ButlerLogRecords")
    return [{ exception: { type_name: className, message, metadata: {} } }];
  const text = decodeText(await (await openSource(log.location)).read(), log.location);
  return attemptsInLog(parseLogRecords(text)).slice(-1);
}

async function copyAcross(from: string, to: string): Promise<void> {
  const temporary = join(dirname(to), `.tmp-${crypto.randomUUID()}`);
  try {
    fs.copyFileSync(from, temporary, fs.constants.COPYFILE_EXCL);
    await syncFiles([temporary], undefined, "contents");
    fs.renameSync(temporary, to);
  } finally {
    void removeQuietly(temporary);
    void removeQuietly(from);
  }
}

/** An object store has no renaming. Nothing waits for the original to go: the workspace's release sees to that. */
async function copyObject(from: string, to: string): Promise<void> {
  const storage = storageFor(to);
  if (storage.copy && storage === storageFor(from)) await storage.copy(from, to);
  else await storage.write(to, await (await openSource(from)).read());
  void removeQuietly(from);
}

/** Puts the files of attempts in their places. */
export class FileMover {
  readonly #folders = new Set<string>();

  /** Moves all of them, in order, or none. */
  async moveAll(moves: readonly (readonly [from: string, to: string])[]): Promise<void> {
    for (const [done, [from, to]] of moves.entries()) {
      try {
        if (isUrl(from) || isUrl(to)) await copyObject(from, to);
        else if (!this.#rename(from, to)) await copyAcross(from, to);
      } catch (error) {
        await removeAllQuietly(moves.slice(0, done).map(([, moved]) => moved));
        throw new WriteFailedError(to, error);
      }
    }
  }

  /** Gives false if the two are on different disks, as when a run's folder is a link to another. */
  #rename(from: string, to: string): boolean {
    const folder = dirname(to);
    if (!this.#folders.has(folder)) fs.mkdirSync(folder, { recursive: true });
    this.#folders.add(folder);
    try {
      fs.renameSync(from, to);
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EXDEV") throw error;
      return false;
    }
  }
}
