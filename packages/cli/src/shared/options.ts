import type { TransferMode } from "@skybutler/daf-butler";
import { argument, option, type Parameter } from "../framework/index.ts";
import { collectionNames, datasetTypeNames } from "./completers.ts";

/** `REPO`: the repository that a command works on. */
export const repoArgument = argument.text("REPO", "The repository: its folder, its butler.yaml or an alias.");

/** `GRAPH`: a saved plan. */
export const graphArgument = argument.text("GRAPH", "A .qg or .qgraph file.");

/** `--collections`: where to search for datasets. */
export const collectionsOption = option
  .list("--collections <name>", "Collections to search, in order; globs match.")
  .completeWith(collectionNames);

/** `-d, --dataset-type`: names or globs of dataset types. */
export const datasetTypeOption = option
  .list("-d, --dataset-type <name>", "Dataset types to include; globs match.")
  .completeWith(datasetTypeNames);

/** `--where`: a query expression, empty by default. */
export const whereOption = option
  .text("--where <expression>", `A condition on data IDs and their records, such as "band = 'r' AND detector < 4".`)
  .default("");

/** `-t, --transfer`: how files reach their destination. */
export const transferOption: Parameter<Exclude<TransferMode, "none" | "split">> = option
  .choice("-t, --transfer <mode>", "How files reach their destination; auto makes a copy.", [
    "auto",
    "link",
    "symlink",
    "hardlink",
    "copy",
    "move",
    "relsymlink",
    "direct",
  ])
  .default("auto");

/** `--confirm` and `--no-confirm`. */
export const confirmOption = option.toggle("--confirm", "Show what would be removed and ask first.").default(true);

/** `--register-dataset-types`. */
export const registerDatasetTypesOption = option.flag(
  "--register-dataset-types",
  "Register dataset types that the repository lacks.",
);

/** `--transfer-dimensions` and `--no-transfer-dimensions`, off by default. */
export const transferDimensionsOption = option.toggle(
  "--transfer-dimensions",
  "Also copy the dimension records that the datasets need.",
);

/** `--python`. It takes effect as it is read, through the variable, which worker processes inherit. */
export const pythonOption = option
  .text("--python <interpreter>", "The interpreter that has the Python tasks; by default SKYBUTLER_PYTHON, or python3.")
  .map((interpreter) => {
    process.env.SKYBUTLER_PYTHON = interpreter;
    return interpreter;
  });
