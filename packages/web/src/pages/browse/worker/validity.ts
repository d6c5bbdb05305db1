import { type Butler, type DataCoordinate, type DatasetAssociation, formatTime } from "@skybutler/daf-butler";
import { formatCount } from "../../../shared/format.ts";
import type { Lane, Validity, ValidityRange } from "../protocol.ts";
import { compareValues, spellTimespan } from "./cells.ts";

const milliseconds = (time: bigint): number => Number(time / 1_000_000n);

function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

/** Such as `HSC · 104 detectors · HSC-R`. */
function labelOf(dataIds: readonly DataCoordinate[]): string {
  const parts = dataIds[0]!.dimensions.required.map((name) => {
    const values = [...new Set(dataIds.map((dataId) => dataId.get(name)))].sort(compareValues);
    const isText = typeof values[0] === "string";
    if (values.length <= 3) return `${isText ? "" : `${name} `}${values.join(", ")}`;
    return formatCount(values.length, name);
  });
  return parts.join(" · ");
}

/** One range of a lane, from that of each of its data IDs. */
function rangeOf(alike: readonly DatasetAssociation[]): ValidityRange {
  const { timespan, ref } = alike[0]!;
  const { begin, end } = timespan!;
  const edge = (name: string, time: bigint | null): string[] =>
    time === null
      ? []
      : [
          `${ref.datasetType.name}.timespan.${name} = T'${formatTime(time, { precision: 9 }).replace(/\.0+$/, "")}/tai'`,
        ];
  return {
    begin: begin === null ? Number.NEGATIVE_INFINITY : milliseconds(begin),
    end: end === null ? Number.POSITIVE_INFINITY : milliseconds(end),
    text: spellTimespan(timespan!),
    where: [...edge("begin", begin), ...edge("end", end)].join(" AND "),
    runs: [...new Set(alike.map((each) => each.ref.run))],
    dataset: alike.length === 1 ? ref.id : undefined,
  };
}

function lanesOf(associations: DatasetAssociation[]): Lane[] {
  associations.sort(
    (a, b) => a.ref.dataId.compare(b.ref.dataId) || compareValues(a.timespan!.nsec[0], b.timespan!.nsec[0]),
  );
  const histories = groupBy(associations, ({ collection, ref }) => `${collection}\0${ref.dataId.key}`);
  // A camera's detectors are usually certified together. They share a lane, so that a detector that differs stands out.
  const alike = groupBy(
    histories,
    (history) => history[0]!.collection + history.map(({ timespan }) => ` ${timespan!.nsec}`),
  );
  return alike.map((group) => ({
    type: group[0]![0]!.ref.datasetType.name,
    collection: group[0]![0]!.collection,
    label: labelOf(group.map((history) => history[0]!.ref.dataId)),
    ranges: group[0]!.map((_, at) => rangeOf(group.map((history) => history[at]!))),
  }));
}

async function exposureTimes(butler: Butler): Promise<Float64Array> {
  for (const name of ["exposure", "visit"].filter((each) => butler.dimensions.has(each))) {
    const records = await butler
      .query()
      .dimensionRecords(name as "exposure")
      .toArray();
    const times = records.flatMap(({ timespan }) =>
      timespan?.begin && !timespan.isEmpty ? milliseconds(timespan.begin) : [],
    );
    if (times.length > 0) return Float64Array.from(times).sort();
  }
  return new Float64Array();
}

/** When each calibration is valid, in one collection or chain, or in all. */
export async function validity(butler: Butler, collection: string | undefined): Promise<Validity> {
  const { registry } = butler;
  const found = await (collection === undefined
    ? registry.queryCollections()
    : registry.flattenCollections(collection));
  const names = found.flatMap(({ name, type }) => (type === "CALIBRATION" ? name : []));
  const types = names.length > 0 ? (await registry.queryDatasetTypes()).filter((type) => type.isCalibration) : [];
  const lanes: Lane[][] = [];
  for (const type of types) {
    const associations = await registry.queryDatasetAssociations(type, names);
    lanes.push(lanesOf(associations.filter(({ timespan }) => timespan && !timespan.isEmpty)));
  }
  return {
    lanes: lanes.flat().sort((a, b) => compareValues(a.collection, b.collection) || compareValues(a.type, b.type)),
    exposures: await exposureTimes(butler),
  };
}
