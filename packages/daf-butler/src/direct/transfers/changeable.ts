import type { LimitedButler } from "../../api/limited-butler.ts";
import { datastoreOf } from "../../butlers/datastore-butler.ts";
import { checksumOf, recordedChecksum } from "../../datastore/checksum.ts";
import { byDataset } from "../../datastore/records.ts";
import type { DatastoreRecord } from "../../model/datasets/datastore-record.ts";
import { filesAtOnce } from "../../storage/files.ts";
import { hasOtherNames } from "../../storage/local.ts";
import { isAbsolute, isLocal } from "../../storage/locations.ts";
import { mapConcurrently } from "../../support/concurrency.ts";

/**
 * The present content of datasets whose files someone else can rewrite: those that were ingested by their absolute
 * paths, or as links. A dataset whose file still has its recorded checksum is left out, since its id stands for that
 * content. The others map to their checksums, or to "missing".
 */
export async function changeableDigests(
  butler: LimitedButler,
  records: readonly DatastoreRecord[],
): Promise<Map<string, string>> {
  const changed: DatastoreRecord[] = [];
  for (const store of datastoreOf(butler).fileStores) {
    const changeable = records.filter((record) => {
      if (record.datastore !== store.settings.name) return false;
      const location = store.locationOf(record);
      return isAbsolute(record.path) || (isLocal(location) && hasOtherNames(location));
    });
    const digests = new Map<string, Promise<string>>();
    const digestOf = async (record: DatastoreRecord): Promise<string> => {
      const source = await store.find(record);
      return source ? checksumOf(source) : "missing";
    };
    const present = await mapConcurrently(changeable, filesAtOnce(store.settings.root), async (record) => {
      if (!digests.has(record.path)) digests.set(record.path, digestOf(record));
      return digests.get(record.path)!;
    });
    for (const [at, record] of changeable.entries())
      if (present[at] !== recordedChecksum(record)) changed.push({ ...record, checksum: present[at]! });
  }
  return new Map(Array.from(byDataset(changed), ([id, own]) => [id, own.map(({ checksum }) => checksum).join(" ")]));
}
