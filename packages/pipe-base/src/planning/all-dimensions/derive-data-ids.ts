import type { DimensionElement, DimensionGroup, DimensionRecordStore } from "@skybutler/daf-butler";
import { groupBy, pixelizationOf } from "@skybutler/daf-butler/internal";
import type { DataIdTable } from "../../graphs/store/data-id-pool.ts";
import { QuantumGraphBuilderError } from "../context/errors.ts";

/** Fills a table with the rows of another that has all its dimensions. */
export function project(source: DataIdTable, target: DataIdTable): void {
  const add = source.projector(target);
  for (let row = 0; row < source.size; row++) add(row);
}

/** Fills the tables of groups within `source`, each from the smallest table so far that can serve it. */
export function projectAll(source: DataIdTable, groups: Iterable<DimensionGroup>): void {
  const filled = [source];
  for (const group of [...groups].sort((a, b) => b.size - a.size)) {
    const able = filled.filter((table) => group.isSubsetOf(table.dimensions));
    const target = source.pool.table(group);
    project(
      able.reduce((best, table) => (table.size < best.size ? table : best)),
      target,
    );
    filled.push(target);
  }
}

/** The one sky pixel dimension that `target` adds to a group with a region, if that is all it adds. */
function addedSkyPix(source: DimensionGroup, target: DimensionGroup): DimensionElement | undefined {
  if (source.spatial.length !== 1 || !source.isSubsetOf(target) || target.size !== source.size + 1) return undefined;
  const element = target.universe.element(target.names.find((name) => !source.has(name))!);
  return element.skypix && element;
}

function addOverlaps(source: DataIdTable, target: DataIdTable, records: DimensionRecordStore): void {
  const pixels = addedSkyPix(source.dimensions, target.dimensions)!;
  const pixelization = pixelizationOf(pixels);
  const from = records.universe.element(source.dimensions.spatial[0]!);
  for (let row = 0; row < source.size; row++) {
    const dataId = source.dataId(row).withRecords(records);
    let ranges: Iterable<readonly [number, number]>;
    if (from.skypix?.system === pixels.skypix!.system) {
      // Within one system pixels nest exactly, whereas an envelope would take in the neighbours.
      const [index, factor] = [Number(dataId.get(from.name)), 4 ** (pixels.skypix!.level - from.skypix.level)];
      ranges = [[Math.floor(index * factor), Math.ceil((index + 1) * factor)]];
    } else ranges = dataId.region ? pixelization.envelope(dataId.region) : [];
    for (const [begin, end] of ranges) {
      for (let index = begin; index < end; index++) target.add(target.names.map((name) => dataId.get(name) ?? index));
    }
  }
}

function addJoin(left: DataIdTable, right: DataIdTable, target: DataIdTable): void {
  const common = left.dimensions.intersection(right.dimensions);
  const matches = groupBy(new Array(right.size).keys(), (row) => right.dataId(row).subset(common).key);
  for (let row = 0; row < left.size; row++) {
    const mine = left.dataId(row);
    for (const match of matches.get(mine.subset(common).key) ?? []) {
      const theirs = right.dataId(match);
      target.add(target.names.map((name) => mine.get(name) ?? theirs.get(name)!));
    }
  }
}

/**
 * Fills the tables of groups with sky pixels that the registry cannot relate to anything. They come from the
 * regions of data IDs already known, then from those by projection, and last by joining two known groups.
 */
export function deriveSkyPixGroups(
  queried: DataIdTable,
  known: Set<DimensionGroup>,
  wanted: Set<DimensionGroup>,
  records: DimensionRecordStore,
): void {
  const table = (group: DimensionGroup): DataIdTable => queried.pool.table(group);
  const derived: DimensionGroup[] = [];
  const done = (group: DimensionGroup): void => {
    wanted.delete(group);
    known.add(group);
  };
  const extend = (source: DimensionGroup, target: DimensionGroup): void => {
    addOverlaps(table(source), table(target), records);
    derived.push(target);
    done(target);
  };
  for (const group of wanted) {
    const source = group.intersection(queried.dimensions);
    if (addedSkyPix(source, group)) extend(source, group);
  }
  while (wanted.size > 0) {
    for (const group of wanted) {
      const sources = derived.filter((source) => group.isSubsetOf(source));
      for (const source of sources) project(table(source), table(group));
      if (sources.length > 0) done(group);
    }
    const pairs = [...known].flatMap((source) => [...wanted].map((group) => [source, group] as const));
    const next = pairs.find(([source, group]) => addedSkyPix(source, group));
    if (!next) break;
    extend(...next);
  }
  for (const group of [...wanted].sort((a, b) => a.size - b.size)) {
    const parts = [...known].filter((part) => part.isSubsetOf(group));
    const [best] = parts
      .flatMap((left) => parts.filter((right) => left.union(right) === group).map((right) => [left, right] as const))
      .sort(([a, b], [c, d]) => c.intersection(d).size - a.intersection(b).size);
    if (!best) {
      throw new QuantumGraphBuilderError(
        `Nothing says which data IDs of ${group} to process: no input or region leads to its sky pixels. ` +
          "List them in a data ID table, or constrain the query by an input that has them.",
      );
    }
    addJoin(table(best[0]), table(best[1]), table(group));
    done(group);
  }
}
