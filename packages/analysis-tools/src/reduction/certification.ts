import { type Butler, type DatasetRef, formatTime, Timespan } from "@skybutler/daf-butler";
import { newest } from "./found.ts";
import { anyOf, cameraClause, literal, type MasterType, type RawFrame, type ReductionPlan, setsBy } from "./plan.ts";

/** What it takes to give every frame the nearest night's master of one type. */
export interface Certification {
  /** The CALIBRATION collection. It is undefined if there is no master to put in it. */
  readonly collection: string | undefined;
  /** The collection to remove first, as a new night or a new master has made its ranges wrong. */
  readonly outdated: string | undefined;
  /** The dates are TAI, and open where absent. */
  readonly steps: readonly {
    readonly source: string;
    readonly where?: string;
    readonly begin?: string;
    readonly end?: string;
  }[];
}

interface Made {
  readonly ref: DatasetRef;
  /** The chain of its night, and how many masters that holds. */
  readonly source: string;
  readonly siblings: number;
  readonly frame: RawFrame;
  readonly night: Timespan;
}

const DAY = 86_400_000_000_000n;

/** Where one master hands over to the next: between two nights, as near as can be to halfway between their frames. */
function handover(earlier: Made, later: Made, nights: readonly Timespan[]): bigint {
  const halfway = (earlier.frame.start + later.frame.start) / 2n;
  const [least, most] = [earlier.night.end!, later.night.begin!];
  const time = halfway < least ? least : halfway > most ? most : halfway;
  const night = nights.find((span) => span.contains(time));
  // A night with frames is never split. In one without, any whole second will do.
  if (night) return time - night.begin! < DAY / 2n ? night.begin! : night.end!;
  return time - (time % 1_000_000_000n);
}

/** Compares the validity ranges that the masters of a type should have with those that they have. It only reads. */
export async function planCertification(butler: Butler, plan: ReductionPlan, type: MasterType): Promise<Certification> {
  const nights = await butler.query().dimensionRecords("day_obs").toArray();
  const nightsOf = (instrument: string): typeof nights =>
    nights.filter((night) => night.instrument === instrument && night.timespan);
  const made: Made[] = [];
  for (const { collection, sets } of plan.masters.filter((run) => run.type === type)) {
    const masters = await newest(butler, type, collection);
    for (const set of sets) {
      const frame = set[set.length >> 1]!;
      const ref = masters.of(frame);
      if (ref)
        made.push({
          ref,
          source: collection,
          siblings: masters.size,
          frame,
          night: nightsOf(frame.instrument).find(({ id }) => id === frame.night)!.timespan as Timespan,
        });
    }
  }
  const wanted = setsBy(made, ({ frame }) => [frame.instrument, frame.detector, frame.filter]).flatMap((series) => {
    const spans = nightsOf(series[0]!.frame.instrument).map(({ timespan }) => timespan as Timespan);
    const edges = [null, ...series.slice(1).map((later, i) => handover(series[i]!, later, spans)), null];
    return series.map((master, i) => ({ ...master, span: new Timespan(edges[i]!, edges[i + 1]!) }));
  });

  const collection = `calib/${type}`;
  const exists = (await butler.registry.findCollection(collection)) !== undefined;
  const held = exists ? await butler.registry.queryDatasetAssociations(type, [collection]) : [];
  const same = (one: (typeof held)[number], other: (typeof wanted)[number]): boolean =>
    one.ref.id === other.ref.id && other.span.equals(one.timespan!);
  const outdated = held.some((one) => !wanted.some((other) => same(one, other)));
  const missing = wanted.filter((other) => outdated || !held.some((one) => same(one, other)));
  const date = (time: bigint | null): string | undefined =>
    time === null ? undefined : formatTime(time, { precision: 0 });
  const steps = [];
  for (const batch of setsBy(missing, ({ source, span }) => [source, span.toString()])) {
    const { source, siblings, span } = batch[0]!;
    const whole = siblings === batch.length;
    const clauses = batch.map(
      ({ frame }) => cameraClause(frame) + (type === "flat" ? ` AND physical_filter = ${literal(frame.filter)}` : ""),
    );
    steps.push({
      source,
      where: whole ? undefined : anyOf(clauses),
      begin: date(span.begin),
      end: date(span.end),
    });
  }
  return { collection: wanted.length > 0 ? collection : undefined, outdated: outdated ? collection : undefined, steps };
}
