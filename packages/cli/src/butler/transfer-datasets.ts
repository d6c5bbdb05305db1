import { counted } from "@skybutler/daf-butler/internal";
import { argument, defineCommand } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { registerDatasetTypesOption, transferDimensionsOption, transferOption } from "../shared/options.ts";
import { progressOf } from "../shared/progress.ts";
import { dryRunOption, selectionOptions } from "./support/query-options.ts";
import { selectDatasets } from "./support/select-datasets.ts";

export default defineCommand({
  description: "Copy datasets to another repository, keeping their ids and runs. Either all arrive or none does.",
  examples: ["butler transfer-datasets main mine -d raw --collections HSC/raw/all --register-dataset-types"],
  arguments: {
    source: argument.text("SOURCE", "The repository that has the datasets."),
    destination: argument.text("DEST", "The repository that gets them."),
  },
  options: {
    ...selectionOptions,
    transfer: transferOption,
    registerDatasetTypes: registerDatasetTypesOption,
    transferDimensions: transferDimensionsOption.default(true),
    dryRun: dryRunOption,
  },
  async run({ source, destination, ...flags }, context) {
    const { transfer, registerDatasetTypes, transferDimensions, dryRun, ...selection } = flags;
    await using from = await openButler(source, context);
    await using to = await openButler(destination, context, { writeable: true });
    const refs = (await selectDatasets(from, selection, context)).flat();
    const moved = await to.transferFrom(from, refs, {
      transfer,
      registerDatasetTypes,
      transferDimensions,
      dryRun,
      onProgress: progressOf(context, "Transferring"),
    });
    const left = refs.length - moved.length;
    if (left > 0) context.log.warning(`Passed over ${counted(left, "dataset")} that ${source} has no files for.`);
    context.print(`${dryRun ? "Would transfer" : "Transferred"} ${counted(moved.length, "dataset")}.`);
  },
});
