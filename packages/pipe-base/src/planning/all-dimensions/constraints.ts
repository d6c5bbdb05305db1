import {
  type BindValues,
  DataCoordinate,
  type DataIdMapping,
  type DataIdValue,
  type DatasetType,
  type DimensionGroup,
  type DimensionUniverse,
  type Expression,
  formatExpression,
  InvalidArgumentError,
  parseExpression,
} from "@skybutler/daf-butler";
import { didYouMean, messageOf, quoteValue } from "@skybutler/daf-butler/internal";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { elementsIn } from "../../pipelines/where-elements.ts";
import type { PlanContext } from "../context/context.ts";
import { QuantumGraphBuilderError } from "../context/errors.ts";
import { typedDataId } from "../context/typed-data-id.ts";

/** Data IDs to restrict a plan to. A governor that is left out is taken from the rest of the query. */
export interface DataIdTable {
  /** What messages call it. */
  readonly name?: string;
  readonly rows: Iterable<Readonly<Record<string, unknown>>>;
}

/** Which overall inputs must exist for a data ID to count: those that no task defers, none, or the ones named. */
export type DatasetQueryConstraint = "all" | "off" | readonly string[];

export interface Selection {
  /** An expression that every data ID must satisfy. */
  readonly where?: string;
  readonly bind?: BindValues;
  readonly datasetQueryConstraint?: DatasetQueryConstraint;
  readonly dataIdTables?: readonly DataIdTable[];
}

/** One of the conditions that the data ID query is made of. `text` is what a user would call it. */
export type Constraint = { readonly text: string } & (
  | { readonly kind: "term"; readonly expression: Expression; readonly dimensions: readonly string[] }
  | { readonly kind: "value"; readonly dimension: string; readonly value: DataIdValue }
  | { readonly kind: "dataset"; readonly type: DatasetType }
  | { readonly kind: "table"; readonly dataIds: readonly DataCoordinate[] }
);

export function valueConstraint(dimension: string, value: DataIdValue, note = ""): Constraint {
  return {
    kind: "value",
    dimension,
    value,
    text: `${dimension}=${quoteValue(value)}${note}`,
  };
}

function termsOf(where: string, universe: DimensionUniverse): Constraint[] {
  const flatten = (node: Expression): Expression[] => (node.kind === "and" ? node.operands.flatMap(flatten) : [node]);
  const whole = parseExpression(where);
  return (whole ? flatten(whole) : []).map((expression) => {
    const written = where.slice(expression.start, expression.end).replace(/\s*\n\s*/g, " ");
    const isBalanced = written.split("(").length === written.split(")").length;
    const text = isBalanced ? written : formatExpression(expression);
    return { kind: "term", expression, dimensions: elementsIn(expression, universe), text };
  });
}

/** The values that constraints fix outright, such as the `instrument='HSC'` of a query. */
function fixedValues(constraints: readonly Constraint[], bind: Selection["bind"]): DataIdMapping {
  const entries = constraints.flatMap((constraint) => {
    if (constraint.kind === "value") return [[constraint.dimension, constraint.value]];
    if (constraint.kind !== "term" || constraint.expression.kind !== "compare") return [];
    const { operator, left, right } = constraint.expression;
    const [name, other] = left.kind === "identifier" ? [left, right] : [right, left];
    if (operator !== "=" || name.kind !== "identifier") return [];
    const value = other.kind === "bind" ? bind?.[other.name] : "value" in other ? other.value : undefined;
    return value === undefined ? [] : [[name.name.toLowerCase(), value]];
  });
  return Object.fromEntries(entries);
}

function datasetConstraints(
  whole: PipelineGraph,
  subgraph: PipelineGraph,
  wanted: DatasetQueryConstraint,
): Constraint[] {
  if (wanted === "off") return [];
  // The nodes of the whole pipeline: a task that defers an input does so for every subgraph, as in Python.
  const inputs = subgraph
    .overallInputs()
    .map((name) => whole.datasetTypes.get(name)!)
    .filter((node) => !node.isPrerequisite && node.dimensions.size > 0);
  const chosen = inputs.filter((node) =>
    wanted === "all" ? node.isInitialQueryConstraint : wanted.includes(node.name),
  );
  if (wanted !== "all" && chosen.length === 0) {
    const others = (name: string): string[] => whole.overallInputs().filter((other) => other !== name);
    const hint = wanted.map((name) => didYouMean(name, others(name))).join("");
    throw new QuantumGraphBuilderError(
      `The dataset query constraint names none of the inputs of ${[...subgraph.tasks.keys()].join(", ")}. ` +
        `Add one of: ${inputs.map(({ name }) => name).join(", ") || "(there are none; use off)"}.${hint}`,
    );
  }
  return chosen.map(({ name, datasetType }) => ({ kind: "dataset", type: datasetType, text: name }));
}

function tableConstraint(
  { name, rows }: DataIdTable,
  universe: DimensionUniverse,
  defaults: DataIdMapping,
): Constraint {
  const text = `the data ID table${name ? ` ${name}` : ""}`;
  const given = [...rows];
  if (given.length === 0) throw new InvalidArgumentError(`There are no rows in ${text}. Fill it, or leave it out.`);
  try {
    const dimensions = universe.conform(Object.keys(given[0]!));
    return {
      kind: "table",
      text,
      dataIds: given.map((row) => DataCoordinate.standardize(typedDataId(universe, row), { dimensions, defaults })),
    };
  } catch (cause) {
    throw new InvalidArgumentError(`Cannot use ${text}. ${messageOf(cause)}`, { cause });
  }
}

/** The dimensions that a constraint brings into a query. */
export function dimensionsOf(constraint: Constraint): readonly string[] {
  if (constraint.kind === "term") return constraint.dimensions;
  if (constraint.kind === "value") return [constraint.dimension];
  return (constraint.kind === "dataset" ? constraint.type : constraint.dataIds[0]!).dimensions.names;
}

/** Everything that restricts a subgraph's data IDs, and the dimensions that the registry can be asked for. */
export async function constraintsOf(
  context: PlanContext,
  subgraph: PipelineGraph,
  selection: Selection,
): Promise<{ constraints: Constraint[]; dimensions: DimensionGroup }> {
  const { registry } = context.butler;
  const { universe } = registry;
  const all = subgraph.getAllDimensions({ prerequisites: false });
  const constraints = [
    ...termsOf(selection.where ?? "", universe),
    ...Object.entries(subgraph.dataId).map(([name, value]) => valueConstraint(name, value, " (from the pipeline)")),
  ];
  const named = constraints.flatMap(dimensionsOf);
  const open = all.union(named).governors.filter((governor) => !named.includes(governor));
  const summaries = open.length > 0 ? await registry.getCollectionSummaries(context.inputCollections) : [];
  for (const governor of open) {
    const values = new Set([...summaries.values()].flatMap(({ governors }) => governors[governor] ?? []));
    if (values.size === 1)
      constraints.push(valueConstraint(governor, [...values][0]!, " (from the input collections)"));
  }
  const defaults = fixedValues(constraints, selection.bind);
  const joined = [
    ...(selection.dataIdTables ?? []).map((table) => tableConstraint(table, universe, defaults)),
    ...datasetConstraints(context.pipelineGraph, subgraph, selection.datasetQueryConstraint ?? "all"),
  ];
  // The registry relates regions only to its common sky pixels; other ones it knows just from datasets and tables.
  const supplied = joined.flatMap(dimensionsOf);
  const canQuery = (name: string): boolean =>
    !all.skypix.includes(name) || name === universe.commonSkyPix.name || supplied.includes(name);
  return { constraints: [...constraints, ...joined], dimensions: universe.conform(all.names.filter(canQuery)) };
}
