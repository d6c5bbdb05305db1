import {
  type HeaderMap,
  type IngestedRaws,
  type LeftOutFile,
  parseHeaderMap,
  type Scan,
  scanFrames,
} from "@skybutler/analysis-tools/reduction";
import { openSource } from "@skybutler/daf-butler";
import { type CommandContext, option } from "../framework/index.ts";

export const headerMapOption = option.text(
  "--header-map <file>",
  "YAML that overrides how headers give a frame's type, target, filter, time and more.",
);

export const frameTransferOption = option
  .choice("--transfer <mode>", "How frames get into the repository; direct leaves them where they are.", [
    "copy",
    "link",
    "symlink",
    "relsymlink",
    "hardlink",
    "direct",
  ])
  .default("copy");

export async function readHeaderMap(file: string | undefined): Promise<HeaderMap | undefined> {
  return file === undefined ? undefined : parseHeaderMap(await (await openSource(file)).read(), file);
}

/** Reads the frames behind a progress bar. */
export async function scanWithProgress(
  locations: readonly string[],
  headerMap: HeaderMap | undefined,
  exclude: readonly string[],
  context: CommandContext,
): Promise<Scan> {
  let bar: ReturnType<CommandContext["progress"]> | undefined;
  try {
    return await scanFrames(locations, {
      headerMap,
      exclude,
      onProgress(done, total): void {
        bar ??= context.progress("Reading frames", { total, wanted: true });
        bar.update(done);
      },
    });
  } finally {
    bar?.finish();
  }
}

export function ingestText({ added, corrected, known }: IngestedRaws, run: string): string {
  const rest = [
    corrected > 0 && `corrected the description of ${corrected}`,
    known > 0 && `${known} ${known === 1 ? "was" : "were"} there already`,
  ];
  return `${[`Ingested ${added} new frame${added === 1 ? "" : "s"} into ${run}`, ...rest.filter(Boolean)].join("; ")}.`;
}

/** Names every file with its cause. */
export function printLeftOut(leftOut: readonly LeftOutFile[], { print }: CommandContext): void {
  if (leftOut.length === 0) return;
  // A name from a disk or a header must not move the cursor.
  const show = (line: string): void => print(line.replace(/\p{Cc}/gu, "?"));
  print(`Left out ${leftOut.length} file${leftOut.length === 1 ? "" : "s"}:`);
  for (const { file, cause } of leftOut) show(`  ${file}: ${cause}`);
}
