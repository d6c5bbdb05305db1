export type { YamlOptions } from "./builder.ts";
export { JsonError, TextEncodingError, type TextPosition, YamlError } from "./errors.ts";
export { parseJson, type StringifyJsonOptions, stringifyJson } from "./json.ts";
export { parseYaml, parseYamlDocument, type YamlDocument, type YamlPath } from "./parse.ts";
export { formatPythonFloat } from "./scalars.ts";
export { type StringifyYamlOptions, stringifyYaml } from "./stringify.ts";
export { decodeText } from "./text.ts";
export { YamlFloat, YamlTagged } from "./values.ts";
