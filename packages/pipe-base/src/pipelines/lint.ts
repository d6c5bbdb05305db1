import { DimensionUniverse, parseExpression, type Registry } from "@skybutler/daf-butler";
import { checkOptions, didYouMean } from "@skybutler/daf-butler/internal";
import type { Edge } from "../model/edge.ts";
import type { SourceLocation } from "../model/errors/configs.ts";
import { PipelineGraphError } from "../model/errors/pipelines.ts";
import { connectionsOf, isTypeScriptTask } from "../runtimes/typescript/runtime.ts";
import type { Report } from "./configure.ts";
import type { PipelineGraph } from "./graph/pipeline-graph.ts";
import { graphOf, type Pipeline } from "./pipeline.ts";
import { elementsIn } from "./where-elements.ts";

export interface LintFinding {
  /** An error stops planning or empties the graph; a warning is probably a mistake. */
  readonly severity: "error" | "warning";
  readonly rule:
    | "yaml"
    | "task"
    | "config"
    | "contract"
    | "graph"
    | "unused-subset"
    | "missing-input"
    | "unused-constraint";
  readonly message: string;
  readonly location: SourceLocation | undefined;
}

export interface LintOptions {
  /** With a repository, dataset types are checked against its own, and inputs are looked for. */
  readonly registry?: Registry | undefined;
  /** The input collections, in which every input must have some dataset. */
  readonly collections?: readonly string[] | undefined;
  /** The constraint that the pipeline would be planned with. */
  readonly where?: string | undefined;
  /** Check the graph of only these tasks: a `--select-tasks` expression. */
  readonly selectTasks?: string | undefined;
}

function* unusedSubsets(pipeline: Pipeline): Iterable<LintFinding> {
  const steps = new Set(pipeline.steps.map(({ label }) => label));
  const seen = new Map<string, string>();
  const subsets = [...pipeline.definition.subsets].sort(([a], [b]) => +steps.has(b) - +steps.has(a));
  for (const [label, { tasks, location, description }] of subsets) {
    const members = String([...tasks.keys()].sort());
    const twin = seen.get(members);
    seen.set(members, twin ?? label);
    let reason: string | undefined;
    if (tasks.size === 0) reason = "it has no tasks";
    else if (twin) reason = `it has the same tasks as "${twin}"`;
    // A subset may be meant for `#label` on a command line, which we cannot see; a description says so.
    else if (steps.size > 0 && !steps.has(label) && !description) reason = "it is not a step, and has no description";
    if (reason)
      yield {
        severity: "warning",
        rule: "unused-subset",
        message: `The subset "${label}" is unused: ${reason}.`,
        location,
      };
  }
}

function placeOfEdge(pipeline: Pipeline, graph: PipelineGraph, edge: Edge): SourceLocation | undefined {
  const task = pipeline.definition.tasks.get(edge.taskLabel)!;
  const mentions = (value: unknown): boolean =>
    value === edge.datasetTypeName || (value instanceof Object && Object.hasOwn(value, edge.connectionName));
  const setting = task.blocks.flatMap(({ settings }) => settings).findLast(({ value }) => mentions(value));
  const node = graph.task(edge.taskLabel);
  const config = isTypeScriptTask(node) ? connectionsOf(node).config : undefined;
  return config?.locationOf(`connections.${edge.connectionName}`) ?? setting?.location ?? task.location;
}

async function missingInputs(
  pipeline: Pipeline,
  graph: PipelineGraph,
  { registry, collections = [] }: LintOptions,
): Promise<LintFinding[]> {
  const registered = new Set((await registry?.queryDatasetTypes())?.map(({ name }) => name));
  const made = [...graph.tasks.values()].flatMap((task) => [...task.outputs.values(), ...task.init.outputs.values()]);
  const findings: LintFinding[] = [];
  for (const name of graph.overallInputs()) {
    const edges = graph.consumingEdgesOf(name);
    const needing = edges.find(
      (edge) => graph.task(edge.taskLabel).traits.connections[edge.connectionName]!.minimum > 0,
    );
    const edge = needing ?? edges[0]!;
    const others = made.filter(({ taskLabel }) => taskLabel !== edge.taskLabel).map((each) => each.datasetTypeName);
    let problem: string | undefined;
    if (!registry) {
      // Without a repository any name may be a real input, so only a near miss of an unread output is suspect.
      const unread = others.filter((other) => graph.consumingEdgesOf(other).length === 0);
      const hint = didYouMean(name, unread);
      if (hint && !edge.isPrerequisite) problem = `no task produces.${hint}`;
    } else if (!registered.has(name)) {
      problem = `no task produces and the repository does not know.${didYouMean(name, [...others, ...registered])}`;
    } else if (
      collections.length > 0 &&
      !(await registry.query().acrossGovernors().datasets(name, collections, { findFirst: false }).any())
    ) {
      problem = `no task produces and ${collections.join(", ")} does not hold.`;
    }
    if (!problem) continue;
    const message = `The task "${edge.taskLabel}" reads "${name}", which ${problem}`;
    const location = placeOfEdge(pipeline, graph, edge);
    findings.push({ severity: registry && needing ? "error" : "warning", rule: "missing-input", message, location });
  }
  return findings;
}

function* unusedConstraints(graph: PipelineGraph, where: string): Iterable<LintFinding> {
  const tree = parseExpression(where);
  const used = graph.getAllDimensions({ prerequisites: false });
  for (const name of new Set(tree ? elementsIn(tree, graph.universe) : [])) {
    if (used.has(name) || used.elements.includes(name)) continue;
    const message =
      `The constraint uses "${name}", which is a dimension of no task, input or output here (they have ${used}). ` +
      "It selects by overlap at most, which can leave quanta with part of their inputs.";
    yield { severity: "warning", rule: "unused-constraint", message, location: { file: "--data-query" } };
  }
}

/** Everything that is or may be wrong with a pipeline. Unlike `toGraph`, it does not stop at the first mistake. */
export async function lintPipeline(pipeline: Pipeline, options: LintOptions = {}): Promise<LintFinding[]> {
  checkOptions("lintPipeline", options, { registry: true, collections: true, where: true, selectTasks: true });
  const { tasks } = pipeline.definition;
  const findings: LintFinding[] = pipeline.warnings.map(({ message, location }) => ({
    severity: "warning",
    rule: "yaml",
    message,
    location,
  }));
  findings.push(...unusedSubsets(pipeline));
  try {
    const report: Report = ({ code, problem, location }) => {
      const rule = code === "INVALID_CONFIG" ? "config" : code === "BROKEN_CONTRACT" ? "contract" : "task";
      findings.push({ severity: "error", rule, message: problem, location });
    };
    const whole = await graphOf(pipeline, { report });
    // With a task missing, its outputs would all look like missing inputs.
    if (whole.tasks.size < tasks.size) return findings;
    const graph = options.selectTasks ? whole.select(options.selectTasks) : whole;
    findings.push(...(await missingInputs(pipeline, graph, options)));
    if (options.registry) await graph.resolve(options.registry);
    else graph.resolveWith({ universe: DimensionUniverse.default(), visualizationOnly: true });
    findings.push(...unusedConstraints(graph, options.where ?? ""));
  } catch (error) {
    if (!(error instanceof PipelineGraphError)) throw error;
    findings.push({
      severity: "error",
      rule: "graph",
      message: error.message,
      location: tasks.get(error.taskLabel ?? "")?.location,
    });
  }
  return findings;
}
