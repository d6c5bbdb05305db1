import { type Formatter, registerFormatter, registerStorageClass, type StorageClass } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { CommandError } from "./errors.ts";
import { importFromManifest, type Manifest, readManifests } from "./manifests.ts";
import { isMapping } from "./options-file.ts";

async function registerSection(section: unknown, manifest: Manifest): Promise<void> {
  const { import: specifier, storageClasses = [], formatters = {} } = isMapping(section) ? section : {};
  if (typeof specifier !== "string" || !Array.isArray(storageClasses) || !isMapping(formatters)) {
    throw new CommandError('it needs a module in "import", with a list "storageClasses" or a mapping "formatters".');
  }
  const exported = await importFromManifest(specifier, manifest);
  const pick = (name: unknown, what: string, member: string): unknown => {
    const value = exported[String(name)];
    if (isMapping(value) && member in value) return value;
    throw new CommandError(`"${specifier}" exports no ${what} as "${name}".`);
  };
  // Look everything up before registering anything, so that a broken plugin is never partly registered.
  const classes = storageClasses.map((name) => pick(name, "storage class", "name") as StorageClass);
  const readers = Object.entries(formatters).map(([alias, name]) => [pick(name, "formatter", "read"), alias] as const);
  registerStorageClass(...classes);
  for (const [formatter, alias] of readers) registerFormatter(formatter as Formatter, alias);
}

/** Registers what the `storage` sections of the manifests in a path list name. */
export async function registerStorageOf(list: string, warn: (message: string) => void): Promise<void> {
  // `butler` reports an unreadable manifest when it looks for commands.
  for (const manifest of await readManifests(list, () => {})) {
    if (manifest.sections.storage === undefined) continue;
    await registerSection(manifest.sections.storage, manifest).catch((error: unknown) =>
      warn(`Ignoring the storage section of ${manifest.file}: ${messageOf(error)}`),
    );
  }
}
