import {
  type Butler,
  type DataCoordinate,
  type DataIdMapping,
  type DimensionRecord,
  type Region,
  type Vector3,
  vectorFromDegrees,
} from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { Footprints } from "../protocol.ts";
import { compareValues } from "./cells.ts";
import { observationsOf } from "./observations.ts";
import { outlinesOf } from "./outlines.ts";
import { heldTable } from "./tables.ts";

/** Orders filters by wavelength, as far as their names show it. */
const BANDS = "ubgvrizyjhk";

interface Outline {
  readonly corners: readonly Vector3[];
  readonly rows: readonly number[];
  readonly group: string;
  readonly source: string;
}

type Place = readonly [row: number, dataId: DataIdMapping];

/** The records of an element that some rows need, each with those rows. */
async function recordsFor(
  butler: Butler,
  name: string,
  places: readonly Place[],
): Promise<[number[], DimensionRecord][]> {
  const { required, fields } = butler.dimensions.element(name);
  const sharing = groupBy(places, ([, dataId]) => required.map((dimension) => dataId[dimension]).join("\0"));
  const dataIds = Array.from(sharing.values(), ([place]) =>
    Object.fromEntries(required.map((key) => [key, place![1][key]!])),
  );
  const keyOf = (record: DimensionRecord): string => required.map((_, at) => record[fields[at]!.name]).join("\0");
  return (await butler.registry.fetchDimensionRecords(name, dataIds)).map((record) => [
    sharing.get(keyOf(record))!.map(([row]) => row),
    record,
  ]);
}

/** An exposure has no region of its own, but the visit that it is part of does. */
async function withVisits(butler: Butler, places: readonly Place[]): Promise<Place[]> {
  if (!butler.dimensions.has("visit_definition")) return [];
  const exposures = new Map(
    places.map(([, { instrument, exposure }]) => [
      `${instrument} ${exposure}`,
      { instrument: instrument!, exposure: exposure! },
    ]),
  );
  const definitions = await butler
    .query()
    .joinDataCoordinates(exposures.values())
    .dimensionRecords("visit_definition")
    .toArray();
  const visits = new Map(
    definitions.map(({ instrument, exposure, visit }) => [`${instrument} ${exposure}`, visit as number]),
  );
  return places.flatMap(([row, dataId]): Place[] => {
    const visit = visits.get(`${dataId.instrument} ${dataId.exposure}`);
    return visit === undefined ? [] : [[row, { ...dataId, visit }]];
  });
}

/** Each row's band, which is what astronomers expect the colours to mean. */
async function bandsOf(
  butler: Butler,
  dataIds: readonly DataCoordinate[],
): Promise<(row: number) => string | undefined> {
  if (dataIds[0]!.has("band") || !dataIds[0]!.dimensions.has("band"))
    return (row) => dataIds[row]!.get("band")?.toString();
  const filters = await butler.query().dimensionRecords("physical_filter").toArray();
  const bands = new Map(filters.map(({ instrument, name, band }) => [`${instrument} ${name}`, band]));
  const observations = await observationsOf(butler, dataIds);
  return (row) => bands.get(`${observations[row]?.instrument} ${observations[row]?.physical_filter}`);
}

async function findOutlines(butler: Butler, dataIds: readonly DataCoordinate[]): Promise<Outline[]> {
  const { dimensions } = dataIds[0]!;
  const places = dataIds.map((dataId, row): Place => [row, dataId.required]);
  const bandOf = await bandsOf(butler, dataIds);
  const outlines: Outline[] = [];
  const addRegions = async (source: string, some: readonly Place[]): Promise<void> => {
    const hasBand = butler.dimensions.conform([source]).has("band") || dimensions.spatial.length === 1;
    for (const [sharing, { region }] of await recordsFor(butler, source, some)) {
      const shapes = region ? outlinesOf(region as Region) : [];
      // The bands of a patch share its region, and each must stay on the map when the others are hidden.
      for (const [group, rows] of groupBy(sharing, (row) => (hasBand && bandOf(row)) || source))
        for (const corners of shapes) outlines.push({ corners, rows, group, source });
    }
  };
  for (const source of dimensions.spatial) await addRegions(source, places);
  if (!dimensions.has("exposure") || dimensions.has("visit")) return outlines;
  const visited = await withVisits(butler, places);
  if (visited.length > 0)
    await addRegions(
      butler.dimensions.conform([...dimensions, "visit"]).spatial.find((name) => name.startsWith("visit"))!,
      visited,
    );
  const inVisits = new Set(visited.map(([row]) => row));
  const rest = places.filter(([row]) => !inVisits.has(row));
  for (const [rows, { tracking_ra: ra, tracking_dec: dec }] of await recordsFor(butler, "exposure", rest)) {
    if (typeof ra === "number" && typeof dec === "number" && Math.abs(dec) <= 90)
      outlines.push({
        corners: [vectorFromDegrees(ra, dec)],
        rows,
        group: bandOf(rows[0]!) ?? "exposure",
        source: "exposure pointing",
      });
  }
  return outlines;
}

/** Where the rows of a search are on the sky. A region that many rows share is given once for each band. */
export async function footprints(butler: Butler, handle: number): Promise<Footprints> {
  const dataIds = heldTable(handle).dataIds?.() ?? [];
  const outlines = dataIds.length > 0 ? await findOutlines(butler, dataIds) : [];
  const rank = (name: string): number =>
    (name.length === 1 && BANDS.indexOf(name.toLowerCase()) + 1) || BANDS.length + 1;
  const legend = [...new Set(outlines.map(({ group }) => group))].sort(
    (a, b) => rank(a) - rank(b) || compareValues(a, b),
  );
  const starts = new Uint32Array(outlines.length + 1);
  const rowStarts = starts.slice();
  for (const [at, { corners, rows }] of outlines.entries()) {
    starts[at + 1] = starts[at]! + corners.length;
    rowStarts[at + 1] = rowStarts[at]! + rows.length;
  }
  const rows = Uint32Array.from(outlines.flatMap((outline) => outline.rows));
  const corners = new Float32Array(3 * starts.at(-1)!);
  let offset = 0;
  for (const outline of outlines)
    for (const corner of outline.corners) for (const value of corner) corners[offset++] = value;
  return {
    corners,
    starts,
    groups: Uint16Array.from(outlines, ({ group }) => legend.indexOf(group)),
    rows,
    rowStarts,
    unplaced: dataIds.length - new Set(rows).size,
    legend,
    sources: [...new Set(outlines.map(({ source }) => source))],
  };
}
