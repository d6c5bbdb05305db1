import { resolve } from "node:path";
import { didYouMean } from "@skybutler/daf-butler/internal";
import { formatLocation, type SourceLocation } from "../../model/errors/configs.ts";
import { PipelineError } from "../../model/errors/pipelines.ts";
import { emptyDefinition, type PipelineDefinition, withBlock } from "./definition.ts";

/** What becomes of a subset that loses some of its tasks: it is dropped, or keeps the rest. */
export type SubsetMode = "DROP" | "EDIT";

const place = (location: SourceLocation | undefined): string => (location ? ` (${formatLocation(location)})` : "");

/** Task labels, with each subset's label replaced by its tasks. Unknown labels are skipped. */
export function expandLabels({ tasks, subsets }: PipelineDefinition, labels: Iterable<string>): Set<string> {
  return new Set(
    [...labels].flatMap((label) => (tasks.has(label) ? label : [...(subsets.get(label)?.tasks.keys() ?? [])])),
  );
}

/** A copy with only some tasks. Contracts that mention another go, and so do the steps of subsets that go. */
export function keepTasks(
  definition: PipelineDefinition,
  kept: ReadonlySet<string>,
  mode: SubsetMode,
): PipelineDefinition {
  const tasks = new Map([...definition.tasks].filter(([label]) => kept.has(label)));
  const isGone = (name: string): boolean => definition.tasks.has(name) && !kept.has(name);
  const contracts = definition.contracts.filter(({ expression }) => !expression.match(/\w+(?=\.)/g)?.some(isGone));
  const subsets = new Map(
    [...definition.subsets].flatMap(([label, subset]) => {
      const left = new Map([...subset.tasks].filter(([task]) => tasks.has(task)));
      const isWhole = left.size === subset.tasks.size && left.size > 0;
      return isWhole || mode === "EDIT" ? [[label, { ...subset, tasks: left }] as const] : [];
    }),
  );
  const steps = definition.steps.filter(({ label }) => subsets.has(label));
  return { ...definition, parameters: new Map(definition.parameters), tasks, contracts, subsets, steps };
}

function joinSettings(into: PipelineDefinition, from: PipelineDefinition): void {
  if (into.instrument && from.instrument && into.instrument.className !== from.instrument.className) {
    const other = `"${into.instrument.className}"${place(into.instrument.location)}`;
    const problem = `The instrument "${from.instrument.className}" differs from ${other}, and a pipeline has only one.`;
    throw new PipelineError(`${problem} Override it with "instrument:" in the import.`, from.instrument.location);
  }
  into.instrument = from.instrument ?? into.instrument;
  for (const [name, value] of from.parameters) into.parameters.set(name, value);
  for (const step of from.steps) {
    const known = into.steps.find(({ label }) => label === step.label);
    if (!known) into.steps.push(step);
    else if (String(known.dimensions.toSorted()) !== String(step.dimensions.toSorted())) {
      const problem = `The step "${step.label}" is also declared with other dimensions${place(known.location)}.`;
      throw new PipelineError(`${problem} Set "importSteps: false" in the import.`, step.location);
    }
  }
  into.warnings.push(...from.warnings);
}

/** Checks that subsets and steps name things that exist. */
export function checkLabels({ tasks, subsets, steps }: PipelineDefinition): void {
  for (const [label, subset] of subsets) {
    if (tasks.has(label)) throw new PipelineError(`"${label}" labels both a subset and a task.`, subset.location);
    for (const [task, location] of subset.tasks) {
      if (tasks.has(task)) continue;
      const hint = subsets.has(task) ? " Subsets cannot hold other subsets." : didYouMean(task, tasks.keys());
      throw new PipelineError(`The subset "${label}" lists "${task}", which is not a task.${hint}`, location);
    }
  }
  for (const { label, location } of steps) {
    if (subsets.has(label)) continue;
    throw new PipelineError(`The step "${label}" is not a subset.${didYouMean(label, subsets.keys())}`, location);
  }
}

/** A file's own definition on top of its imports, each given with the place of its `imports` item. */
export function combine(
  own: PipelineDefinition,
  imports: readonly (readonly [PipelineDefinition, SourceLocation | undefined])[],
): PipelineDefinition {
  const all = emptyDefinition(own.description);
  for (const [imported, location] of imports) {
    for (const label of [...imported.tasks.keys(), ...imported.subsets.keys()]) {
      const earlier = all.tasks.get(label) ?? all.subsets.get(label);
      if (!earlier) continue;
      const problem = `This import brings the label "${label}", which an earlier one also has${place(earlier.location)}.`;
      throw new PipelineError(`${problem} Exclude or rename it in one of them.`, location);
    }
    for (const [label, task] of imported.tasks) all.tasks.set(label, task);
    for (const [label, subset] of imported.subsets) all.subsets.set(label, subset);
    joinSettings(all, imported);
  }
  joinSettings(all, own);
  all.contracts = [own, ...imports.map(([imported]) => imported)].flatMap(({ contracts }) => contracts);
  for (const [label, subset] of own.subsets) all.subsets.set(label, subset);
  for (const [label, task] of own.tasks) {
    const imported = all.tasks.get(label);
    const isSame = imported && classKey(imported) === classKey(task);
    all.tasks.set(label, isSame ? task.blocks.reduce(withBlock, imported) : task);
  }
  checkLabels(all);
  return all;
}

/** Two files in different folders spell one relative class differently. */
function classKey({ className, folder }: { className: string; folder: string }): string {
  return /^\.\.?\//.test(className) ? resolve(folder, className) : className;
}
