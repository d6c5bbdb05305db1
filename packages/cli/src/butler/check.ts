import { checkRepository, type FileProblem } from "@skybutler/daf-butler";
import { counted, withoutSecrets } from "@skybutler/daf-butler/internal";
import { defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";

function describe({ ref, record, location, error }: FileProblem, fault: string): string {
  const dataset = ref ? `${ref.datasetType.name} ${ref.dataId} in ${ref.run}` : `dataset ${record.datasetId}`;
  return `${fault}: ${withoutSecrets(location)} (${dataset})${error ? ` ${error}` : ""}`;
}

export default defineCommand({
  description:
    "Compare the registry with the files, by size and checksum. A missing or damaged file makes the exit status 1. Stray files, which no " +
    "dataset owns, are listed but do no harm and are never deleted.",
  examples: ["butler check repo", "butler check repo --repair"],
  arguments: { repo: repoArgument },
  options: {
    repair: option.flag(
      "--repair",
      "Finish interrupted deletions, and mark datasets with missing or damaged files as not stored. Damaged files " +
        "move to .skybutler/damaged in the repository. Files that may only be out of reach keep their records.",
    ),
  },
  async run({ repo, repair }, context) {
    await using butler = await openButler(repo, context, { writeable: repair });
    const report = await checkRepository(butler, { repair });
    const { checked, missing, outOfReach, wrongSize, wrongChecksum, stray, trashed } = report;
    const lines = [
      ...missing.map((problem) => describe(problem, "Missing")),
      ...wrongSize.map((problem) =>
        describe(problem, `Wrong size, ${problem.size} bytes for ${problem.record.fileSize}`),
      ),
      ...wrongChecksum.map((problem) => describe(problem, "Wrong checksum")),
      ...stray.map((file) => `Stray: ${file}`),
      ...(trashed ? [`An interrupted deletion left ${counted(trashed, "file")} behind.`] : []),
      `Checked ${counted(checked, "file")}: ${missing.length} missing, ${wrongSize.length + wrongChecksum.length} damaged, ${stray.length} stray.`,
    ];
    const isRepairable = trashed + missing.length + wrongSize.length + wrongChecksum.length > outOfReach.length;
    if (report.repaired)
      lines.push(report.ok ? "Repaired: the registry now agrees with the files." : "Repaired in part.");
    else if (isRepairable) lines.push("Restore the files, or run again with --repair to do without them.");
    if (outOfReach.length > 0) {
      lines.push(
        `${counted(outOfReach.length, "missing file")} may only be out of reach, as on a disk that is not mounted, and ` +
          '--repair does not forget those. If they are gone for good, use "butler prune-datasets --purge".',
      );
    }
    context.print(lines.join("\n"));
    return report.ok ? 0 : 1;
  },
});
