import { datastoreKind, membersOf, ROOT_TAG } from "../../config/datastore-settings.ts";
import { sectionOf } from "../../config/keys.ts";
import type { ConfigData } from "../../config/read-config.ts";
import { withoutConfigSecrets } from "../../config/secrets.ts";
import type { FileDatastore, FileDatastoreSettings } from "../../datastore/file-datastore.ts";
import { PRIVATE_FILE } from "../../datastore/private-files.ts";
import { artifactLocation, artifactPath } from "../../datastore/records.ts";
import { type ByteSource, sourceOfBytes } from "../../storage/byte-source.ts";
import { findSource } from "../../storage/files.ts";
import { realPath } from "../../storage/local.ts";
import { extensionOf, isAbsolute, isLocal, relativeTo } from "../../storage/locations.ts";
import { stringifyYaml } from "../../yaml/index.ts";
import type { DirectButler } from "../repository/direct-butler.ts";
import type { Database } from "../sql/database.ts";
import { identifier, sql } from "../sql/fragment.ts";
import { hasTable } from "../sql/tables.ts";
import { copyRegistry } from "./copy-registry.ts";
import type { RepositorySnapshot } from "./snapshot-repository.ts";

const PYTHON = "lsst.daf.butler.datastores";
/** The settings that reading needs. Any other might hold a secret. */
const DATASTORE_KEYS = ["templates", "formatters", "composites"];

/** Where a published file really is. */
type Artifacts = Map<string, readonly [root: string, location: string]>;

/** A datastore is named after its root by default, and a URL may hold a password or a token. */
const publicName = ({ name }: FileDatastoreSettings): string => name.replace(/\/\/.*@/, "//").replace(/\?.*/, "");
const folderFor = (index: number): string => (index === 0 ? "datastore" : `datastore-${index + 1}`);

function fileSections(section: unknown): Readonly<ConfigData>[] {
  const kind = datastoreKind(section);
  if (kind === "ChainedDatastore") return membersOf(section).flatMap(fileSections);
  return kind === "FileDatastore" ? [sectionOf(section)] : [];
}

function publicConfig({ config: { data }, datastore }: DirectButler): string {
  const stores = fileSections(data.datastore).map((section, index) => {
    const { settings } = datastore.fileStores[index]!;
    return {
      cls: `${PYTHON}.fileDatastore.FileDatastore`,
      name: publicName(settings),
      root: `${ROOT_TAG}/${folderFor(index)}`,
      records: { table: settings.table },
      ...Object.fromEntries(DATASTORE_KEYS.map((key) => [key, section[key]])),
    };
  });
  const chain = {
    cls: `${PYTHON}.chainedDatastore.ChainedDatastore`,
    datastores: stores.map((datastore) => ({ datastore })),
  };
  const config = {
    datastore: stores.length === 1 ? stores[0] : chain,
    registry: { db: `sqlite:///${ROOT_TAG}/gen3.sqlite3`, managers: sectionOf(data.registry).managers },
    storageClasses: data.storageClasses,
  };
  return stringifyYaml(withoutConfigSecrets(config).data);
}

/** A run's stored plan repeats the records of its inputs. So if any file is withheld, plans stay private too. */
async function privatePlans(db: Database, stores: readonly FileDatastore[]): Promise<Set<string>> {
  for (const { settings } of stores) {
    if (!(await hasTable(db, settings.table))) continue;
    const isOutside = sql`path GLOB '*://*' OR path GLOB '/*'`;
    if ((await db.query(sql`SELECT 1 FROM ${identifier(settings.table)} WHERE ${isOutside} LIMIT 1`)).length === 0)
      continue;
    return new Set(
      await db.column<string>(sql`
      SELECT d.id FROM dataset d JOIN dataset_type t ON t.id = d.dataset_type_id WHERE t.name = 'skybutler_plan'`),
    );
  }
  return new Set();
}

/** Makes each record's path relative, or blanks it if its file is not ours to give. Resolves to the number blanked. */
async function publishRecords(
  db: Database,
  { settings }: FileDatastore,
  folder: string,
  artifacts: Artifacts,
  plans: ReadonlySet<string>,
): Promise<number> {
  const { root, name } = settings;
  const table = identifier(settings.table);
  if (publicName(settings) !== name) {
    for (const places of [sql`dataset_location`, sql`dataset_location_trash`])
      await db.execute(
        sql`UPDATE ${places} SET datastore_name = ${publicName(settings)} WHERE datastore_name = ${name}`,
      );
  }
  if (!(await hasTable(db, settings.table))) return 0;
  await db.execute(sql`DELETE FROM ${table} WHERE dataset_id IN (
    SELECT dataset_id FROM dataset_location_trash WHERE datastore_name = ${publicName(settings)})`);
  const withheld = new Set<string>();
  for (const [row, id, path] of await db.query<[number, string, string]>(
    sql`SELECT rowid, dataset_id, path FROM ${table}`,
  )) {
    const file = artifactPath(path);
    const location = artifactLocation(root, path);
    const inside = isAbsolute(file) ? relativeTo(location, root) : file;
    const isSigned = isAbsolute(file) && file.includes("?");
    let published: string;
    if (inside === undefined || isSigned || plans.has(id) || PRIVATE_FILE.test(inside)) {
      withheld.add(file);
      published = `file:///withheld/${withheld.size}${extensionOf(file.replace(/\?.*/, "")).replace(/[^\w.]/g, "")}`;
    } else {
      artifacts.set(`${folder}/${inside}`, [root, location]);
      published = inside + path.slice(file.length);
    }
    if (published !== path) await db.execute(sql`UPDATE ${table} SET path = ${published} WHERE rowid = ${row}`);
  }
  return withheld.size;
}

/** Drops the records of datastores that the configuration does not name, whose paths nothing has checked. */
async function dropOtherRecords(db: Database, stores: readonly FileDatastore[]): Promise<void> {
  for (const table of await db.column<string>(sql`SELECT table_name FROM opaque_meta`)) {
    if (!stores.some(({ settings }) => settings.table === table) && (await hasTable(db, table)))
      await db.execute(sql`DELETE FROM ${identifier(table)}`);
  }
  const names = stores.map(({ settings }) => publicName(settings));
  for (const places of [sql`dataset_location`, sql`dataset_location_trash`])
    await db.execute(sql`DELETE FROM ${places} WHERE NOT ${db.dialect.isIn(sql`datastore_name`, names)}`);
}

export async function takeSnapshot(butler: DirectButler): Promise<RepositorySnapshot> {
  const { fileStores } = butler.datastore;
  const artifacts: Artifacts = new Map();
  const own = new Map<string, Uint8Array>([["butler.yaml", new TextEncoder().encode(publicConfig(butler))]]);
  let withheld = 0;
  const copy = await copyRegistry(butler);
  try {
    await copy.db.transaction(async () => {
      const plans = await privatePlans(copy.db, fileStores);
      for (const [index, store] of fileStores.entries())
        withheld += await publishRecords(copy.db, store, folderFor(index), artifacts, plans);
      await dropOtherRecords(copy.db, fileStores);
    });
    own.set("gen3.sqlite3", await copy.export());
  } finally {
    await copy.db.close();
  }
  const { file, registryLocation } = butler.config;
  const secrets = [file, registryLocation].flatMap((path) => (path && isLocal(path) ? realPath(path) : []));

  async function open(path: string): Promise<ByteSource | undefined> {
    if (own.has(path)) return sourceOfBytes(own.get(path)!, path);
    const [root, location] = artifacts.get(path) ?? [];
    if (root === undefined || location === undefined) return undefined;
    if (!isLocal(location)) return findSource(location);
    // Looked at each time, since a link can be changed after the snapshot.
    const real = realPath(location);
    const inside = relativeTo(real, realPath(root));
    return inside === undefined || PRIVATE_FILE.test(inside) || secrets.includes(real) ? undefined : findSource(real);
  }

  return { artifacts: [...artifacts.keys()], withheld, open };
}
