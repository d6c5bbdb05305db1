import fs from "node:fs";
import { dirname, join } from "node:path";
import { parseLogRecords } from "@skybutler/daf-butler";
import { attemptsInLog, type EarlierAttempt } from "@skybutler/pipe-base";
import { WriteFailedError } from "../errors.ts";
import type { Failure, StagedFile } from "../workers/transport.ts";

/** Removes a file that nothing refers to. One that stays is only litter. */
export function removeQuietly(path: string): void {
  try {
    fs.unlinkSync(path);
  } catch {
    // The workspace's release, or the next resume, tries again.
  }
}

export function discardFiles(files: readonly StagedFile[]): void {
  for (const { location } of files) removeQuietly(location);
}

/** What the log of a later attempt is to say of a failed one. A worker that died left no log. */
export function stagedAttempts(files: readonly StagedFile[], { className, message }: Failure): EarlierAttempt[] {
  const log = files.at(-1);
  if (log?.record.storageClass !== "ButlerLogRecords")
    return [{ exception: { type_name: className, message, metadata: {} } }];
  return attemptsInLog(parseLogRecords(fs.readFileSync(log.location, "utf8"))).slice(-1);
}

function copyAcross(from: string, to: string): void {
  const temporary = join(dirname(to), `.tmp-${crypto.randomUUID()}`);
  try {
    fs.copyFileSync(from, temporary);
    fs.renameSync(temporary, to);
  } finally {
    removeQuietly(temporary);
    removeQuietly(from);
  }
}

/** Puts the files of attempts in their places. */
export class FileMover {
  readonly #folders = new Set<string>();

  /** Moves all of them, in order, or none. */
  moveAll(moves: readonly (readonly [from: string, to: string])[]): void {
    for (const [done, [from, to]] of moves.entries()) {
      try {
        this.#move(from, to);
      } catch (error) {
        for (const [, moved] of moves.slice(0, done)) removeQuietly(moved);
        throw new WriteFailedError(to, error);
      }
    }
  }

  #move(from: string, to: string): void {
    const folder = dirname(to);
    if (!this.#folders.has(folder)) fs.mkdirSync(folder, { recursive: true });
    this.#folders.add(folder);
    try {
      fs.renameSync(from, to);
    } catch (error) {
      // A run's folder may be a link to another disk.
      if ((error as NodeJS.ErrnoException).code !== "EXDEV") throw error;
      copyAcross(from, to);
    }
  }
}
