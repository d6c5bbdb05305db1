import { isPlainObject } from "@skybutler/daf-butler/internal";
import { ConfigError } from "../../model/errors/configs.ts";
import { writeLiteral } from "../../model/python-text/literals.ts";
import { type ConfigSchema, descriptionOf, fieldsOf, hintOf } from "./config-schema.ts";
import type { PipelineTaskClass } from "./pipeline-task.ts";
import type { TaskConfig } from "./task-config.ts";

/** One statement of a stored config, without its leading `config.`. */
export interface ConfigLine {
  readonly field: string;
  readonly statement: string;
  readonly doc: string | undefined;
}

/** Whether a class name is Python's `module.Class`, as opposed to `package#Export`. */
function isDottedName(name: string): boolean {
  return /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)+$/.test(name);
}

/** A dotted name that is not that of a file, such as `tasks.ts`. */
export const isPythonName = (name: string): boolean => isDottedName(name) && !/\.[mc]?[jt]s$/.test(name);

/** The Python config class to name in the text: the alias's, or else one made up from the task's name. */
function configClassOf({ names, taskClass }: TaskConfig): string {
  if (names?.configClass) return names.configClass;
  const name = names?.className ?? taskClass.name;
  const dotted = isDottedName(name) ? name : `skybutler.${name.replace(/^.*#/, "").replace(/\W/g, "_")}`;
  return `${dotted.replace(/Task$/, "")}Config`;
}

function assignment(field: string, value: unknown, schema?: ConfigSchema, doc?: string): ConfigLine {
  const statement = `${field}=${writeLiteral(value, schema && hintOf(schema))}`;
  return { field, statement, doc: schema ? descriptionOf(schema) : doc };
}

function fieldLines(
  config: TaskConfig,
  schema: ConfigSchema | undefined,
  path: string[],
  prefix: string,
): ConfigLine[] {
  return Object.entries(fieldsOf(schema) ?? {}).flatMap(([name, field]) => {
    const value = config.get([...path, name]);
    if (fieldsOf(field) && isPlainObject(value)) return fieldLines(config, field, [...path, name], prefix);
    const line = assignment(prefix + [...path, name].join("."), value, field);
    // An unset field whose default follows a transform has no literal that would bring that default back.
    return value === undefined && field._zod.optout !== "optional" ? [] : [line];
  });
}

function connectionLines(config: TaskConfig, prefix: string): ConfigLine[] {
  const declared = (config.taskClass as PipelineTaskClass).connections;
  const names = new Map<string, string>();
  // Connections that a function makes have no field in Python either, so only their overrides are written.
  for (const group of [declared.initInputs, declared.inputs, declared.initOutputs, declared.outputs]) {
    if (typeof group !== "object") continue;
    for (const [key, connection] of Object.entries(group)) if (connection) names.set(key, connection.name);
  }
  return [...new Map([...names, ...Object.entries(declared.templates ?? {}), ...config.connections])].map(
    ([key, name]) => assignment(`${prefix}connections.${key}`, name),
  );
}

function retargetLine(field: string, subtask: TaskConfig): ConfigLine {
  const name = subtask.names?.className;
  if (name === undefined) {
    throw new ConfigError(
      `The subtask "${field}" was retargeted without a class name, so its config cannot be stored.`,
    );
  }
  const target = isDottedName(name) ? `${name}, ConfigClass=${configClassOf(subtask)}` : writeLiteral(name);
  return { field, statement: `${field}.retarget(target=${target})`, doc: undefined };
}

/** Every setting of a config, in the order in which it is stored. */
export function configLines(config: TaskConfig, prefix = ""): ConfigLine[] {
  const { taskClass } = config;
  const own = fieldLines(config, taskClass.configSchema, [], prefix);
  for (const [name, subtask] of config.subtasks) {
    const field = taskClass.subtasks[name]!;
    const usual = "target" in field ? field.target : field;
    if (subtask.taskClass !== usual) own.push(retargetLine(prefix + name, subtask));
    own.push(...configLines(subtask, `${prefix}${name}.`));
  }
  if (!("connections" in taskClass)) return own;
  const doc = "Whether each quantum's log is stored as a dataset.";
  const saveLog = assignment(`${prefix}saveLogOutput`, config.saveLogOutput, undefined, doc);
  return [saveLog, ...own, ...connectionLines(config, prefix)];
}

/** A statement under its description, as a paragraph of config text. */
export function formatConfigLine({ statement, doc }: ConfigLine): string {
  const comment = doc?.split(/\r\n?|\n/).map((line) => `# ${line}\n`) ?? [];
  return `${comment.join("")}config.${statement}\n`;
}

/** A config in the form that Python's `pex_config` saves and loads. */
export function writeConfigText(config: TaskConfig): string {
  const configClass = configClassOf(config);
  const lines = configLines(config);
  const moduleOf = (name: string): string => name.slice(0, name.lastIndexOf("."));
  const targets = lines.flatMap(({ field, statement }) =>
    statement.startsWith(`${field}.retarget(`) ? (statement.match(/(?<==)\w+(\.\w+)+/g) ?? []) : [],
  );
  const [first, ...others] = [...new Set([configClass, ...targets].map(moduleOf))].map((name) => `import ${name}\n`);
  const assertion = `assert type(config) is ${configClass}, "this file configures a ${configClass}"\n`;
  return [first + assertion + others.join(""), ...lines.map(formatConfigLine)].join("\n");
}
