import { parseTime, Timespan } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { collectionNames, datasetTypeNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument, whereOption } from "../shared/options.ts";

export default defineCommand({
  description:
    "Declare calibration datasets valid for a range of time, so that lookups by exposure or visit find them.",
  examples: [
    "butler certify-calibrations repo u/me/bias HSC/calib bias --begin-date 2025-03-01 --end-date 2025-04-01",
    `butler certify-calibrations repo u/me/flats HSC/calib flat --where "band = 'r'"`,
  ],
  arguments: {
    repo: repoArgument,
    input: argument.text("INPUT_COLLECTION", "Where the datasets are.").completeWith(collectionNames),
    output: argument
      .text("OUTPUT_COLLECTION", "The CALIBRATION collection. It is made if it does not exist.")
      .completeWith(collectionNames),
    datasetType: argument.text("DATASET_TYPE_NAME", "The type of the datasets.").completeWith(datasetTypeNames),
  },
  options: {
    begin: option.text("--begin-date <time>", "The start of the range, in ISO 8601 and TAI; unbounded by default."),
    end: option.text("--end-date <time>", "The first instant after the range, likewise."),
    searchAll: option.flag(
      "--search-all-inputs",
      "If the input is a chain, search all of it, not only its first child.",
    ),
    where: whereOption.describe("Certify only the datasets that meet this condition."),
  },
  async run({ repo, input, output, datasetType, begin, end, searchAll, where }, context) {
    const [from, to] = [begin, end].map((time) => (time === undefined ? null : parseTime(time, { scale: "tai" })));
    const timespan = new Timespan(from ?? null, to ?? null);
    if (timespan.isEmpty) throw new CommandError("The range is empty: --end-date must come after --begin-date.");
    await using butler = await openButler(repo, context, { writeable: true });
    const [firstChild] = (await butler.registry.getCollection(input)).children;
    const searched = searchAll ? input : (firstChild ?? input);
    const results = butler.registry.query().datasets(datasetType, searched).where(where);
    const refs = await results.toArray();
    if (!refs.length) {
      const hint =
        searched === input ? [] : [`Only the first child of ${input} was searched: see --search-all-inputs.`];
      throw new CommandError(
        ["There is nothing to certify.", ...(await results.explainNoResults()), ...hint].join(" "),
      );
    }
    await butler.transaction(async ({ registry }) => {
      await registry.registerCollection(output, "CALIBRATION");
      await registry.certify(output, refs, timespan);
    });
    context.print(`Certified ${counted(refs.length, `${datasetType} dataset`)} in ${output} for ${timespan}.`);
  },
});
