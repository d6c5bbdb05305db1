import {
  type Butler,
  type DataCoordinate,
  type DatasetAssociation,
  type DatasetType,
  formatTime,
  type Timespan,
} from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import { formatCount } from "../../../shared/format.ts";
import type { Lane, TimedExposure, ValidCalibrations, Validity, ValidityRange } from "../protocol.ts";
import { compareValues, formatTimespan } from "./cells.ts";

const milliseconds = (time: bigint): number => Number(time / 1_000_000n);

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
    text: formatTimespan(timespan!),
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
    histories.values(),
    (history) => history[0]!.collection + history.map(({ timespan }) => ` ${timespan!.nsec}`),
  );
  return Array.from(alike.values(), (group) => ({
    type: group[0]![0]!.ref.datasetType.name,
    collection: group[0]![0]!.collection,
    label: labelOf(group.map((history) => history[0]!.ref.dataId)),
    ranges: group[0]!.map((_, at) => rangeOf(group.map((history) => history[at]!))),
  }));
}

async function timedExposures(butler: Butler): Promise<TimedExposure[]> {
  for (const [element, nameField] of Object.entries({ exposure: "obs_id", visit: "name" })) {
    if (!butler.dimensions.has(element)) continue;
    const [timespan, name] = [`${element}.timespan`, `${element}.${nameField}`];
    const rows = await butler.query().acrossGovernors().general([element], [timespan, name]).toArray();
    const exposures = rows.flatMap(({ values }) => {
      const { begin, isEmpty } = (values[timespan] as Timespan | null) ?? {};
      const names = {
        instrument: String(values.instrument),
        id: String(values[element]),
        name: String(values[name]).replace(/~\w+$/, ""),
      };
      return begin && !isEmpty ? { element, ...names, time: milliseconds(begin) } : [];
    });
    if (exposures.length > 0) return exposures.sort((a, b) => a.time - b.time);
  }
  return [];
}

/** The CALIBRATION collections in one collection or chain, or in all, and the dataset types that they hold. */
async function calibrationsIn(
  { registry }: Butler,
  collection: string | undefined,
): Promise<[string[], DatasetType[]]> {
  const found = await (collection === undefined
    ? registry.queryCollections()
    : registry.flattenCollections(collection));
  const names = found.flatMap(({ name, type }) => (type === "CALIBRATION" ? name : []));
  return [names, names.length > 0 ? (await registry.queryDatasetTypes()).filter((type) => type.isCalibration) : []];
}

/** The calibrations that a pipeline would find for an exposure: those of its filter whose ranges overlap it. */
export async function calibrationsOf(
  butler: Butler,
  { element, instrument, id }: TimedExposure,
  collection: string | undefined,
): Promise<ValidCalibrations[]> {
  const [collections, types] = await calibrationsIn(butler, collection);
  const where = `instrument = '${instrument.replaceAll("'", "''")}' AND ${element} = ${id}`;
  const find = async (type: DatasetType): Promise<ValidCalibrations> => {
    const refs = await butler.query().datasets(type, collections, { findFirst: false }).where(where).toArray();
    const byRun = groupBy(new Map(refs.map((ref) => [ref.id, ref])).values(), ({ run }) => run);
    const runs = Array.from(byRun, ([run, own]) => ({
      run,
      count: own.length,
      dataset: own.length === 1 ? own[0]!.id : undefined,
    }));
    return { type: type.name, collections, where, runs };
  };
  return Promise.all(types.toSorted((a, b) => compareValues(a.name, b.name)).map(find));
}

/** When each calibration is valid, in one collection or chain, or in all. */
export async function validity(butler: Butler, collection: string | undefined): Promise<Validity> {
  const { registry } = butler;
  const [names, types] = await calibrationsIn(butler, collection);
  const lanes: Lane[][] = [];
  for (const type of types) {
    const associations = await registry.queryDatasetAssociations(type, names);
    lanes.push(lanesOf(associations.filter(({ timespan }) => timespan && !timespan.isEmpty)));
  }
  return {
    lanes: lanes.flat().sort((a, b) => compareValues(a.collection, b.collection) || compareValues(a.type, b.type)),
    exposures: await timedExposures(butler),
  };
}
