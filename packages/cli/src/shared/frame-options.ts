import {
  type HeaderMap,
  type IngestedRaws,
  type LeftOutFile,
  parseHeaderMap,
} from "@skybutler/analysis-tools/reduction";
import { openSource } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import { type CommandContext, option } from "../framework/index.ts";
import { plainLine } from "./plain-text.ts";

export const headerMapOption = option.text(
  "--header-map <file>",
  "YAML that overrides how headers give a frame's type, target, filter, time and more. The repository remembers it.",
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

/** The options of both commands that go from files to results. */
export const workOptions = {
  repo: option.text("-b, --butler-config <repo>", "The repository to work in. It is created if need be.").required(),
  processes: option.integer("-j, --processes <n>", "How many processes to use.", { min: 1 }).default(1),
  config: option.repeated("-c, --config <label:field=value>", "Change a setting of one of the tasks."),
  reuse: option.toggle("--reuse", "Keep the results whose inputs and settings have not changed.").default(true),
};

export async function readHeaderMap(file: string | undefined): Promise<HeaderMap | undefined> {
  return file === undefined ? undefined : parseHeaderMap(await (await openSource(file)).read(), file);
}

/** More are only counted, since a user who clears old nights away has hundreds. */
const MOST_DEPARTED = 30;

/** Names the frames that the repository still holds and uses, though their files have gone. */
export function printDeparted({ departed }: IngestedRaws, { print }: CommandContext): void {
  if (departed.length === 0) return;
  print(`No longer in the folder, but still in the repository and used: ${counted(departed.length, "frame")}.`);
  for (const { file } of departed.slice(0, MOST_DEPARTED)) print(`  ${plainLine(file)}`);
  if (departed.length > MOST_DEPARTED) print(`  and ${departed.length - MOST_DEPARTED} more`);
  print('To drop one, give a header map with: files: { "NAME.fits": { type: ignore } }');
}

/** Names every file with its cause. */
export function printLeftOut(leftOut: readonly LeftOutFile[], { print }: CommandContext): void {
  if (leftOut.length === 0) return;
  print(`Left out ${counted(leftOut.length, "file")}:`);
  for (const { file, cause } of leftOut) print(plainLine(`  ${file}: ${cause}`));
}
