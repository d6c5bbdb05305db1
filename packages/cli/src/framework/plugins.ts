import type { Command, CommandEntry, CommandTable } from "./command.ts";
import { CommandError } from "./errors.ts";
import { importFromManifest, isPythonModule, type Manifest, readManifests } from "./manifests.ts";
import { isMapping } from "./options-file.ts";

/** A program's commands with those of its plugins. */
export interface CommandCatalogue {
  readonly commands: CommandTable;
  /** The names that came from plugins, whose summaries are in their code. */
  readonly fromPlugins: ReadonlySet<string>;
}

function unusable(summary: string, message: string): CommandEntry {
  return { summary, load: () => Promise.reject(new CommandError(message)) };
}

async function loadCommand(name: string, specifier: string, manifest: Manifest): Promise<{ default: Command }> {
  const exported = await importFromManifest(specifier, manifest);
  const camelCase = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
  const found = exported[camelCase] ?? exported[name.replaceAll("-", "_")] ?? exported[name];
  if (isMapping(found) && typeof found.run === "function" && typeof found.description === "string") {
    return { default: found as unknown as Command };
  }
  throw new CommandError(
    `The plugin ${manifest.file} lists "${name}", but "${specifier}" exports no command as "${camelCase}".`,
  );
}

/** Adds the commands of the manifests in `list`. No plugin's code is imported until one of its commands is wanted. */
export async function addPlugins(
  own: CommandTable,
  list: string,
  warn: (message: string) => void,
): Promise<CommandCatalogue> {
  const commands = new Map(Object.entries(own));
  const sources = new Map(Object.keys(own).map((name) => [name, ["the program itself"]]));
  const fromPlugins = new Set<string>();
  for (const manifest of await readManifests(list, warn)) {
    const { cmd } = manifest.sections;
    if (cmd === undefined) continue;
    if (!isMapping(cmd) || typeof cmd.import !== "string" || !Array.isArray(cmd.commands)) {
      warn(`Ignoring the commands of ${manifest.file}: "cmd" needs a module in "import" and a list in "commands".`);
      continue;
    }
    const specifier = cmd.import;
    const python = isPythonModule(specifier, manifest);
    for (const name of new Set(cmd.commands.map(String))) {
      if (python) {
        // An LSST environment lists Python plugins, some of whose commands we have built in. Ours are used without a
        // complaint.
        const message = `"${name}" is a Python plugin (${specifier}, in ${manifest.file}). Run it with the Python Butler.`;
        if (!commands.has(name)) commands.set(name, unusable("(Python only)", message));
        continue;
      }
      const owners = [...(sources.get(name) ?? []), manifest.file];
      sources.set(name, owners);
      if (owners.length === 1) {
        commands.set(name, { summary: "", load: () => loadCommand(name, specifier, manifest) });
        fromPlugins.add(name);
      } else {
        const message = `The command "${name}" is defined by ${owners.join(" and by ")}. Rename it or remove a plugin.`;
        commands.set(name, unusable(message, message));
        fromPlugins.delete(name);
      }
    }
  }
  return { commands: Object.fromEntries(commands), fromPlugins };
}
