import { type DataIdValue, quoteValue } from "../../model/dimensions/values.ts";
import { type Condition, columnsOf, datasetTypesOf, elementsOf } from "../../query/terms.ts";
import { nearestName } from "../../support/suggest.ts";
import { someOf } from "../../support/words.ts";
import { collectionsWith } from "../registry/summaries.ts";
import type { RegistryTables } from "../registry/tables.ts";
import { sql } from "../sql/fragment.ts";
import { buildJoins } from "./joins.ts";
import { type Plan, planOf, type Upload } from "./plan.ts";
import type { Search } from "./searches.ts";
import { hasRows } from "./select.ts";

const SHOWN = 6;
const MOST_VALUES = 5000;

type Part = Condition | Search | Upload;

/** The plan of these parts alone. A condition on datasets goes when their search does. */
function planWith({ universe }: RegistryTables, parts: readonly Part[], names: Iterable<string> = []): Plan {
  const searches = parts.filter((part) => "type" in part);
  const isSearched = (datasetType: string): boolean => searches.some(({ name }) => name === datasetType);
  const conditions = parts
    .filter((part) => "predicate" in part)
    .filter(({ predicate }) => datasetTypesOf(predicate).every(isSearched));
  return planOf(universe, names, { searches, conditions, uploads: parts.filter((part) => "select" in part) });
}

/** Whether the parts rule out every row by themselves. Ones that are no query alone, such as `htm7 = 5`, do not. */
async function isEmpty(tables: RegistryTables, parts: readonly Part[], names?: Iterable<string>): Promise<boolean> {
  return !(await hasRows(tables, planWith(tables, parts, names)).catch((error) => {
    if (error?.code === "INVALID_QUERY") return true;
    throw error;
  }));
}

/** Parts that together leave nothing, none of which could be spared. */
async function fewestToBlame(
  tables: RegistryTables,
  all: readonly Part[],
  names: Iterable<string>,
): Promise<readonly Part[]> {
  for (const part of all) if (await isEmpty(tables, [part])) return [part];
  let blamed = all;
  for (const part of all) {
    const rest = blamed.filter((other) => other !== part);
    if (await isEmpty(tables, rest, names)) blamed = rest;
  }
  return blamed;
}

async function explainSearch(tables: RegistryTables, { name, type, asked }: Search): Promise<string> {
  if (asked.length === 0) return `The list of collections to search for ${name} is empty. Name at least one.`;
  const holders = await collectionsWith(tables, type);
  const searched = new Set((await tables.collections.query(asked, { flattenChains: true })).map(({ id }) => id));
  const elsewhere = (await tables.collections.query(["*"])).filter(({ id }) => holders.has(id) && !searched.has(id));
  const next =
    elsewhere.length > 0
      ? `Try ${someOf(
          elsewhere.map((collection) => collection.name),
          SHOWN,
        )}.`
      : "No other collection has any either.";
  return `There are no ${name} datasets in ${someOf(asked, SHOWN)} that this query could use. ${next}`;
}

/** Says which values the column of a failed test does have. */
async function hintAtValues(tables: RegistryTables, { predicate }: Condition): Promise<string> {
  const [column, ...others] = columnsOf(predicate);
  if (
    !column ||
    others.length > 0 ||
    column.kind === "datasetField" ||
    !["int", "float", "string"].includes(column.type)
  )
    return "";
  const joins = await buildJoins(tables, planWith(tables, [], [column.element.name]), [column]);
  const value = joins.locate(column)[0]!;
  if (column.type !== "string") {
    const [low, high] = (await tables.db.query(joins.select(sql`min(${value}), max(${value})`)))[0]!;
    return low === null ? "" : ` The values run from ${low} to ${high}.`;
  }
  const values = await tables.db.column<string>(
    sql`${joins.select(sql`DISTINCT ${value}`)} AND ${value} IS NOT NULL ORDER BY 1 LIMIT ${MOST_VALUES}`,
  );
  const asked =
    predicate.kind === "compare" && predicate.right.kind === "literal"
      ? (predicate.right.value as DataIdValue)
      : undefined;
  const nearest = values.length > SHOWN && asked !== undefined ? nearestName(String(asked), values) : undefined;
  if (nearest !== undefined) return ` Did you mean ${quoteValue(nearest)}?`;
  return values.length > 0 ? ` The values are ${someOf(values.map(quoteValue), SHOWN)}.` : "";
}

function describe(part: Part): string {
  if ("predicate" in part) return part.text;
  return "type" in part ? `a ${part.name} dataset in ${someOf(part.asked, SHOWN)}` : "one of the given data IDs";
}

/** The first element of `names`' group that has no records at all. */
async function emptyElement(tables: RegistryTables, names: Iterable<string>): Promise<string | undefined> {
  for (const name of tables.universe.conform(names).elements) {
    const { hasOwnTable, primaryKey, definesRelationships, viewOf } = tables.universe.element(name);
    if ((viewOf || (hasOwnTable && (primaryKey || definesRelationships))) && (await isEmpty(tables, [], [name])))
      return viewOf ?? name;
  }
  return undefined;
}

/** Why a plan has no rows, as sentences; none if it has some. */
export async function explainNoResults(tables: RegistryTables, plan: Plan): Promise<string[]> {
  if (await hasRows(tables, plan)) return [];
  const empty = plan.searches.filter(({ collections }) => collections.length === 0);
  if (empty.length > 0) return Promise.all(empty.map((search) => explainSearch(tables, search)));
  const missing = await emptyElement(tables, plan.dimensions);
  if (missing)
    return [`The repository has no ${missing} records, which this query needs. Ingest or import some first.`];
  const all = [...plan.conditions, ...plan.searches, ...plan.uploads];
  // The dimensions asked for share the blame only when the parts can hold together without them.
  const names = (await isEmpty(tables, all)) ? [] : plan.dimensions.required;
  const blamed = await fewestToBlame(tables, all, names);
  const [first] = blamed;
  if (!first || (names.length > 0 && !(await isEmpty(tables, blamed)))) {
    return [
      `No records relate ${plan.dimensions.required.join(", ")}${first ? ` where there is ${blamed.map(describe).join(" and ")}` : ""}.`,
    ];
  }
  if (blamed.length > 1)
    return [
      `Each of these holds somewhere, but never all together: ${blamed.map(describe).join("; ")}. Drop or widen one.`,
    ];
  if ("type" in first) return [await explainSearch(tables, first)];
  if ("select" in first) return ["The repository has none of the given data IDs."];
  const elements = [...new Set(elementsOf(first.predicate))];
  return [
    `${elements.length > 0 ? `No ${elements.join(" and ")} record` : "Nothing"} satisfies ${first.text}.${await hintAtValues(tables, first)}`,
  ];
}
