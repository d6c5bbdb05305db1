export type { YamlOptions } from "./builder.ts";
export { type TextPosition, YamlError } from "./errors.ts";
export { parseYaml, parseYamlDocument, type YamlDocument, type YamlPath } from "./parse.ts";
export { type StringifyYamlOptions, stringifyYaml } from "./stringify.ts";
export { YamlFloat, YamlTagged } from "./values.ts";
