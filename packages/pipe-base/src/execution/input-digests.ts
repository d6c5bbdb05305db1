import { statSync } from "node:fs";
import type { DatasetRef, DatastoreRecord, LimitedButler } from "@skybutler/daf-butler";
import { changeableDigests } from "@skybutler/daf-butler/internal";
import type { InputFiles } from "./quantum-hash.ts";

/** What was learnt of one file. */
interface Reading {
  /** Set if the file can change in place and its record does not vouch for it. */
  readonly digest: string | undefined;
  readonly checksum: string | null;
}

/** Such an id follows from the dataset's type and data ID, so a replacement of the dataset gets it too. */
const isDerivedId = (id: string): boolean => id[14] === "5";

/** Changes whenever a local file is written or replaced. It is the same for every remote or missing file. */
function signatureOf(location: string): string {
  try {
    const { ino, size, ctimeMs } = statSync(location.replace(/#zip-path=.*/s, ""));
    return `${ino} ${size} ${ctimeMs}`;
  } catch {
    return "";
  }
}

/** Tells what the files of inputs hold now. Each is read once, and again only if it has been written since. */
export class InputDigests {
  readonly #readings = new Map<string, { signature: string; reading: Promise<Reading> }>();

  constructor(private readonly butler: LimitedButler) {}

  async find(refs: readonly DatasetRef[]): Promise<InputFiles> {
    return this.read(await this.butler.exportRecords(refs));
  }

  /** `isOwn` names the datasets that the caller has just written itself, whose files need no look. */
  async read(given: readonly DatastoreRecord[], isOwn: (id: string) => boolean = () => false): Promise<InputFiles> {
    const records: DatastoreRecord[] = [];
    const digests = new Map<string, string>();
    // One at a time, since a quantum may have more inputs than a process can have open.
    for (const record of given) {
      const { datasetId } = record;
      const { digest, checksum } = isOwn(datasetId) ? { ...record, digest: undefined } : await this.#reading(record);
      records.push(checksum === record.checksum ? record : { ...record, checksum });
      if (digest) digests.set(datasetId, [digests.get(datasetId) ?? [], digest].flat().sort().join());
    }
    return { records, digests };
  }

  #reading(record: DatastoreRecord): Promise<Reading> {
    const key = `${record.datasetId} ${record.path}`;
    const location = this.butler.locationOf(record);
    const signature = signatureOf(location);
    if (this.#readings.get(key)?.signature !== signature)
      this.#readings.set(key, { signature, reading: this.#readAnew(record, location) });
    return this.#readings.get(key)!.reading;
  }

  async #readAnew(record: DatastoreRecord, location: string): Promise<Reading> {
    // The quantum that reads the file tells why it cannot be read, and no other needs to fail for that.
    const digestOf = (file: DatastoreRecord): Promise<string | undefined> =>
      changeableDigests(this.butler, [file]).then(
        (digests) => digests.get(file.datasetId),
        () => "unreadable",
      );
    const digest = await digestOf(record);
    if (digest || record.checksum || !isDerivedId(record.datasetId)) return { digest, checksum: record.checksum };
    // Under its absolute path, the file counts as one that can change, so it is read.
    return { digest, checksum: (await digestOf({ ...record, path: location })) ?? null };
  }
}
