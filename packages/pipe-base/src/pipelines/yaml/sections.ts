import { isPlainObject } from "@skybutler/daf-butler/internal";
import {
  type ConfigBlock,
  type Contract,
  emptyDefinition,
  type PipelineDefinition,
  type PipelineWarning,
  type SubsetEntry,
  type TaskEntry,
} from "./definition.ts";
import type { Field } from "./field.ts";

const SECTIONS = ["description", "instrument", "imports", "parameters", "tasks", "contracts", "subsets", "steps"];

function readBlock(block: Field, folder: string): ConfigBlock {
  const [python, dataId] = [block.at("python"), block.at("dataId")];
  const settings = block.entries().filter(([key]) => !["python", "dataId", "file"].includes(key));
  return {
    files: block
      .at("file")
      .items()
      .map((file) => ({ path: file.text(), location: file.location, folder })),
    settings: settings.map(([field, { value, isWholeFloat, location }]) => ({
      field,
      value,
      isWholeFloat,
      location,
      folder,
    })),
    python: python.value ? { code: python.text(), location: python.location } : undefined,
    dataId: dataId.isAbsent ? undefined : { value: dataId.value, location: dataId.location },
  };
}

function readTask(task: Field, folder: string, warnings: PipelineWarning[]): TaskEntry {
  if (typeof task.value === "string") return { className: task.value, blocks: [], location: task.location, folder };
  task.expectKeys(["class", "config"], warnings);
  const blocks = task
    .at("config")
    .items()
    .map((block) => readBlock(block, folder));
  return { className: task.at("class").text(), blocks, location: task.at("class").location, folder };
}

function readContract(item: Field): Contract {
  const { location } = item;
  if (!isPlainObject(item.value)) return { expression: item.text(), message: undefined, location };
  item.expectKeys(["contract", "msg"]);
  return { expression: item.at("contract").text(), message: item.at("msg").optionalText(), location };
}

function readSubset(subset: Field, warnings: PipelineWarning[]): SubsetEntry {
  const isLong = isPlainObject(subset.value);
  if (isLong) subset.expectKeys(["subset", "description"], warnings);
  const list = isLong ? subset.at("subset") : subset;
  if (list.isAbsent) list.fail('A subset is a list of task labels, or has one under "subset".');
  return {
    tasks: new Map(list.items().map((item) => [item.text(), item.location])),
    description: isLong ? subset.at("description").optionalText() : undefined,
    location: subset.location,
  };
}

/** What one file says itself, before its imports. */
export function readSections(top: Field, folder: string): PipelineDefinition {
  if (!top.at("inherits").isAbsent) top.at("inherits").fail('"inherits" is now called "imports".');
  const warnings: PipelineWarning[] = [];
  top.expectKeys(SECTIONS, warnings);
  if (top.at("description").value === undefined) top.fail('A pipeline needs a "description".');
  if (top.at("tasks").value === undefined && top.at("imports").value === undefined) {
    top.fail('A pipeline needs "tasks" or "imports".');
  }
  const own = { ...emptyDefinition(top.at("description").optionalText() ?? ""), warnings };
  const instrument = top.at("instrument");
  if (!instrument.isAbsent) own.instrument = { className: instrument.text(), location: instrument.location, folder };
  for (const [name, { value, isWholeFloat }] of top.at("parameters").entries())
    own.parameters.set(name, { value, isWholeFloat });
  for (const [label, task] of top.at("tasks").entries()) {
    if (label === "parameters") task.fail('"parameters" cannot label a task. Is it indented too far?');
    own.tasks.set(label, readTask(task, folder, warnings));
  }
  own.contracts = top.at("contracts").items().map(readContract);
  for (const [label, subset] of top.at("subsets").entries()) own.subsets.set(label, readSubset(subset, warnings));
  for (const step of top.at("steps").items()) {
    step.expectKeys(["label", "dimensions", "sharding_dimensions"]);
    const label = step.at("label").text();
    // The second spelling is that of the first releases with steps.
    const dimensions = [step.at("dimensions"), step.at("sharding_dimensions")].flatMap((list) => list.items());
    if (own.steps.some((other) => other.label === label)) step.fail(`The step "${label}" is declared twice.`);
    own.steps.push({
      label,
      dimensions: dimensions.map((item) => item.text()),
      location: step.location,
    });
  }
  return own;
}
