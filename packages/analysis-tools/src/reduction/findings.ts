// What the report of a night says. It is made from the same results as the terminal's summary, and not from the quanta
// that have just run, so the two agree however much was reused.

import { type Butler, timeToDate } from "@skybutler/daf-butler";
import { counted, groupBy } from "@skybutler/daf-butler/internal";
import type { Finding, FindingPicture } from "@skybutler/pipe-base";
import type { CalibrationSteps } from "../calibration/calibrate.ts";
import { isUndated } from "../frames/nights.ts";
import type { LeftOutFile } from "../ingest/files.ts";
import { RAW_RUN } from "../ingest/notes.ts";
import type { IngestedRaws } from "../ingest/raws.ts";
import { rawsIn } from "../ingest/stored-frames.ts";
import { leftOutFindings, type RejectedFrame, stackFinding } from "../stacking/findings.ts";
import { exposureOf } from "../tasks/shared.ts";
import { describeReduction } from "./describe.ts";
import type { NamedStack } from "./export.ts";
import type { RawFrame } from "./plan.ts";

/** What a reduction made and left out. */
interface Results {
  readonly stacks: readonly NamedStack[];
  readonly leftOut: readonly LeftOutFile[];
  readonly ingested: Pick<IngestedRaws, "departed">;
}

/** What tells one stack from another. */
type StackId = Pick<RawFrame, "instrument" | "detector" | "target" | "filter">;

/** A science frame that was left out, on one of its chips. */
type RejectedChip = RejectedFrame & StackId & { readonly file: LeftOutFile };

const stackKey = ({ instrument, detector, target, filter }: StackId): string =>
  JSON.stringify([instrument, detector, target, filter]);

/** The registry knows which stack a frame was meant for. */
async function rejectedChips(butler: Butler, leftOut: readonly LeftOutFile[]): Promise<RejectedChip[]> {
  const frames = leftOut.filter(({ exposure }) => exposure !== undefined);
  const raws = frames.length > 0 ? await rawsIn(butler, RAW_RUN) : [];
  const byExposure = groupBy(raws, ({ dataId }) => Number(dataId.get("exposure")));
  return frames.flatMap((file) =>
    (byExposure.get(file.exposure!) ?? [])
      .filter(({ dataId }) => dataId.record("exposure")?.observation_type === "science")
      .map(({ dataId }) => ({
        ...exposureOf({ dataId }),
        ...{ file, name: file.file, cause: file.cause, ignored: file.ignored },
        instrument: String(dataId.get("instrument")),
        detector: Number(dataId.get("detector")),
        target: String(dataId.get("group")),
        filter: String(dataId.get("physical_filter")),
      })),
  );
}

/** Whether a frame went without each calibration. Darks that hold the bias make up for bias frames. */
const SKIPPED: Readonly<Record<string, (steps: CalibrationSteps) => boolean>> = {
  bias: ({ bias, dark }) => !bias && !dark?.holdsBias,
  dark: ({ dark }) => !dark,
  flat: ({ flat }) => !flat,
};

/** Many cameras need no darks, and an overscan stands in for a bias. Only other lacks spoil the picture. */
function isSpoilt(steps: CalibrationSteps): boolean {
  const isUnfit = Object.keys(steps.unfit ?? {}).some((kind) => SKIPPED[kind]!(steps));
  return isUnfit || !steps.flat || steps.flat.holdsBias === true || (SKIPPED.bias!(steps) && !steps.overscan);
}

function findingOf(stack: NamedStack, rejected: readonly RejectedChip[]): Finding {
  const { frames, alignment, files, picture } = stack;
  const first = frames[0]!;
  const known = frames.map(({ exposure, name, seconds, night, start }) => ({
    ...{ exposure, name, seconds },
    start: isUndated(night) ? undefined : timeToDate(start).getTime(),
  }));
  const { verdict, metrics = [], tables = [], ...finding } = stackFinding(first, alignment, known, rejected);
  const skipped = Object.entries(SKIPPED).flatMap(([kind, isSkipped]) => {
    const count = frames.filter(({ steps }) => isSkipped(steps)).length;
    return count === 0 ? [] : count === frames.length ? kind : `${kind} (${counted(count, "frame")})`;
  });
  const steps = describeReduction(stack)
    .slice(1)
    .map((line) => /^\s*(\S*)\s*(.*)$/s.exec(line)!.slice(1));
  const caption = files.find(({ ref }) => ref.id === picture.id)?.name;
  return {
    ...finding,
    verdict: {
      level: verdict.level === "good" && frames.some(({ steps }) => isSpoilt(steps)) ? "warning" : verdict.level,
      text: verdict.text + (skipped.length > 0 ? ` Skipped: ${skipped.join(", ")}.` : ""),
    },
    metrics: [...metrics, { name: "Camera", value: `${first.instrument} ${first.format}` }],
    pictures: [{ dataset: picture.id, caption }],
    tables: [
      ...tables,
      { title: "Masters and steps", columns: ["Step", "What was done"], rows: steps, isProminent: true },
    ],
  };
}

/** The colour picture of each target that has one, by the last of the target's stacks, which has it among its files. */
function colorPictureOf({ files, colorPicture }: NamedStack): FindingPicture | undefined {
  const file = files.find(({ ref }) => ref.id === colorPicture?.id);
  return file && { dataset: file.ref.id, caption: file.name };
}

/** A finding for each stack and colour picture, for each stack that could not be made, and for the other files. */
export async function nightFindings(butler: Butler, { stacks, leftOut, ingested }: Results): Promise<Finding[]> {
  const rejected = groupBy(await rejectedChips(butler, leftOut), stackKey);
  const told = new Set<LeftOutFile>();
  const take = (key: string, used: readonly { readonly exposure: number }[] = []): RejectedChip[] => {
    // A frame may be lost to the stack of one chip, and be in that of another.
    const chips = (rejected.get(key) ?? []).filter((chip) => !used.some(({ exposure }) => exposure === chip.exposure));
    rejected.delete(key);
    for (const { file } of chips) told.add(file);
    return chips;
  };
  const findings: Finding[] = [];
  for (const [target, own] of groupBy(stacks, ({ frames }) => frames[0]!.target)) {
    const pictures = own.flatMap((stack) => colorPictureOf(stack) ?? []);
    if (pictures.length > 0) findings.push({ title: `${target} in colour`, pictures });
    for (const stack of own) findings.push(findingOf(stack, take(stackKey(stack.frames[0]!), stack.frames)));
  }
  for (const [key, [first]] of rejected)
    findings.push(stackFinding(first!, { sky: 0, frames: [], leftOut: [] }, [], take(key)));
  findings.push(...leftOutFindings(leftOut.filter((file) => !told.has(file))));
  const { departed } = ingested;
  if (departed.length > 0)
    findings.push({
      title: "Frames that have left the folder",
      verdict: { level: "good", text: `Still in the repository, and used: ${counted(departed.length, "frame")}.` },
      tables: [{ title: "No longer in the folder", columns: ["File"], rows: departed.map(({ file }) => [file]) }],
    });
  return findings;
}
