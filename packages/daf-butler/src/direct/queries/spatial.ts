import { RangeSet, type Region } from "../../geometry/index.ts";
import type { DimensionElement } from "../../model/dimensions/element.ts";
import { pixelizationOf } from "../../model/dimensions/skypix.ts";
import { InvalidQueryError } from "../../query/errors.ts";
import {
  type Condition,
  datasetTypesOf,
  elementsOf,
  fieldColumn,
  keyColumn,
  type Predicate,
  type Term,
} from "../../query/terms.ts";
import { overlapTable } from "../registry/dimension-schema.ts";
import type { RegistryTables } from "../registry/tables.ts";
import type { Row } from "../sql/driver.ts";
import { identifier, identifiers, join, NOTHING, selectRows, sql } from "../sql/fragment.ts";
import { queryPacked } from "../sql/packed-rows.ts";
import { storedRegion } from "../sql/record-rows.ts";
import { countRows } from "../sql/tables.ts";
import { buildJoins } from "./joins.ts";
import { type Plan, planOf, type Upload } from "./plan.ts";
import { RegionIndex } from "./region-index.ts";

// SQL cannot test regions. Rather than filter every row of a query afterwards, which would undo LIMIT, DISTINCT and
// find-first, we work out which records overlap beforehand, and hand the answer to SQL as one more table.

/** Reading a region costs about this many times less than finding the sky pixels of one. */
const READS_PER_LOOKUP = 50;
const FEW = 2000;

/** The records of one element that the rest of a query leaves in play. */
interface Side {
  readonly element: DimensionElement;
  readonly plan: Plan;
}

interface Candidates {
  /** The dimensions of each key. */
  readonly names: readonly string[];
  readonly keys: Row[];
  readonly regions: Region[];
}

/** The part of a plan that bears on `element` without passing through another spatial family. */
function sideOf(plan: Plan, element: DimensionElement): Side {
  const { universe } = plan.dimensions;
  const own = universe.conform([element.name]);
  const fits = (name: string): boolean =>
    own.elements.includes(name) || (!!element.governor && universe.element(name).governor === element.governor);
  const searches = plan.searches.filter(
    ({ type }) => type.datasetType.dimensions.size > 0 && type.datasetType.dimensions.names.every(fits),
  );
  const isSearched = (datasetType: string): boolean => searches.some(({ name }) => name === datasetType);
  const conditions = plan.conditions.filter(
    ({ predicate }) => elementsOf(predicate).every(fits) && datasetTypesOf(predicate).every(isSearched),
  );
  const uploads = plan.uploads.filter(({ names }) => names.every(fits));
  return { element, plan: planOf(universe, own, { conditions, searches, uploads }) };
}

/** Each record's region, and then its key. */
async function readSide(tables: RegistryTables, { element, plan }: Side): Promise<Row[]> {
  const columns = [
    fieldColumn(element, "region"),
    ...element.required.map((name) => keyColumn(tables.universe.element(name))),
  ];
  const joins = await buildJoins(tables, plan, columns);
  const isDistinct = plan.dimensions === tables.universe.conform([element.name]) && plan.searches.length === 0;
  const names = ["region", ...element.required];
  const list = columns.flatMap(joins.locate).map((column, at) => sql`${column} AS ${identifier(names[at]!)}`);
  return queryPacked(tables.db, joins.select(sql`${isDistinct ? NOTHING : sql`DISTINCT`} ${join(list)}`), names);
}

/** Roughly how many records a side has, counting no further than `bound`. */
async function countUpTo(tables: RegistryTables, { element, plan }: Side, bound: number): Promise<number> {
  const joins = await buildJoins(tables, plan, [fieldColumn(element, "region")]);
  return countRows(tables.db, sql`${joins.select(sql`1`)} LIMIT ${bound}`);
}

/** Asks the element's own table first, which is quick to count and usually settles it. */
async function hasAtLeast(tables: RegistryTables, side: Side, bound: number): Promise<boolean> {
  const stored = await countRows(tables.db, sql`SELECT 1 FROM ${identifier(side.element.name)} LIMIT ${bound}`);
  return stored === bound && (await countUpTo(tables, side, bound)) === bound;
}

function touchingPixels({ universe }: RegistryTables, element: DimensionElement, regions: readonly Region[]): Upload {
  const grid = pixelizationOf(universe.commonSkyPix);
  const { system, level } = universe.commonSkyPix.skypix!;
  const pixels = new RangeSet(regions.flatMap((region) => [...grid.envelope(region)]));
  const select = sql`
    SELECT DISTINCT ${identifiers(element.required, "o")} FROM (${selectRows(["low", "high"], [...pixels])}) r
    CROSS JOIN ${identifier(overlapTable(element.name))} o
    WHERE skypix_system = ${system} AND skypix_level = ${level} AND skypix_index >= r.low AND skypix_index < r.high`;
  return { names: element.required, select };
}

/** Reads a side's regions. If they are many more than those in `near`, it reads only the ones that share a pixel with these. */
async function fetchSide(tables: RegistryTables, side: Side, near?: readonly Region[]): Promise<Candidates> {
  const bound = READS_PER_LOOKUP * ((near?.length ?? 0) + 1);
  // A join's test against a box is loose, so the pixels affect the answer, which must not depend on how many records there are.
  const isNarrowed = near && (near[0]?.kind === "box" || (await hasAtLeast(tables, side, bound)));
  const uploads = isNarrowed ? [...side.plan.uploads, touchingPixels(tables, side.element, near)] : side.plan.uploads;
  const rows = await readSide(tables, { ...side, plan: { ...side.plan, uploads } });
  const placed = rows.filter(([region]) => region !== null);
  return {
    names: side.element.required,
    regions: placed.map((row) => storedRegion(row[0] as string)),
    keys: placed.map((row) => row.slice(1)),
  };
}

async function recordsOverlapping(tables: RegistryTables, side: Side, region: Region): Promise<Upload> {
  const { names, keys, regions } = await fetchSide(tables, side, [region]);
  return {
    names,
    select: selectRows(
      names,
      // Python compares a box with a record's bounding box, and so also finds records that the box only comes near.
      keys.filter((_, position) => regions[position]!.overlaps(region)),
    ),
  };
}

async function overlappingPairs(tables: RegistryTables, a: Side, b: Side): Promise<Upload> {
  const [first, second] = (await countUpTo(tables, a, FEW)) <= (await countUpTo(tables, b, FEW)) ? [a, b] : [b, a];
  const known = await fetchSide(tables, first);
  const near = await fetchSide(tables, second, known.regions);
  // The smaller index stays in the processor's cache.
  const [few, many] = known.regions.length <= near.regions.length ? [known, near] : [near, known];
  const index = new RegionIndex(few.regions);
  const all = [...many.names, ...few.names];
  // Two families under one governor share that key, and pair only where it agrees.
  const firstOf = all.map((name) => all.indexOf(name));
  const names = [...new Set(all)];
  let rows: Row[] = [];
  many.regions.forEach((region, position) => {
    for (const other of index.overlapping(region)) rows.push([...many.keys[position]!, ...few.keys[other]!]);
  });
  if (names.length < all.length) {
    rows = rows
      .filter((row) => row.every((value, at) => value === row[firstOf[at]!]))
      .map((row) => row.filter((_, at) => firstOf[at] === at));
  }
  return { names, select: selectRows(names, rows) };
}

function pixelCondition(dimension: DimensionElement, region: Region, text: string): Condition {
  const term = keyColumn(dimension);
  const operands = Array.from(
    pixelizationOf(dimension).envelope(region),
    ([first, end]): Predicate => ({ kind: "range", term, first, last: end - 1, stride: 1 }),
  );
  return { predicate: { kind: "or", operands }, text };
}

const elementOf = (term: Term): DimensionElement => (term as Extract<Term, { kind: "field" }>).element;

/** The same plan with each overlap on the sky replaced by something that SQL can evaluate. */
export async function resolveOverlaps(tables: RegistryTables, whole: Plan): Promise<Plan> {
  const common = tables.universe.commonSkyPix;
  const conditions = whole.conditions.filter(({ predicate }) => predicate.kind !== "skyOverlap");
  const uploads = [...whole.uploads];
  const pixelated = new Set<string>();
  const side = (element: DimensionElement): Side => sideOf({ ...whole, conditions, uploads }, element);
  const overlaps = whole.conditions.flatMap(({ predicate, text }) =>
    predicate.kind === "skyOverlap" ? [{ ...predicate, text }] : [],
  );
  // Fixed regions go first, since each leaves fewer records for the joins.
  for (const { left, right, text } of overlaps.toSorted(
    (a, b) => Number(b.right.kind === "literal") - Number(a.right.kind === "literal"),
  )) {
    const elements = [left, right].filter(({ kind }) => kind === "field").map(elementOf);
    const [a, b] = elements.filter(({ skypix }) => !skypix);
    if (a && whole.dimensions.has(common.name))
      for (const { name, skypix } of elements) if (!skypix) pixelated.add(name);
    if (right.kind === "literal") {
      if (a) uploads.push(await recordsOverlapping(tables, side(a), right.value as Region));
      if (!a || pixelated.has(a.name))
        conditions.push(pixelCondition(a ? common : elementOf(left), right.value as Region, text));
    } else if (a && b) uploads.push(await overlappingPairs(tables, side(a), side(b)));
    else if (!a || !elements.includes(common)) {
      throw new InvalidQueryError(
        `The registry cannot join ${text}: of the sky pixels, it relates only ${common.name} to stored regions. Use ${common.name}.`,
      );
    }
  }
  // The last upload is the most specific, and the first is the one that drives the query.
  return { ...whole, conditions, uploads: uploads.toReversed(), pixelated: [...pixelated] };
}
