import { DatasetType, getStorageClass } from "@skybutler/daf-butler";
import { storageClassNames } from "@skybutler/daf-butler/internal";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { elementNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";

export default defineCommand({
  description: "Register a dataset type. Doing so again with the same definition changes nothing.",
  examples: ["butler register-dataset-type repo fringe StructuredDataDict detector physical_filter --is-calibration"],
  arguments: {
    repo: repoArgument,
    name: argument.text("DATASET_TYPE", "The new name."),
    storageClass: argument
      .text("STORAGE_CLASS", "What its datasets are in memory.")
      .completeWith(async () => storageClassNames()),
    dimensions: argument
      .list("DIMENSIONS", "What identifies one dataset. The dimensions that these depend on are added.")
      .completeWith(elementNames),
  },
  options: { isCalibration: option.toggle("--is-calibration", "Allow its datasets to be certified.") },
  async run({ repo, name, storageClass, dimensions, isCalibration }, context) {
    const [parent, component] = DatasetType.splitName(name);
    if (component)
      throw new CommandError(`${name} is a component. Register ${parent}, and its components come with it.`);
    await using butler = await openButler(repo, context, { writeable: true });
    const datasetType = new DatasetType({
      name,
      dimensions: butler.dimensions.conform(dimensions),
      storageClass: getStorageClass(storageClass),
      isCalibration,
    });
    const isNew = await butler.registerDatasetType(datasetType);
    context.print(isNew ? `Registered ${name}.` : `${name} was registered already, with the same definition.`);
  },
});
