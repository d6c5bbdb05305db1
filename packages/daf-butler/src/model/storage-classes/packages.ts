import { parseJson, stringifyJson } from "../../support/json.ts";
import { parseYaml, stringifyYaml } from "../../yaml/index.ts";
import { UnsupportedFormatError } from "./errors.ts";
import { type Formatter, readText } from "./formatter.ts";

/** The version of each software package that took part in a run. */
export type Packages = Record<string, string>;

// Python accepts the YAML form only under this tag.
const TAG = "!<lsst.utils.packages.Packages>";

export const packagesFormatter: Formatter<Packages> = {
  name: "lsst.daf.butler.formatters.packages.PackagesFormatter",
  extension: ".yaml",
  otherExtensions: [".json", ".pickle", ".pkl"],
  writeParameters: { format: ["yaml", "json"] },
  extensionFor: ({ format }) => (format === "json" ? ".json" : ".yaml"),
  write: (value, { parameters }) =>
    parameters.format === "json" ? stringifyJson(value) : `${TAG}\n${stringifyYaml(value)}`,
  async read(source): Promise<Packages> {
    if (/\.(pickle|pkl)$/.test(source.uri)) {
      throw new UnsupportedFormatError(
        `${source.uri} is a Python pickle, which is never read. Use getBytes or getURI.`,
      );
    }
    const text = await readText(source);
    return (source.uri.endsWith(".json") ? parseJson(text) : parseYaml(text.replace(TAG, ""))) as Packages;
  },
};
