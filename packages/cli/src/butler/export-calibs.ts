import { exportCalibrations } from "@skybutler/daf-butler";
import { argument, defineCommand } from "../framework/index.ts";
import { collectionNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { datasetTypeOption, repoArgument, transferOption } from "../shared/options.ts";
import { printTable, textColumns } from "./support/results.ts";

export default defineCommand({
  description: 'Export certified calibrations with their validity ranges, for "butler import".',
  examples: ["butler export-calibs repo calibs HSC/calib -d bias,flat"],
  arguments: {
    repo: repoArgument,
    directory: argument.text("DIRECTORY", "A folder that does not exist yet."),
    collections: argument
      .list("COLLECTIONS", "CALIBRATION collections, or chains that hold some; all by default.")
      .completeWith(collectionNames),
  },
  options: { datasetTypes: datasetTypeOption, transfer: transferOption },
  async run({ repo, directory, collections, datasetTypes, transfer }, context) {
    await using butler = await openButler(repo, context);
    const refs = await exportCalibrations(butler, directory, {
      collections: collections.length ? collections : undefined,
      datasetTypes: datasetTypes.length ? datasetTypes : undefined,
      transfer,
    });
    if (!refs.length) return context.print("No certified calibrations were found, so the export has no datasets.");
    const dimensions = [...new Set(refs.flatMap(({ dataId }) => dataId.dimensions.names))].sort();
    const rows = refs.map(({ datasetType, run, dataId }) => [
      datasetType.name,
      run,
      ...dimensions.map((name) => dataId.get(name) ?? ""),
    ]);
    return printTable(context, { columns: textColumns("calibrationType", "run", ...dimensions), rows, align: "left" });
  },
});
