import { makeSkyMap } from "@skybutler/analysis-tools";
import {
  describeSkyMap,
  fittedName,
  IMAGE_RUN,
  parseSkyMapConfig,
  readSkyImages,
} from "@skybutler/analysis-tools/internal";
import { registerSkyMap } from "@skybutler/analysis-tools/mosaic";
import { openSource, parseYaml } from "@skybutler/daf-butler";
import { defineCommand, option, UsageError } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";

async function readSettings(file: string | undefined, overrides: readonly string[]): Promise<Record<string, unknown>> {
  const stored = file === undefined ? {} : (parseYaml(await (await openSource(file)).read(), { file }) ?? {});
  if (typeof stored !== "object" || Array.isArray(stored))
    throw new UsageError(`${file} must hold settings by name, such as "pixelScale: 0.2".`);
  const given = overrides.map((override) => {
    const [, key, text] = /^\s*(\w+)\s*=(.*)$/s.exec(override) ?? [];
    if (!key) throw new UsageError(`--config takes NAME=VALUE, not "${override}".`);
    return [key, key === "name" ? text : parseYaml(text!, { file: "--config" })];
  });
  return { ...stored, ...Object.fromEntries(given) };
}

export default defineCommand({
  description:
    "Define a skymap: tracts, each with one projection, cut into patches. Unless the config lists tracts, it is fitted " +
    "to the ingested images. The settings are name, pixelScale (arcseconds), projection, patchSize (pixels) and tracts " +
    "(a list of ra, dec, width and height, in degrees). Registering the same skymap again changes nothing.",
  examples: [
    "butler register-skymap repo",
    "butler register-skymap repo -c name=coarse -c pixelScale=2",
    "butler register-skymap repo -C skymap.yaml",
  ],
  arguments: { repo: repoArgument },
  options: {
    overrides: option.repeated("-c, --config <name=value>", "One setting."),
    file: option.text("-C, --config-file <file>", "Settings in YAML."),
    collections: option.list("--collections <name>", `Where the images to fit are; by default ${IMAGE_RUN}.`),
    where: option.text("--where <expression>", "Fit only the images that match."),
  },
  async run({ repo, overrides, file, collections, where }, context) {
    const { name: given, ...settings } = await readSettings(file, overrides);
    const config = parseSkyMapConfig(settings);
    await using butler = await openButler(repo, context, { writeable: true });
    const images = config.tracts
      ? []
      : await readSkyImages(butler, collections.length > 0 ? collections : [IMAGE_RUN], where);
    const skyMap = makeSkyMap(images, config);
    const name = String(given ?? fittedName(skyMap));
    context.print(describeSkyMap(name, skyMap, await registerSkyMap(butler, name, skyMap)));
  },
});
