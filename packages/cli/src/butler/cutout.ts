import { exportCutouts, type Stamp } from "@skybutler/analysis-tools/cutouts";
import { formatDataId } from "@skybutler/daf-butler";
import { counted, groupBy } from "@skybutler/daf-butler/internal";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { datasetTypeNames } from "../shared/completers.ts";
import { openButler } from "../shared/open-butler.ts";
import { collectionsOption, repoArgument, whereOption } from "../shared/options.ts";
import { progressOf } from "../shared/progress.ts";

function describeStamp({ path, width, height, hasApproximateWcs, neighboursUsed }: Stamp): string {
  const notes = [
    `${width} x ${height}`,
    neighboursUsed > 0 && `completed from ${counted(neighboursUsed, "other patch", "other patches")}`,
    hasApproximateWcs && "approximate WCS",
  ];
  return `${path} (${notes.filter(Boolean).join(", ")})`;
}

export default defineCommand({
  description:
    "Write a FITS stamp of a place, with its WCS, mask and variance, from every dataset of a type that covers it, and " +
    "a contact sheet of them all. It takes Rubin's exposures and coadds, and our own stacks and coadds.",
  examples: [
    "butler cutout repo deep_coadd --ra 53.1246 --dec -27.7404 --size 30 --collections LSSTComCam/DP1 -o stamps",
    "butler cutout repo stack --ra 250.4226 --dec 36.4602 --size 120 --collections u/me/stacks -o stamps",
  ],
  arguments: {
    repo: repoArgument,
    type: argument.text("TYPE", "The dataset type of the images.").completeWith(datasetTypeNames),
  },
  options: {
    ra: option.number("--ra <degrees>", "The right ascension of the place, in ICRS.", { min: 0, max: 360 }).required(),
    dec: option.number("--dec <degrees>", "Its declination.", { min: -90, max: 90 }).required(),
    size: option.number("--size <arcsec>", "The side of each stamp.", { min: 0 }).required(),
    collections: collectionsOption.required(),
    where: whereOption,
    output: option.text("-o, --output <folder>", "The folder to write in.").required(),
  },
  async run({ repo, type, output, ...search }, context) {
    await using butler = await openButler(repo, context);
    const { stamps, sheets, skipped } = await exportCutouts(butler, type, output, {
      ...search,
      onNotice: context.print,
      onProgress: progressOf(context, "Cutting"),
    });
    for (const stamp of stamps) context.print(describeStamp(stamp));
    for (const [reason, same] of groupBy(skipped, (dataset) => dataset.reason)) {
      const others = same.length > 1 ? ` and ${counted(same.length - 1, "other")}` : "";
      context.log.warning(`No stamp of ${type} ${formatDataId(same[0]!.ref.dataId, "words")}${others}. ${reason}`);
    }
    const place = `RA ${search.ra}, Dec ${search.dec}`;
    if (stamps.length === 0) {
      throw new CommandError(
        skipped.length > 0
          ? `No stamp could be cut at ${place}.`
          : `No ${type} in ${search.collections.join(", ")} covers ${place}. Both are in degrees; ` +
              '"butler query-datasets" lists what the collections hold.',
      );
    }
    context.print(`Wrote ${counted(stamps.length, "stamp")}. Contact sheet: ${sheets.join(", ")}`);
    const failures = skipped.filter(({ isFailure }) => isFailure).length;
    if (failures > 0)
      throw new CommandError(`${counted(failures, "dataset")} could not be read, so stamps are missing.`);
  },
});
