import { type DataCoordinate, type DatasetType, formatDataId } from "@skybutler/daf-butler";
import { didYouMean, someOf } from "@skybutler/daf-butler/internal";
import type { PlanContext } from "./context.ts";
import type { Diagnosis } from "./errors.ts";

const MOST_PROBES = 200;

/** The part of a dataset type that is wanted, in words that follow its name, and as a test of a collection. */
export interface Restriction {
  readonly text: string;
  isIn(collection: string): Promise<boolean>;
}

export function onlyDataId(
  { butler }: PlanContext,
  type: DatasetType,
  dataId: DataCoordinate | undefined,
): Restriction | undefined {
  if (!dataId || dataId.dimensions.size === 0) return undefined;
  return {
    text: `for ${formatDataId(dataId)}`,
    isIn: (collection) =>
      butler.registry.query().joinDatasetSearch(type, [collection]).where(dataId).dataIds(type.dimensions).any(),
  };
}

export async function holdsAny(
  { butler, registered }: PlanContext,
  type: DatasetType,
  collections: readonly string[],
): Promise<boolean> {
  return (
    registered.has(type.name) &&
    butler.registry.query().joinDatasetSearch(type, collections).dataIds(type.dimensions).any()
  );
}

/** The collections outside the search path that hold datasets of a type. */
async function otherHolders(context: PlanContext, type: DatasetType, only?: Restriction): Promise<string[]> {
  const { registry } = context.butler;
  const searched = new Set((await registry.flattenCollections(context.inputCollections)).map(({ name }) => name));
  const others = (await registry.queryCollections()).filter(
    ({ name, type }) => type !== "CHAINED" && !searched.has(name),
  );
  const summaries = await registry.getCollectionSummaries(
    others.map(({ name }) => name),
    { governors: false },
  );
  // A calibration collection is what a user should add, rather than the runs behind it.
  const likely = others
    .filter(({ name }) => summaries.get(name)!.datasetTypes.some((other) => other.name === type.name))
    .sort((a, b) => Number(b.type === "CALIBRATION") - Number(a.type === "CALIBRATION"));
  const holders: string[] = [];
  for (const { name } of likely.slice(0, MOST_PROBES)) {
    if (await (only ? only.isIn(name) : holdsAny(context, type, [name]))) holders.push(name);
  }
  return holders;
}

/** For an overall input that the input collections lack, wholly or in part: where it does exist. */
export async function diagnoseAbsent(context: PlanContext, type: DatasetType, only?: Restriction): Promise<Diagnosis> {
  const { name } = type;
  const { registry } = context.butler;
  if (!context.registered.has(name)) {
    const known = (await registry.queryDatasetTypes()).map((other) => other.name);
    const hint = didYouMean(name, known);
    return {
      cause: `the input ${name} is not a dataset type of this repository, and no task of the pipeline makes it.`,
      advice: `check the name, or ingest it, or add the task that makes it.${hint}`,
    };
  }
  const hasSome = only && (await holdsAny(context, type, context.inputCollections));
  const holders = await otherHolders(context, type, hasSome ? only : undefined);
  const absent = `the input collections hold no ${name}${hasSome ? ` ${only.text}` : ""}`;
  if (holders.length === 0) {
    const advice = `ingest it, or run the task that makes it${hasSome ? ", or leave that data out with -d" : ""}.`;
    return { cause: `${absent}, and no other collection does.`, advice };
  }
  return {
    cause: `${absent}; it exists in ${someOf(holders)}.`,
    advice: `add that to the inputs, as in -i ${holders[0]}`,
  };
}
