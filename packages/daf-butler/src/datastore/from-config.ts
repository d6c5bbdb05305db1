import { datastoreKind, expandRoot, isButlerClass, membersOf, ROOT_TAG } from "../config/datastore-settings.ts";
import { ButlerConfigError } from "../config/errors.ts";
import { checkKeys, mappingAt, sectionOf } from "../config/keys.ts";
import type { DimensionUniverse } from "../model/dimensions/universe.ts";
import { isLocalFolder } from "../storage/local.ts";
import { isLocal, toLocation } from "../storage/locations.ts";
import { urlWithoutSecrets } from "../support/errors.ts";
import { isPlainObject } from "../support/objects.ts";
import { ChainedDatastore } from "./chained-datastore.ts";
import { Constraints } from "./constraints.ts";
import type { Datastore } from "./datastore.ts";
import { FileDatastore, type FileDatastoreContext, type FileDatastoreSettings } from "./file-datastore.ts";
import { FileRules } from "./file-rules.ts";
import { InMemoryDatastore } from "./in-memory-datastore.ts";
import type { RecordStore } from "./records.ts";

const KINDS: readonly string[] = ["FileDatastore", "InMemoryDatastore", "ChainedDatastore"];

export interface DatastoreContext extends Omit<FileDatastoreContext, "records"> {
  recordsFor(settings: FileDatastoreSettings): RecordStore;
}

/** Makes a datastore from a configuration that was read once. Cheap enough to call for every quantum. */
export type DatastoreMaker = (context: DatastoreContext) => Datastore;

/** Refuses a formatter's entry with a key that would be passed over, such as `parameter` for `parameters`. */
function checkFormatterRules(section: unknown, path: string): void {
  for (const [key, rule] of Object.entries(mappingAt(path, section))) {
    if (key === "default" || key === "write_recipes") mappingAt(`${path}.${key}`, rule);
    else if (key.endsWith(">")) checkFormatterRules(rule, `${path}.${key}`);
    else if (
      isPlainObject(rule) &&
      typeof checkKeys(`${path}.${key}`, rule, ["formatter", "parameters"]).formatter !== "string"
    )
      throw new ButlerConfigError(`The setting ${path}.${key} needs a "formatter" key, which names one.`);
  }
}

/** Reads the `datastore` section of a configuration that has its defaults filled in. */
export function prepareDatastore(
  config: Readonly<Record<string, unknown>>,
  butlerRoot: string,
  universe: DimensionUniverse,
  inherited: readonly Constraints[] = [],
): DatastoreMaker {
  const constraints = config.constraints ? [...inherited, new Constraints(config.constraints, universe)] : inherited;
  const name = typeof config.name === "string" ? config.name : undefined;
  const kind = datastoreKind(config);
  if (!KINDS.includes(kind) || !isButlerClass(config.cls ?? kind, kind)) {
    throw new ButlerConfigError(
      `The datastore class "${config.cls}" is not supported. Use FileDatastore, InMemoryDatastore or ChainedDatastore.`,
    );
  }
  if (kind === "InMemoryDatastore") return ({ hooks }) => new InMemoryDatastore(name, constraints, hooks);
  if (kind === "ChainedDatastore") {
    const limits: unknown[] = Array.isArray(config.datastore_constraints) ? config.datastore_constraints : [];
    const members = membersOf(config);
    if (config.datastore_constraints && limits.length !== members.length) {
      throw new ButlerConfigError(
        `The setting datastore.datastore_constraints must be a list with one entry for each of the ${members.length} datastores.`,
      );
    }
    const makers = members.map((member, index) => {
      const limit = new Constraints(sectionOf(limits[index]).constraints, universe);
      return prepareDatastore(member, butlerRoot, universe, [...constraints, limit]);
    });
    return (context) => new ChainedDatastore(makers.map((make) => make(context)));
  }
  checkFormatterRules(config.formatters, "datastore.formatters");
  const root = String(config.root);
  const location = toLocation(expandRoot("datastore.root", root).replace(ROOT_TAG, () => butlerRoot));
  if (
    "create" in config &&
    !config.create &&
    location !== butlerRoot &&
    isLocal(location) &&
    !isLocalFolder(location)
  ) {
    throw new ButlerConfigError(
      `The datastore's root ${location} does not exist, and datastore.create is false. Mount or make that folder.`,
    );
  }
  const settings: FileDatastoreSettings = {
    // The name goes into the registry and into graphs.
    name: name ?? `FileDatastore@${urlWithoutSecrets(root)}`,
    root: location,
    table: String(sectionOf(config.records).table),
    rules: new FileRules(config, universe),
    constraints,
    checksum: Boolean(config.checksum),
    trustGetRequest: Boolean(config.trust_get_request),
  };
  return (context) => new FileDatastore(settings, { ...context, records: context.recordsFor(settings) });
}
