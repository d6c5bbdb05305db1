import { rmSync } from "node:fs";
import {
  decodeText,
  type LimitedButler,
  openSource,
  parseJson,
  storageFor,
  stringifyJson,
} from "@skybutler/daf-butler";
import { datastoreOf, mapConcurrently, syncFiles } from "@skybutler/daf-butler/internal";
import { digestOf, exists, filesUnder, isUrl, removeAllQuietly, removeQuietly } from "../../writing/files.ts";
import type { AddedDependencies, CampaignRecord, HistoryEntry, JobPart, JobReport, ProgressRecord } from "./records.ts";

const FILES_AT_ONCE = 16;

/** The files that are written whole and replaced whole. */
interface Documents {
  campaign: CampaignRecord;
  progress: ProgressRecord;
  dependencies: AddedDependencies;
  /** How many coordinators in a row have started and come to nothing. */
  "failed-starts": number;
}

/** `cancel` asks for the campaign's end, and `handover` for its coordinator's place. */
export type Request = "cancel" | "handover";

export const baseName = (location: string): string => location.slice(location.lastIndexOf("/") + 1);

/** An element of an array is named by the array's tag and its position. */
export const jobKey = (tag: string, element: number): string => `${tag}-${element}`;

/** Gives nothing for a file that is absent, or that its writer did not live to finish. */
async function read<T>(location: string): Promise<T | undefined> {
  let bytes: Uint8Array;
  try {
    bytes = await (await openSource(location)).read();
  } catch (error) {
    if (await exists(location)) throw error;
    return undefined;
  }
  try {
    return parseJson(decodeText(bytes, location)) as T;
  } catch {
    return undefined;
  }
}

async function write(location: string, value: unknown, atomic: boolean): Promise<void> {
  await storageFor(location).write(location, stringifyJson(value), { atomic });
}

/** Works on several at a time, which hides the delay of remote storage. It throws only when none is under way. */
export function mapInBatches<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  return mapConcurrently(items, FILES_AT_ONCE, work);
}

async function removeFolder(folder: string): Promise<void> {
  try {
    if (isUrl(folder)) await removeAllQuietly(await filesUnder(folder));
    else rmSync(folder, { recursive: true, force: true, maxRetries: 2, retryDelay: 10 });
  } catch {
    // A dying job may still write there. The end of the campaign clears the folder again.
  }
}

export class CampaignFolder {
  constructor(readonly location: string) {}

  /** The folder of a run's campaign, which need not exist. A datastore that has no files has none. */
  static of(butler: LimitedButler, run: string): CampaignFolder | undefined {
    const [store] = datastoreOf(butler).fileStores;
    return store && new CampaignFolder(store.locationOf({ path: `.skybutler/campaigns/${digestOf(run)}` }));
  }

  read<K extends keyof Documents>(name: K): Promise<Documents[K] | undefined> {
    return read(`${this.location}/${name}.json`);
  }

  write<K extends keyof Documents>(name: K, value: Documents[K]): Promise<void> {
    return write(`${this.location}/${name}.json`, value, true);
  }

  /** Leaves a request for the coordinator, or a sign from a job that it has started or ended. */
  signal(name: Request | `${string}.${"started" | "ended"}`): Promise<void> {
    return write(`${this.location}/signals/${name}`, Date.now(), false);
  }

  /** When a request was made, if it stands. */
  requested(name: Request): Promise<number | undefined> {
    return read(`${this.location}/signals/${name}`);
  }

  withdraw(name: Request): Promise<void> {
    return removeQuietly(`${this.location}/signals/${name}`);
  }

  /** One listing tells of every job, so the coordinator need not ask the batch system to learn that one has ended. */
  async signals(): Promise<Set<string>> {
    return new Set(await this.#namesIn("signals"));
  }

  /** The parts are on the disk when this resolves, so that no job is ever submitted without one. */
  async writeParts(keys: readonly string[], partOf: (position: number) => JobPart): Promise<void> {
    const locations = keys.map((key) => this.#part(key));
    await mapInBatches([...locations.entries()], ([position, location]) => write(location, partOf(position), false));
    await syncFiles(locations, this.location);
  }

  readPart(key: string): Promise<JobPart | undefined> {
    return read(this.#part(key));
  }

  /** The jobs whose results are not registered yet. */
  async jobKeys(): Promise<string[]> {
    return (await this.#namesIn("parts")).flatMap((name) => /^(\w+-\d+)\.json$/.exec(name)?.[1] ?? []);
  }

  /** Starts the names of the files of one attempt. A job that was started again writes none of the earlier names. */
  stagingPrefix(key: string, restarts: number, attempt: number): string {
    return `${this.#work(key)}/${restarts}r${attempt}-`;
  }

  writeReport(key: string, restarts: number, position: number, report: JobReport): Promise<void> {
    return write(`${this.#work(key)}/report-${restarts}-${position}.json`, report, false);
  }

  /** All that the latest start of a job has reported, as one report, and the names of the files that it has staged. */
  async readReport(key: string): Promise<{ report: JobReport | undefined; files: Set<string> }> {
    const files = new Set(await this.#namesIn(`work/${key}`));
    const starts = [...files].flatMap((name) => /^report-(\d+)-0\.json$/.exec(name)?.[1] ?? []).map(Number);
    for (const restarts of starts.sort((a, b) => b - a)) {
      const names: string[] = [];
      while (files.has(`report-${restarts}-${names.length}.json`))
        names.push(`report-${restarts}-${names.length}.json`);
      const found = await mapInBatches(names, (name) => read<JobReport>(`${this.#work(key)}/${name}`));
      const whole = (found.includes(undefined) ? found.slice(0, found.indexOf(undefined)) : found) as JobReport[];
      if (whole.length > 0)
        return { report: { ...whole.at(-1)!, results: whole.flatMap(({ results }) => results) }, files };
    }
    return { report: undefined, files };
  }

  /** The part goes first: a job that starts without one does nothing. */
  async removeJobs(keys: readonly string[]): Promise<void> {
    await removeAllQuietly(keys.map((key) => this.#part(key)));
    await mapInBatches(keys, (key) => removeFolder(this.#work(key)));
    await removeAllQuietly(
      keys.flatMap((key) => ["started", "ended"].map((sign) => `${this.location}/signals/${key}.${sign}`)),
    );
  }

  /** Oldest first, each with its position. */
  async readHistory(): Promise<{ entries: HistoryEntry[]; next: number }> {
    const positions = (await this.#namesIn("history"))
      .flatMap((name) => /^(\d+)\.json$/.exec(name)?.[1] ?? [])
      .map(Number);
    positions.sort((a, b) => a - b);
    const entries = await mapInBatches(positions, (at) => read<HistoryEntry>(`${this.location}/history/${at}.json`));
    return { entries: entries.flatMap((entry) => entry ?? []), next: (positions.at(-1) ?? -1) + 1 };
  }

  writeHistory(position: number, entry: HistoryEntry): Promise<void> {
    return write(`${this.location}/history/${position}.json`, entry, true);
  }

  /** Removes what only a campaign that is under way needs. */
  async removeWork(): Promise<void> {
    for (const name of ["parts", "work", "signals"]) await removeFolder(`${this.location}/${name}`);
  }

  /** Removes all but the jobs' output. The record goes first, which ends any job that is still to start. */
  async forget(): Promise<void> {
    for (const name of ["campaign", "progress", "dependencies", "failed-starts"] satisfies (keyof Documents)[])
      await removeQuietly(`${this.location}/${name}.json`);
    await removeFolder(`${this.location}/history`);
    await this.removeWork();
  }

  /** Removes the jobs' output too, for a run that is removed. */
  remove(): Promise<void> {
    return removeFolder(this.location);
  }

  async #namesIn(folder: string): Promise<string[]> {
    return (await filesUnder(`${this.location}/${folder}`)).map(baseName);
  }

  #part(key: string): string {
    return `${this.location}/parts/${key}.json`;
  }

  #work(key: string): string {
    return `${this.location}/work/${key}`;
  }
}
