import { type DimensionGroup, isButlerError } from "@skybutler/daf-butler";
import { didYouMean, quoteValue, someOf } from "@skybutler/daf-butler/internal";
import { diagnoseAbsent } from "../context/absent-input.ts";
import type { PlanContext } from "../context/context.ts";
import { type Diagnosis, mergeDiagnoses } from "../context/errors.ts";
import { findCulprits, shrink } from "../explain/culprits.ts";
import { type Constraint, dimensionsOf, type Selection } from "./constraints.ts";
import { partialQuery } from "./query.ts";

const MOST_VALUES = 2000;

const quoted = ({ kind, text }: Constraint): string => (kind === "term" ? `"${text}"` : text);

/** Finds the fewest constraints that leave a data ID query without rows, by asking whether subsets have any. */
export class EmptyQueryDiagnoser {
  constructor(
    private readonly context: PlanContext,
    private readonly selection: Selection,
    private readonly dimensions: DimensionGroup,
  ) {}

  /** Nothing if they can all hold. */
  async diagnose(suspects: readonly Constraint[]): Promise<Diagnosis | undefined> {
    const failingAlone: Diagnosis[] = [];
    for (const suspect of suspects)
      if (!(await this.#holds([suspect], []))) failingAlone.push(await this.#describe([suspect], []));
    if (failingAlone.length > 0) return mergeDiagnoses(failingAlone);
    const holds = (some: readonly Constraint[]): Promise<boolean> => this.#holds(some, this.dimensions.names);
    if (await holds(suspects)) return undefined;
    const found: Diagnosis[] = [];
    for (const culprits of (await holds([])) ? await findCulprits(suspects, holds) : [[]]) {
      const needed = await shrink(this.dimensions.names, (names) => this.#holds(culprits, names));
      found.push(await this.#describe(culprits, needed));
    }
    return mergeDiagnoses(found);
  }

  async #holds(
    some: readonly Constraint[],
    dimensions: readonly string[],
    collections?: readonly string[],
  ): Promise<boolean> {
    if (some.some((constraint) => constraint.kind === "dataset" && !this.context.registered.has(constraint.type.name)))
      return false;
    const all = this.dimensions.universe.conform([...dimensions, ...some.flatMap(dimensionsOf)]);
    try {
      return await partialQuery(this.context, some, this.selection, collections).dataIds(all).any();
    } catch (error) {
      // A part may be unaskable alone, as sky pixels are without the datasets that list them. It is then not to blame.
      if (isButlerError(error, "INVALID_QUERY")) return true;
      throw error;
    }
  }

  /** `needed` are the dimensions of the pipeline without which the culprits could hold. */
  async #describe(culprits: readonly Constraint[], needed: readonly string[]): Promise<Diagnosis> {
    const datasets = culprits.flatMap((constraint) => (constraint.kind === "dataset" ? constraint.type : []));
    const others = culprits.filter(({ kind }) => kind !== "dataset");
    const terms = listed(others.map(quoted));
    if (culprits.length === 0) {
      const cause =
        needed.length === 1
          ? `the repository has no ${needed[0]} records.`
          : `no ${listed(needed)} records overlap or belong together.`;
      return {
        cause,
        advice: `import or insert them; "butler query-dimension-records REPO ${needed.at(-1)}" shows what there is.`,
      };
    }
    if (datasets.length === 1) {
      const text = [terms && `for ${terms}`, needed.length > 0 && `that goes with any ${listed(needed)}`]
        .filter(Boolean)
        .join(" ");
      const isIn = (collection: string): Promise<boolean> => this.#holds(culprits, needed, [collection]);
      return diagnoseAbsent(this.context, datasets[0]!, text ? { text, isIn } : undefined);
    }
    if (datasets.length > 1) {
      return {
        cause: `the input collections hold ${listed(datasets.map(({ name }) => name))}, but never for the same data${terms && ` with ${terms}`}.`,
        advice: `compare their data IDs with "butler query-datasets REPO ${datasets.map(({ name }) => name).join(" ")}".`,
      };
    }
    const within = needed.length > 0 ? ` that goes with any ${listed(needed)}` : "";
    const together = within ? `together match nothing${within}` : "cannot hold together";
    const cause = `${terms} ${others.length === 1 ? `matches nothing${within || " in the repository"}` : together}.`;
    return { cause, advice: await this.#suggest(others, needed) };
  }

  /** Shows the values that the last culprit's dimension could have, given the others. */
  async #suggest(culprits: readonly Constraint[], needed: readonly string[]): Promise<string> {
    const [last, rest] = [culprits.at(-1)!, culprits.slice(0, -1)];
    const { universe } = this.dimensions;
    const change = last.kind === "table" ? "check its rows" : `change or drop ${quoted(last)}`;
    const name = dimensionsOf(last).at(-1);
    if (
      name === undefined ||
      !universe.hasDimension(name) ||
      [name, ...needed].some((each) => universe.element(each).skypix)
    )
      return `${change}.`;
    const isOfField = last.kind === "term" && new RegExp(`\\b${name}\\.`, "i").test(last.text);
    if (isOfField) return `${change}; "butler query-dimension-records REPO ${name}" shows what there is.`;
    const query = partialQuery(this.context, rest, this.selection).joinDimensions(needed);
    const found = await query.dataIds([name]).orderBy(name).limit(MOST_VALUES).toArray();
    const values = [...new Set(found.map((dataId) => dataId.get(name)!))];
    if (values.length === 0) return `${change}; there are no ${name} records yet.`;
    const texts = values.map(quoteValue);
    const range =
      found.length < MOST_VALUES
        ? `${values.length} values from ${texts[0]} to ${texts.at(-1)}`
        : `many values from ${texts[0]} on`;
    const asked = /'([^']*)'/.exec(last.text)?.[1];
    const hint = asked === undefined || rest.length > 0 ? "" : didYouMean(asked, values.map(String));
    return `${change}; ${rest.length > 0 ? "with the rest, " : ""}${name} can be ${values.length > 8 ? `one of ${range}` : someOf(texts, 8)}.${hint}`;
  }
}

/** `a, b and c`. */
function listed(texts: readonly string[]): string {
  return texts.length < 2 ? texts.join("") : `${texts.slice(0, -1).join(", ")} and ${texts.at(-1)}`;
}
