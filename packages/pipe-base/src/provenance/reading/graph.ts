import { type Butler, stringifyJson, type Table } from "@skybutler/daf-butler";
import { checkOptions, groupBy, writeFileAtomically } from "@skybutler/daf-butler/internal";
import type { GraphHeader } from "../../graphs/contents/header.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { TASK_VERSIONS_KEY } from "../files/models.ts";
import { IdsByDataId } from "./data-id-map.ts";
import type { ProvenanceDatasetInfo, ProvenanceNodeInfo, ProvenanceQuantumInfo } from "./info.ts";
import { LoadedNodes } from "./loaded-nodes.ts";
import { type StatusReport, type StatusReportOptions, statusReport } from "./status-report.ts";
import { tableText } from "./table-text.ts";
import { exceptionTable, quantumTable, resourceUsageTable } from "./tables.ts";
import { type BipartiteView, bipartiteView, type ProvenanceView, quantumOnlyView } from "./views.ts";

/** The header of the plan, with what it foresaw. */
export interface ProvenanceHeader extends GraphHeader {
  /** How many quanta each task has, whether or not they are loaded. */
  readonly nTaskQuanta: Readonly<Record<string, number>>;
}

export interface FromArgsOptions {
  /** With a collection, the first argument is a repository. */
  readonly collection?: string | undefined;
  /** The ids to load; all by default. */
  readonly quanta?: Iterable<string> | undefined;
  readonly datasets?: Iterable<string> | undefined;
  readonly writeable?: boolean | undefined;
}

/** A graph, and the butler that was opened to find it. Disposing of it closes the butler. */
export interface OpenedProvenance extends AsyncDisposable {
  readonly graph: ProvenanceQuantumGraph;
  readonly butler: Butler | undefined;
}

const STATUS_OPTIONS = { states: true, also: true, withCaveats: true, dataIdTableDir: true } as const;

export interface ManyReportsOptions extends StatusReportOptions {
  /** Where to write the status report, as JSON. */
  readonly statusReportFile?: string | undefined;
  readonly printQuantumTable?: boolean | undefined;
  readonly printExceptionTable?: boolean | undefined;
  /** Takes each table in place of `console.log`. */
  readonly print?: ((text: string) => void) | undefined;
}

/**
 * What happened when a quantum graph was executed. It holds the nodes that its `ProvenanceQuantumGraphReader` has
 * read so far; a view or mapping shows those that were loaded when it was taken.
 *
 * @example
 * await using opened = await ProvenanceQuantumGraph.fromArgs("repo", { collection: "u/me/try" });
 * const failed = opened.graph.getQuanta("isr").filter(({ status }) => status === "FAILED");
 */
export class ProvenanceQuantumGraph {
  readonly #nodes: LoadedNodes;

  constructor(
    readonly header: ProvenanceHeader,
    readonly pipelineGraph: PipelineGraph,
  ) {
    this.#nodes = new LoadedNodes(pipelineGraph, header.outputRun);
  }

  /** @internal The nodes that have been read so far. Only the reader adds to them. */
  get loadedNodes(): LoadedNodes {
    return this.#nodes;
  }

  /**
   * Loads a provenance file, or the provenance of the first run of a collection that has any.
   * @throws MissingProvenanceError, InvalidGraphFileError
   */
  static async fromArgs(repoOrFilename: string, options: FromArgsOptions = {}): Promise<OpenedProvenance> {
    checkOptions("fromArgs", options, { collection: true, quanta: true, datasets: true, writeable: true });
    return (await import("./stored.ts")).fromArgs(repoOrFilename, options);
  }

  /** The id of each task's init quantum, by label. */
  get initQuanta(): ReadonlyMap<string, string> {
    return new Map(Array.from(this.#nodes.inits.values(), ({ taskLabel, id }) => [taskLabel, id]));
  }

  /** For every task, the ids of its loaded quanta by data ID. */
  get quantaByTask(): ReadonlyMap<string, IdsByDataId> {
    return this.#nodes.derived("quantaByTask", () => {
      const tasks = [...this.pipelineGraph.tasks.values()];
      return new Map(tasks.map(({ label, dimensions }) => [label, new IdsByDataId(dimensions, this.getQuanta(label))]));
    });
  }

  /** For every dataset type, the ids of its loaded datasets by data ID. A quantum brings its log and metadata. */
  get datasetsByType(): ReadonlyMap<string, IdsByDataId> {
    return this.#nodes.derived("datasetsByType", () => {
      const { datasets, implied } = this.#nodes;
      const groups = groupBy([...datasets.values(), ...implied.values()], ({ datasetTypeName }) => datasetTypeName);
      const types = [...this.pipelineGraph.datasetTypes.values()];
      return new Map(types.map(({ name, dimensions }) => [name, new IdsByDataId(dimensions, groups.get(name) ?? [])]));
    });
  }

  /** Quanta and init quanta, linked through datasets. */
  get bipartiteXgraph(): BipartiteView {
    return this.#nodes.derived("bipartite", () => bipartiteView(this.#nodes, (id) => this.#info(id)));
  }

  /** Quanta, each linked to those that read its outputs. */
  get quantumOnlyXgraph(): ProvenanceView<ProvenanceQuantumInfo> {
    return this.#nodes.derived("quantumOnly", () => quantumOnlyView(this.#nodes));
  }

  #info(id: string): ProvenanceNodeInfo | undefined {
    return this.getQuantum(id) ?? this.#nodes.inits.get(id) ?? this.getDataset(id);
  }

  /** A loaded quantum, without the cost of a view. */
  getQuantum(id: string): ProvenanceQuantumInfo | undefined {
    return this.#nodes.quanta.get(id);
  }

  getDataset(id: string): ProvenanceDatasetInfo | undefined {
    return this.#nodes.datasets.get(id) ?? this.#nodes.implied.get(id);
  }

  /** The loaded quanta of one task, or of all in the order of the pipeline. */
  getQuanta(taskLabel?: string): readonly ProvenanceQuantumInfo[] {
    if (taskLabel === undefined) return [...this.pipelineGraph.tasks.keys()].flatMap((label) => this.getQuanta(label));
    const groups = this.#nodes.derived("groups", () => groupBy(this.#nodes.quanta.values(), (info) => info.taskLabel));
    return groups.get(this.pipelineGraph.task(taskLabel).label) ?? [];
  }

  /** The version that a task declared, or else a digest of its source. Python's runs record neither. */
  getTaskVersion(taskLabel: string): string | undefined {
    return new Map(Object.entries(this.header.metadata[TASK_VERSIONS_KEY] ?? {})).get(taskLabel) as string | undefined;
  }

  /** A row for each task, counting its quanta by status. Rare statuses that did not occur get no column by default. */
  makeQuantumTable(options: { readonly dropUnusedColumns?: boolean } = {}): Table {
    checkOptions("makeQuantumTable", options, { dropUnusedColumns: true });
    const { dropUnusedColumns = true } = options;
    return quantumTable(this, dropUnusedColumns);
  }

  /** A row for each task and type of exception, counting the successes and the failures that had it. */
  makeExceptionTable(): Table {
    return exceptionTable(this);
  }

  /** A row for each quantum of a task whose last attempt recorded its time and memory. */
  makeTaskResourceUsageTable(taskLabel: string, options: { readonly includeDataIds?: boolean } = {}): Table {
    checkOptions("makeTaskResourceUsageTable", options, { includeDataIds: true });
    return resourceUsageTable(this, taskLabel, options.includeDataIds ?? false);
  }

  /** The quanta in some states, by task, status and type of exception. It writes the data ID tables, if asked to. */
  async makeStatusReport(options: StatusReportOptions = {}): Promise<StatusReport> {
    checkOptions("makeStatusReport", options, STATUS_OPTIONS);
    return statusReport(this, options);
  }

  /** Writes and prints any of the reports. Here `withCaveats` has no default, and implies the state `SUCCESSFUL`. */
  async makeManyReports(options: ManyReportsOptions = {}): Promise<void> {
    checkOptions("makeManyReports", options, {
      ...STATUS_OPTIONS,
      statusReportFile: true,
      printQuantumTable: true,
      printExceptionTable: true,
      print: true,
    });
    const { statusReportFile, withCaveats = null, print = console.log } = options;
    if (statusReportFile !== undefined || options.dataIdTableDir !== undefined) {
      const also = [options.also ?? [], withCaveats === null ? [] : (["SUCCESSFUL"] as const)].flat();
      const report = await statusReport(this, { ...options, also, withCaveats });
      if (statusReportFile !== undefined)
        await writeFileAtomically(statusReportFile, `${stringifyJson(report, { indent: 2 })}\n`);
    }
    const tables = [
      options.printQuantumTable && this.makeQuantumTable(),
      options.printExceptionTable && this.makeExceptionTable(),
    ];
    for (const table of tables) if (table && table.length > 0) print(`${tableText(table)}\n`);
  }
}
