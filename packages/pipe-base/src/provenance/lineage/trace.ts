import type { Butler, DataCoordinate, DatasetRef, Packages } from "@skybutler/daf-butler";
import { checkOptions, urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import type { QuantumAttemptStatus } from "../files/status.ts";
import type { ProvenanceDatasetInfo, ProvenanceQuantumInfo } from "../reading/info.ts";
import { ProvenanceQuantumGraphReader } from "../reading/reader.ts";
import { findProvenance } from "../reading/stored.ts";

export interface TracedDataset {
  readonly id: string;
  readonly datasetType: string;
  readonly dataId: DataCoordinate;
  readonly run: string;
  /** Where it is stored, unless it has been pruned. */
  uri: string | undefined;
  /** Upstream, the one that made it; downstream, those that read it. Each is a key of the trace's `quanta`. */
  readonly quanta: string[];
  /** Set where the limit on depth ended the trace. */
  isCut?: boolean;
}

export interface TracedQuantum {
  readonly id: string;
  readonly taskLabel: string;
  readonly dataId: DataCoordinate;
  readonly run: string;
  readonly status: QuantumAttemptStatus;
  /** When its last attempt began, in milliseconds since 1970. */
  readonly start: number | undefined;
  /** Upstream, the inputs that existed; downstream, the outputs that it wrote. Keys of the trace's `datasets`. */
  readonly datasets: string[];
}

/** The software of one run, and those of its tasks that a trace passes through. */
export interface TracedRun {
  readonly packages: Packages;
  readonly tasks: Map<
    string,
    { readonly taskClassName: string; readonly version: string | undefined; readonly config: string }
  >;
}

export interface Trace {
  /** The id of the dataset that it starts from. */
  readonly root: string;
  readonly datasets: ReadonlyMap<string, TracedDataset>;
  readonly quanta: ReadonlyMap<string, TracedQuantum>;
  readonly runs: ReadonlyMap<string, TracedRun>;
}

export interface TraceOptions {
  /** Follow what the dataset went into, instead of what made it. */
  readonly downstream?: boolean | undefined;
  /** How many quanta to pass through, at most. */
  readonly depth?: number | undefined;
}

type Reader = ProvenanceQuantumGraphReader;
/** A quantum that is linked to a dataset, with the datasets on its far side. */
type Step = readonly [reader: Reader, quantum: Omit<TracedQuantum, "run" | "datasets">, datasets: readonly string[]];

function stepOf(reader: Reader, quantum: ProvenanceQuantumInfo, datasets: readonly string[]): Step {
  const { id, taskLabel, dataId, status, attempts } = quantum;
  return [reader, { id, taskLabel, dataId, status, start: attempts.at(-1)?.start }, datasets];
}

/** The ids of the datasets on some connections, without those in `except`. */
function idsOf(byConnection: ProvenanceQuantumInfo["inputs"] = {}, ...except: (string | undefined)[]): string[] {
  return Object.values(byConnection).flatMap((ids) => ids.filter((id) => !except.includes(id)));
}

/** The steps through a quantum, or through the construction of a task. */
async function stepsThrough(reader: Reader, id: string, downstream: boolean): Promise<Step[]> {
  const { inits } = reader.graph.loadedNodes;
  const quantum = await reader.findQuantum(id);
  if (quantum) {
    const { inputs, outputs, logId, metadataId, taskLabel } = quantum;
    if (downstream) return [stepOf(reader, quantum, idsOf(outputs, logId, metadataId))];
    const init = inits.get(reader.graph.initQuanta.get(taskLabel) ?? "");
    return [stepOf(reader, quantum, [...idsOf(inputs), ...idsOf(init?.inputs)])];
  }
  const init = inits.get(id);
  if (!init) return [];
  const own = { id, taskLabel: init.taskLabel, dataId: init.dataId, status: "SUCCESSFUL", start: undefined } as const;
  if (!downstream) return [[reader, own, idsOf(init.inputs)]];
  // What a task reads when it is constructed goes into every one of its quanta.
  await reader.readQuanta();
  const quanta = await Promise.all(
    reader.graph.getQuanta(init.taskLabel).map((each) => stepsThrough(reader, each.id, true)),
  );
  return [[reader, own, idsOf(init.outputs, init.configId)], ...quanta.flat()];
}

class Tracer {
  readonly datasets = new Map<string, TracedDataset>();
  readonly quanta = new Map<string, TracedQuantum>();
  readonly runs = new Map<string, TracedRun>();
  readonly readers = new Map<string, Reader>();

  constructor(
    private readonly butler: Butler,
    private readonly provenance: ReadonlyMap<string, DatasetRef>,
    private readonly downstream: boolean,
  ) {}

  async #reader(run: string): Promise<Reader | undefined> {
    const ref = this.provenance.get(run);
    if (ref && !this.readers.has(run)) {
      const reader = await ProvenanceQuantumGraphReader.open(await this.butler.openSource(ref));
      this.readers.set(run, reader);
      await reader.readInitQuanta();
    }
    return this.readers.get(run);
  }

  async steps({ id, run }: TracedDataset): Promise<Step[]> {
    const steps: Step[][] = [];
    for (const name of this.downstream ? this.provenance.keys() : [run]) {
      const reader = await this.#reader(name);
      const info = await reader?.findDataset(id);
      const linked = this.downstream ? info?.consumers : info?.producer === undefined ? [] : [info.producer];
      for (const quantum of linked ?? []) steps.push(await stepsThrough(reader!, quantum, this.downstream));
    }
    return steps.flat();
  }

  /** Adds a step, and gives the datasets that are new. */
  async take([reader, quantum, linked]: Step): Promise<TracedDataset[]> {
    if (this.quanta.has(quantum.id)) return [];
    const run = reader.header.outputRun;
    const found: ProvenanceDatasetInfo[] = [];
    for (const id of new Set(linked)) {
      const info = await reader.findDataset(id);
      if (info?.produced) found.push(info);
    }
    this.quanta.set(quantum.id, { ...quantum, run, datasets: found.map(({ id }) => id) });
    if (!this.runs.has(run)) this.runs.set(run, { packages: await reader.fetchPackages(), tasks: new Map() });
    const { label, taskClassName, configText: config } = reader.pipelineGraph.task(quantum.taskLabel);
    this.runs.get(run)!.tasks.set(label, { taskClassName, version: reader.graph.getTaskVersion(label), config });
    return found
      .filter(({ id }) => !this.datasets.has(id))
      .map(({ id, datasetTypeName, dataId, run }) => this.add(id, datasetTypeName, dataId, run));
  }

  add(id: string, datasetType: string, dataId: DataCoordinate, run: string): TracedDataset {
    const dataset = { id, datasetType, dataId, run, uri: undefined, quanta: [] };
    this.datasets.set(id, dataset);
    return dataset;
  }
}

/**
 * Follows a dataset back through every run that has stored its provenance, as far as the files that were ingested;
 * or forward, to all that it went into. It reads only the nodes on its way.
 */
export async function traceDataset(butler: Butler, ref: DatasetRef, options: TraceOptions = {}): Promise<Trace> {
  checkOptions("traceDataset", options, { downstream: true, depth: true });
  const { downstream = false, depth = Number.POSITIVE_INFINITY } = options;
  const provenance = new Map((await findProvenance(butler)).map((own) => [own.run, own]));
  const tracer = new Tracer(butler, provenance, downstream);
  try {
    let front = [tracer.add(ref.id, ref.composite.datasetType.name, ref.dataId, ref.run)];
    for (let level = 0; front.length > 0; level++) {
      const next: TracedDataset[][] = [];
      for (const dataset of front) {
        for (const step of await tracer.steps(dataset)) {
          if (level >= depth) dataset.isCut = true;
          else {
            dataset.quanta.push(step[1].id);
            next.push(await tracer.take(step));
          }
        }
      }
      front = next.flat();
    }
  } finally {
    for (const reader of tracer.readers.values()) reader.close();
  }
  const { datasets, quanta, runs } = tracer;
  const uris = await butler.getManyUris(await butler.registry.getDatasets(datasets.keys()), { allowMissing: true });
  for (const [{ id }, { primary, components }] of uris) {
    const uri = primary ?? Object.values(components)[0];
    datasets.get(id)!.uri = uri && urlWithoutSecrets(uri);
  }
  return { root: ref.id, datasets, quanta, runs };
}
