import { realpathSync } from "node:fs";
import { isAbsolute } from "node:path";
import { parseYamlDocument } from "@skybutler/daf-butler";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { PipelineError } from "../../model/errors/pipelines.ts";
import { combine, expandLabels, keepTasks } from "./combine.ts";
import type { Origin, PipelineDefinition } from "./definition.ts";
import { Field } from "./field.ts";
import { folderOf, locateWithFragment, readLocated, shortName } from "./locations.ts";
import { readSections } from "./sections.ts";

const IMPORT_KEYS = [
  "location",
  "include",
  "exclude",
  "rename",
  "importContracts",
  "importSteps",
  "labeledSubsetModifyMode",
  "instrument",
];

const MAX_IMPORT_DEPTH = 50;
/** A file counts each time that it is imported: a few that each import the next twice would otherwise never end. */
const MAX_IMPORTS = 2000;

/** How the reading of one pipeline got to a file. */
interface Trail {
  /** The files whose imports led here. */
  readonly files: readonly string[];
  /** Shared by all of its files. */
  readonly total: { imports: number };
}

const newTrail = (): Trail => ({ files: [], total: { imports: 0 } });

function chosenTasks(source: PipelineDefinition, item: Field): Set<string> {
  const [include, exclude] = [item.at("include"), item.at("exclude")];
  if (include.items().length > 0 && exclude.items().length > 0)
    exclude.fail('An import takes "include" or "exclude", not both.');
  const isInclusive = !include.isAbsent && exclude.items().length === 0;
  const listed = (isInclusive ? include : exclude).items();
  const known = [...source.tasks.keys(), ...source.subsets.keys()];
  for (const entry of listed) {
    const label = entry.text();
    if (known.includes(label)) continue;
    const hint = didYouMean(label, known);
    const message = `The imported pipeline has no task or subset "${label}".${hint}`;
    source.warnings.push({ message, location: entry.location, minor: !isInclusive && !hint });
  }
  const named = expandLabels(
    source,
    listed.map((label) => label.text()),
  );
  return new Set([...source.tasks.keys()].filter((label) => named.has(label) === isInclusive));
}

/** Relabels tasks. As in Python, subsets and contracts keep the old label, so that a file can be imported twice. */
function rename(source: PipelineDefinition, kept: Set<string>, renames: Field): void {
  const taken = new Set(source.tasks.keys());
  for (const [label, field] of renames.entries()) {
    const [task, target] = [source.tasks.get(label), field.text()];
    if (taken.has(target)) field.fail(`Cannot rename "${label}" to "${target}": that label is taken.`);
    if (!task) {
      const message = `The imported pipeline has no task "${label}" to rename.${didYouMean(label, source.tasks.keys())}`;
      source.warnings.push({ message, location: field.location });
    } else if (kept.delete(label)) {
      source.tasks.delete(label);
      source.tasks.set(target, task);
      kept.add(target);
      taken.add(target);
    }
  }
}

async function readImport(item: Field, folder: string, trail: Trail): Promise<PipelineDefinition> {
  const isShort = typeof item.value === "string";
  if (!isShort) item.expectKeys(IMPORT_KEYS);
  const where = isShort ? item : item.at("location");
  if (trail.files.length > MAX_IMPORT_DEPTH) {
    where.fail(`Imports nest deeper than the limit of ${MAX_IMPORT_DEPTH} files. Import this one from nearer the top.`);
  }
  if (++trail.total.imports > MAX_IMPORTS) {
    where.fail(`The pipeline has more than the limit of ${MAX_IMPORTS} imports in all. Import each file only once.`);
  }
  const origin = { folder, location: where.location };
  const { file, fragment } = locateWithFragment(where.text(), origin);
  const source = await readDefinition(file, origin, trail);
  if (fragment)
    source.warnings.push({ message: `"#${fragment}" has no effect on an import: use "include".`, ...origin });
  if (isShort) return keepTasks(source, new Set(source.tasks.keys()), "DROP");

  const mode = item.at("labeledSubsetModifyMode");
  const modeName = mode.optionalText() ?? "DROP";
  if (modeName !== "DROP" && modeName !== "EDIT") return mode.fail(`The mode "${modeName}" must be DROP or EDIT.`);
  const instrument = item.at("instrument");
  if (instrument.value !== undefined) {
    const className = instrument.optionalText() ?? "None";
    source.instrument = className === "None" ? undefined : { className, folder, location: instrument.location };
  }
  if (!item.at("importContracts").flag(true)) source.contracts = [];
  if (!item.at("importSteps").flag(true)) source.steps = [];
  const kept = chosenTasks(source, item);
  rename(source, kept, item.at("rename"));
  return keepTasks(source, kept, modeName);
}

export async function parseDefinition(
  text: string,
  file: string,
  folder: string,
  trail: Trail = newTrail(),
): Promise<PipelineDefinition> {
  // Typed keys, so that a config's `{1: x}` is saved with the integer key that Python needs.
  const document = parseYamlDocument(text, { file, duplicateKeys: "refuse", typedKeys: true, rememberTypes: true });
  const top = new Field(document, document.value);
  const own = readSections(top, folder);
  const imports = [];
  for (const item of top.at("imports").items())
    imports.push([await readImport(item, folder, trail), item.location] as const);
  return combine(own, imports);
}

export async function readDefinition(
  file: string,
  origin: Origin,
  trail: Trail = newTrail(),
): Promise<PipelineDefinition> {
  const text = await readLocated(file, "pipeline", origin);
  const identity = isAbsolute(file) && !file.startsWith("/dev/") ? realpathSync(file) : file;
  if (trail.files.includes(identity)) {
    const cycle = [...trail.files.slice(trail.files.indexOf(identity)), identity].join(" -> ");
    throw new PipelineError(`These pipelines import one another in a cycle: ${cycle}.`, origin.location);
  }
  return parseDefinition(text, shortName(file), folderOf(file), { ...trail, files: [...trail.files, identity] });
}
