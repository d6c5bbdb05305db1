import { existsSync } from "node:fs";
import { relative, resolve } from "node:path";
import { stringifyYaml, YamlFloat } from "@skybutler/daf-butler";
import { rebaseClassName } from "../../runtimes/typescript/load-class.ts";
import type { ConfigBlock, PipelineDefinition, Setting } from "./definition.ts";

/** A value as `stringifyYaml` takes it, so that `1.0` stays a float. */
export const yamlValueOf = ({ value, isWholeFloat }: Pick<Setting, "value" | "isWholeFloat">): unknown =>
  isWholeFloat ? new YamlFloat(value as number) : value;

export const yamlParameters = ({ parameters }: PipelineDefinition): Map<string, unknown> =>
  new Map(Array.from(parameters, ([name, each]) => [name, yamlValueOf(each)]));

function writeBlock({ python, dataId, files, settings }: ConfigBlock, folder: string): Map<string, unknown> {
  const paths = files.map(({ path, folder: own }) =>
    /^[^$~/]/.test(path) && existsSync(resolve(own, path)) ? relative(folder, resolve(own, path)) : path,
  );
  const values = settings.map((setting) => {
    const { field, value, folder: own } = setting;
    const isClass = field.endsWith(".retarget") && typeof value === "string";
    return [field, isClass ? rebaseClassName(value, own, folder) : yamlValueOf(setting)] as const;
  });
  const file = paths.length > 0 ? paths : undefined;
  return new Map<string, unknown>([["python", python?.code], ["dataId", dataId?.value], ["file", file], ...values]);
}

/** The pipeline as one YAML file with no imports, whose relative paths start from `folder`. */
export function writeDefinition(definition: PipelineDefinition, folder: string): string {
  const { description, instrument, parameters, subsets, steps } = definition;
  const tasks = [...definition.tasks].map(([label, task]) => {
    const config = task.blocks.length > 0 ? task.blocks.map((block) => writeBlock(block, folder)) : undefined;
    return [label, { class: rebaseClassName(task.className, task.folder, folder), config }] as const;
  });
  const contracts = definition.contracts
    .map(({ expression, message }) => ({ contract: expression, msg: message }))
    .sort((a, b) => +(a.contract > b.contract) - +(a.contract < b.contract));
  const lists = [...subsets].map(
    ([label, each]) => [label, { subset: [...each.tasks.keys()], description: each.description }] as const,
  );
  return stringifyYaml({
    description,
    instrument: instrument && rebaseClassName(instrument.className, instrument.folder, folder),
    parameters: parameters.size > 0 ? yamlParameters(definition) : undefined,
    tasks: new Map(tasks),
    contracts: contracts.length > 0 ? contracts : undefined,
    subsets: lists.length > 0 ? new Map(lists) : undefined,
    steps: steps.length > 0 ? steps.map(({ label, dimensions }) => ({ label, dimensions })) : undefined,
  });
}
