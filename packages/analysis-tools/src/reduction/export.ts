// Names the results of a reduction, and writes them to a folder.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Butler, type DatasetRef, isButlerError } from "@skybutler/daf-butler";
import { COLORS } from "../calibration/bayer.ts";
import { describeChanges, ExportFolder } from "../workflow/export-folder.ts";
import type { Steps } from "../workflow/steps.ts";
import type { StackOutcome } from "./outcome.ts";
import { type RawFrame, STACKS, setsBy } from "./plan.ts";
import { cameraClause, literal } from "./queries.ts";

/** A result with the name that it has in an export. */
export interface ResultFile {
  readonly name: string;
  readonly ref: DatasetRef;
}

export interface NamedStack extends StackOutcome {
  /** Its FITS files and pictures. */
  readonly files: readonly ResultFile[];
}

const safe = (text: unknown): string => String(text).replace(/[ <>:"\\|?*/]/g, "_");

/** The endings that tell a result from one of another camera or format, from the shortest on. */
function suffixesOf({ chip, format, instrument }: RawFrame): string[] {
  return [chip ? `-${chip}` : "", `-${format}`, `-${format}-${instrument}`];
}

/** The deepest stack of a target and band gets the plain name, and those from other cameras or binnings a longer one. */
export function nameStacks(stacks: readonly StackOutcome[]): NamedStack[] {
  const taken = new Set<string>();
  // Sloan r and Cousins R would share a file where names ignore case.
  const keyOf = ({ name }: ResultFile): string => (process.platform === "linux" ? name : name.toLowerCase());
  const claim = (choices: readonly ResultFile[][]): ResultFile[] => {
    const numbered = choices
      .at(-1)!
      .map(({ name, ref }) => ({ ref, name: name.replace(/(?=\.\w+$)/, `-${taken.size}`) }));
    const files = choices.find((choice) => !choice.some((file) => taken.has(keyOf(file)))) ?? numbered;
    for (const file of files) taken.add(keyOf(file));
    return files;
  };
  const depthOf = ({ frames }: StackOutcome): number => frames.reduce((sum, { seconds }) => sum + seconds, 0);
  const labelOf = ({ frames: [first] }: StackOutcome): string =>
    `${first!.instrument} ${first!.format} ${first!.filter}`;
  const ranked = stacks.toSorted((a, b) => depthOf(b) - depthOf(a) || (labelOf(a) < labelOf(b) ? -1 : 1));
  const named = ranked.map((outcome) => {
    const { stack, picture, colors } = outcome;
    const first = outcome.frames[0]!;
    const [target, filter] = [`stack-${safe(first.target)}`, safe(first.filter)];
    const grey = (suffix: string): ResultFile[] => [
      { name: `${target}-${filter}${suffix}.fits`, ref: stack },
      { name: `${target}-${filter}${suffix}.png`, ref: picture },
    ];
    const coloured = (stem: string, suffix: string): ResultFile[] => [
      ...colors.map((ref, n) => ({ name: `${stem}-${COLORS[n]}${suffix}.fits`, ref })),
      { name: `${stem}-color${suffix}.png`, ref: picture },
    ];
    const choices = suffixesOf(first).flatMap((suffix) =>
      colors.length > 0 ? [coloured(target, suffix), coloured(`${target}-${filter}`, suffix)] : [grey(suffix)],
    );
    return { ...outcome, files: claim(choices) };
  });
  named.sort((a, b) => (a.files[0]!.name < b.files[0]!.name ? -1 : 1));
  // A colour camera's own picture is better than one made of its greys through two filters.
  for (const ofTarget of setsBy(named, ({ colorPicture }) => colorPicture?.id)) {
    const { colorPicture: ref, frames, files } = ofTarget.at(-1)!;
    if (!ref || ofTarget.some(({ colors }) => colors.length > 0)) continue;
    const stem = `stack-${safe(frames[0]!.target)}-color`;
    files.push(...claim(suffixesOf(frames[0]!).map((suffix) => [{ name: `${stem}${suffix}.png`, ref }])));
  }
  return named;
}

/** A folder without a list may hold stacks that were retrieved from this repository. Such a file is ours if it is unchanged. */
async function adoptRetrieved(butler: Butler, out: ExportFolder): Promise<void> {
  const names = existsSync(out.path) ? readdirSync(out.path, { withFileTypes: true }) : [];
  const files = names.filter((entry) => entry.isFile() && entry.name.startsWith("stack-")).map(({ name }) => name);
  for (const [type, extension] of files.length > 0 ? Object.entries({ stack: ".fits", stack_preview: ".png" }) : []) {
    if (!(await butler.registry.findDatasetType(type))) continue;
    const runs = (await butler.registry.queryCollections(`${STACKS}/*`, { types: ["RUN"] })).map(({ name }) => name);
    for (const ref of await butler.query().datasets(type, runs, { findFirst: false }).withRecords().toArray()) {
      const { dataId } = ref;
      const [format, stem] = [
        dataId.record("detector")!.full_name,
        `stack-${safe(dataId.get("group"))}-${safe(dataId.get("band"))}`,
      ];
      const possible = [stem, `${stem}-${format}`, `${stem}-${format}-${dataId.get("instrument")}`];
      for (const name of possible.map((start) => start + extension).filter((name) => files.includes(name))) {
        const stored = await butler
          .getBytes(ref)
          .catch((error) => (isButlerError(error) ? undefined : Promise.reject(error)));
        if (stored && readFileSync(join(out.path, name)).equals(stored)) await out.adopt(name);
      }
    }
  }
}

function announce(steps: Steps, folder: string, files: readonly ResultFile[], frame: RawFrame): void {
  for (const same of setsBy(files, ({ name }) => name.replace(/\.\w+$/, ""))) {
    const { name, ref } = same[0]!;
    const where = [cameraClause(frame), `group = ${literal(frame.target)}`];
    if (ref.dataId.get("physical_filter") !== undefined) where.push(`physical_filter = ${literal(frame.filter)}`);
    const types = same.map((file) => file.ref.datasetType.name);
    steps.announce(
      ...["butler", "retrieve-artifacts", steps.repo, folder, "-d", types.join(",")],
      ...["--collections", STACKS, "--find-first", "--clobber", "--where", where.join(" AND ")],
      ...["--template", name.replace(/\.\w+$/, "").replace(/[{}]/g, "$&$&")],
    );
  }
}

/**
 * Writes the stacks and pictures, and removes those of earlier exports that are outdated.
 * @throws CorruptDatasetError if one is damaged in the repository. The folder then stays as it was.
 */
export async function exportStacks(steps: Steps, stacks: readonly NamedStack[], folder: string): Promise<void> {
  const butler = await steps.butler();
  using out = new ExportFolder(folder, "stacks");
  if (out.isUnlisted) await adoptRetrieved(butler, out);
  for (const { files, frames } of stacks) {
    announce(steps, folder, files, frames[0]!);
    for (const { name, ref } of files)
      if (!(await out.keep(name, ref.id))) await out.write(name, await butler.getBytes(ref), ref.id);
  }
  for (const line of describeChanges(folder, await out.finish({ prune: true }))) steps.say(line);
}
