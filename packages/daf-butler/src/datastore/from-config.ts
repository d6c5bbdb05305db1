import type { DimensionUniverse } from "../dimensions/index.ts";
import { urlWithoutSecrets } from "../errors.ts";
import { isPlainObject } from "../yaml/values.ts";
import { ChainedDatastore } from "./chained-datastore.ts";
import { checkKeys, mappingAt } from "./config-keys.ts";
import { Constraints } from "./constraints.ts";
import type { Datastore } from "./datastore.ts";
import { ButlerConfigError } from "./errors.ts";
import { FileDatastore, type FileDatastoreContext, type FileDatastoreSettings } from "./file-datastore.ts";
import { FileRules, sectionOf } from "./file-rules.ts";
import { InMemoryDatastore } from "./in-memory-datastore.ts";
import type { RecordStore } from "./records.ts";
import { environmentVariable, isLocalFolder } from "./storage/local.ts";
import { isLocal, toLocation } from "./storage/locations.ts";

export const ROOT_TAG = "<butlerRoot>";
const KINDS: readonly string[] = ["FileDatastore", "InMemoryDatastore", "ChainedDatastore"];

export interface DatastoreContext extends Omit<FileDatastoreContext, "records"> {
  recordsFor(settings: FileDatastoreSettings): RecordStore;
}

/** Makes a datastore from a configuration that was read once. Cheap enough to call for every quantum. */
export type DatastoreMaker = (context: DatastoreContext) => Datastore;

/** The last part of the Python class name that a datastore's configuration gives. */
export function datastoreKind(config: unknown): string {
  const name = String(sectionOf(config).cls ?? "FileDatastore");
  return name.slice(name.lastIndexOf(".") + 1);
}

/** Whether a setting names one of Python Butler's own classes. A project's class of the same name could do anything. */
export function isButlerClass(setting: unknown, name: string): boolean {
  const text = String(setting);
  return text === name || (text.startsWith("lsst.daf.butler.") && text.endsWith(`.${name}`));
}

/** The value of a `root` setting with its environment variables filled in, as Python does for a plain path. */
export function expandRoot(key: string, root: string): string {
  if (root.includes("://") || root.startsWith(ROOT_TAG)) return root;
  return root.replace(/\$\{(\w+)\}|\$(\w+)/g, (text, braced, bare, offset) => {
    const value = environmentVariable(braced ?? bare);
    // Further in, a "$" may be part of a folder's name. At the start it would put the files under the working folder.
    if (value !== undefined || offset > 0) return value ?? text;
    throw new ButlerConfigError(`The setting ${key} starts with ${text}, but that variable is not set. Set it.`);
  });
}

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

/** The configurations of a chain's members, each of which may be wrapped in a `datastore` key. */
export function membersOf(config: unknown): Readonly<Record<string, unknown>>[] {
  const { datastores } = sectionOf(config);
  return Array.isArray(datastores) ? datastores.map((member) => sectionOf(sectionOf(member).datastore ?? member)) : [];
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
