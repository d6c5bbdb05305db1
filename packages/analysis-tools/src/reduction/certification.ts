// Gives each science frame the masters that were chosen for it, through validity ranges in CALIBRATION collections.
import { formatTime, Timespan } from "@skybutler/daf-butler";
import { flag, type Steps } from "../workflow/steps.ts";
import { chooseMaster, type Master } from "./choose.ts";
import { cameraOf, MASTER_TYPES, type MasterType, type RawFrame, setsBy } from "./plan.ts";
import { anyOf, cameraClause, literal } from "./queries.ts";

/** Frames of one camera, and for flats of one filter, that follow each other and get the same master or none. */
interface Period {
  readonly type: MasterType;
  readonly master: Master | undefined;
  readonly first: RawFrame;
  end: bigint;
}

/**
 * Science frames whose times tell which masters they get. Most reductions have one batch. Another is needed for frames
 * that need other masters at the same moment: those of a second telescope, or those without a time.
 */
export interface Batch {
  readonly frames: RawFrame[];
  /** In order of time, by the data ID of the master. */
  readonly periods: Map<string, Period[]>;
}

interface Range {
  readonly master: Master;
  readonly span: Timespan;
}

const SECOND = 1_000_000_000n;

/** `science` is in order of time. */
export function batchesOf(science: readonly RawFrame[], masters: readonly Master[]): Batch[] {
  const batches: Batch[] = [];
  for (const frame of science) {
    const choices = MASTER_TYPES.map((type) => ({
      type,
      key: `${type} ${cameraOf(frame)} ${type === "flat" ? frame.filter : ""}`,
      master: chooseMaster(masters, type, frame),
    }));
    const hasRoom = ({ periods }: Batch): boolean =>
      choices.every(({ key, master }) => {
        const last = periods.get(key)?.at(-1);
        return !last || last.master === master || last.end <= frame.start;
      });
    const batch: Batch = batches.find(hasRoom) ?? { frames: [], periods: new Map() };
    if (batch.frames.push(frame) === 1) batches.push(batch);
    for (const { type, key, master } of choices) {
      const own = batch.periods.get(key) ?? [];
      const last = own.at(-1);
      if (!last || last.master !== master) own.push({ type, master, first: frame, end: frame.end });
      else if (frame.end > last.end) last.end = frame.end;
      batch.periods.set(key, own);
    }
  }
  return batches;
}

/** Where one master hands over to the next: at the start of a night if it can, and else just before a frame. */
function boundaryBetween({ end }: Period, { first }: Period): bigint {
  return [first.nightStart, first.start - (first.start % SECOND)].find((time) => time >= end) ?? first.start;
}

function rangesOf({ periods }: Batch, type: MasterType): Range[] {
  return [...periods.values()]
    .filter(([first]) => first!.type === type)
    .flatMap((series) => {
      const edges = [null, ...series.slice(1).map((later, n) => boundaryBetween(series[n]!, later)), null];
      return series.flatMap(({ master }, n) =>
        master ? { master, span: new Timespan(edges[n]!, edges[n + 1]!) } : [],
      );
    });
}

function announce(steps: Steps, collection: string, ranges: readonly Range[], masters: readonly Master[]): void {
  const { master, span } = ranges[0]!;
  const date = (time: bigint | null): string | undefined =>
    time === null ? undefined : formatTime(time, { precision: time % SECOND === 0n ? 0 : 9 });
  const clauses = ranges.map(({ master: { type, typical } }) =>
    type === "flat"
      ? `${cameraClause(typical)} AND physical_filter = ${literal(typical.filter)}`
      : cameraClause(typical),
  );
  const isWhole = masters.filter((other) => other.collection === master.collection).length === ranges.length;
  steps.announce(
    ...["butler", "certify-calibrations", steps.repo, master.collection, collection, master.type],
    ...["--search-all-inputs", ...flag("--begin-date", date(span.begin)), ...flag("--end-date", date(span.end))],
    ...flag("--where", isWhole ? undefined : anyOf(clauses)),
  );
}

/** Certifies the masters of the batch with this number, where that is not so already, and gives the collections. */
export async function certify(
  steps: Steps,
  batch: Batch,
  number: number,
  masters: readonly Master[],
): Promise<string[]> {
  const { registry } = await steps.butler();
  const collections: string[] = [];
  for (const type of MASTER_TYPES) {
    const wanted = rangesOf(batch, type);
    if (wanted.length === 0) continue;
    const collection = `calib/${type}${number > 1 ? `-${number}` : ""}`;
    collections.push(collection);
    const held = (await registry.findCollection(collection))
      ? await registry.queryDatasetAssociations(type, [collection])
      : [];
    const isSame = (one: (typeof held)[number], { master, span }: Range): boolean =>
      one.ref.id === master.ref.id && span.equals(one.timespan!);
    const isOutdated = held.some((one) => !wanted.some((range) => isSame(one, range)));
    if (isOutdated) await steps.removeCollection(collection);
    const missing = wanted.filter((range) => isOutdated || !held.some((one) => isSame(one, range)));
    for (const ranges of setsBy(missing, ({ master, span }) => [master.collection, span.toString()])) {
      announce(steps, collection, ranges, masters);
      const refs = ranges.map(({ master }) => master.ref);
      await registry.transaction(async () => {
        await registry.registerCollection(collection, "CALIBRATION");
        await registry.certify(collection, refs, ranges[0]!.span);
      });
    }
  }
  return collections;
}
