// The life of one job on a node. It runs its quanta one after another, and leaves their files staged for the
// coordinator, which alone moves them into place and registers them. It never opens the registry.
import { setTimeout as sleep } from "node:timers/promises";
import { type DatastoreRecord, type LimitedButler, QuantumButlerFactory } from "@skybutler/daf-butler";
import { datastoreOf, messageOf, syncFiles, withoutSecrets } from "@skybutler/daf-butler/internal";
import { QuantumGraph, type QuantumNode } from "@skybutler/pipe-base";
import { QuantumHasher } from "@skybutler/pipe-base/internal";
import { WorkerStartError } from "../../protocol/errors.ts";
import { type Attempt, type Failure, PROTOCOL_VERSION, type Session, type StagedFile } from "../../protocol/jobs.ts";
import { TAIL_LINES, tailLines } from "../../protocol/messages.ts";
import { packRecords } from "../../protocol/packing.ts";
import { AttemptRunner } from "../../scheduler/attempts.ts";
import { InputRecords } from "../../scheduler/input-records.ts";
import type { ExecutionObserver } from "../../scheduler/options.ts";
import type { Transport } from "../../scheduler/transport.ts";
import { LocalPool } from "../local/local-pool.ts";
import { writeBlocking } from "../worker/blocking-output.ts";
import type { OwnJob } from "./batch-system.ts";
import { type CampaignFolder, jobKey } from "./campaign-folder.ts";
import type { CampaignRecord, JobPart, JobReport, QuantumResult } from "./records.ts";
import { GIBIBYTE, MEBIBYTE } from "./site.ts";

/** A batch system signals a job's processes one by one. If the worker's turn came first, ours comes within this time. */
const SIGNAL_SPREAD_MS = 1500;
/** A job judges how long it will last only after this many seconds. */
const TRIAL_SECONDS = 60;
const KEPT_PRINTING = 4000;
const SIGKILL = 9;

/** Whether a worker died of a lack of memory. Under a job's memory limit, that is what sends it SIGKILL. */
export function isOutOfMemory({ kind, className, exitCode }: Failure): boolean {
  return (kind === "crash" && exitCode === -SIGKILL) || /^OutOfMemory$|(^|\.)_?(Array)?MemoryError$/.test(className);
}

/** Node sizes its heap by the machine, so a job that was given more memory must say so for a task to get it. */
export function heapOptions(memory: number): string[] {
  const isChosen = /--max[-_]old[-_]space[-_]size/.test(process.env.NODE_OPTIONS ?? "");
  return isChosen || memory <= 2 * GIBIBYTE ? [] : [`--max-old-space-size=${Math.floor(memory / MEBIBYTE)}`];
}

/** Writes to the job's output, at once, since the job may be killed at any moment. */
const print = (text: string): void => writeBlocking(1, Buffer.from(text));

export const printLine = (line: string): void => print(`${new Date().toISOString()} ${withoutSecrets(line)}\n`);

/** The record by which a later quantum of the job reads a file that is still staged. */
function stagedRecord(butler: LimitedButler, { location, record }: StagedFile): DatastoreRecord {
  const store = datastoreOf(butler).fileStores.find(({ settings }) => settings.name === record.datastore);
  // A relative path is safe whatever characters the root has. Only a second datastore of a chain needs the whole one.
  const relative = location.slice(location.lastIndexOf("/.skybutler/") + 1);
  return { ...record, path: store?.locationOf({ path: relative }) === location ? relative : location, checksum: null };
}

class BatchJob {
  readonly #start = Date.now();
  /** Those that the next report is to hold. */
  #unreported: QuantumResult[];
  #reports = 0;
  #printed = "";

  /** `earlier` holds the results of an earlier start of this same job, which are kept. */
  constructor(
    private readonly folder: CampaignFolder,
    private readonly key: string,
    private readonly own: OwnJob,
    private readonly part: JobPart,
    private readonly earlier: readonly QuantumResult[],
  ) {
    this.#unreported = [...earlier];
  }

  async report(state: Pick<JobReport, "running" | "end">): Promise<void> {
    const { id, node, restarts } = this.own;
    const report = { job: { id, node, start: this.#start }, results: this.#unreported, ...state };
    await this.folder.writeReport(this.key, restarts, this.#reports, report);
    this.#reports++;
    this.#unreported = [];
  }

  async run(record: CampaignRecord): Promise<void> {
    const { part } = this;
    if (record.session.protocol !== PROTOCOL_VERSION)
      throw new WorkerStartError("The job runs another release of Skybutler than the campaign was submitted with.");
    const heap = heapOptions(part.memory);
    const pool = new LocalPool({
      pythonThreads: record.pythonThreads ?? part.cores,
      env: heap.length > 0 ? { NODE_OPTIONS: [process.env.NODE_OPTIONS ?? [], heap].flat().join(" ") } : undefined,
    });
    try {
      const graph = await QuantumGraph.loadUri(record.plan.location, { nodes: part.quanta.map(({ id }) => id) });
      pool.open(this.#session(record, graph));
      await this.#runQuanta(record, graph, pool);
    } finally {
      await pool.close();
    }
  }

  #session({ session }: CampaignRecord, graph: QuantumGraph): Session {
    const jobMetadata = {
      batch_job_id: this.own.id,
      batch_node: this.own.node,
      batch_wait_time: Math.max(0, this.#start - this.part.submitted) / 1000,
    };
    const tasks = Object.entries(session.tasks).map(([label, task]) => [
      label,
      { ...task, quanta: graph.getNumberOfQuantaForTask(label) },
    ]);
    return {
      ...session,
      quanta: graph.size,
      universe: graph.universe.config,
      pipelineGraph: graph.pipelineGraph.toJSON(),
      dimensionRecords: packRecords(graph.dimensionRecords),
      tasks: Object.fromEntries(tasks),
      settings: { ...session.settings, jobMetadata },
    };
  }

  #attemptRunner(record: CampaignRecord, graph: QuantumGraph, pool: LocalPool, butler: LimitedButler): AttemptRunner {
    const execute: Transport["execute"] = async (job, control) => {
      const result = await pool.execute(job, control);
      // The end of the whole job must not be reported as this quantum's crash.
      if (result.attempt.failure?.kind === "crash") await sleep(SIGNAL_SPREAD_MS);
      return result;
    };
    const observer: ExecutionObserver = {
      attemptStarted: (node) => {
        this.#printed = "";
        printLine(`Starting ${node}`);
      },
      attemptEnded: (node, { failure }) =>
        printLine(failure ? `Failed ${node}: ${failure.className}: ${failure.message}` : `Finished ${node}`),
      log: (_node, message) => printLine(tailLines(message).join("\n")),
      output: (text) => {
        this.#printed = (this.#printed + text).slice(-KEPT_PRINTING);
        print(text);
      },
    };
    return new AttemptRunner(
      {
        transport: { execute },
        butler,
        hasher: new QuantumHasher(graph, record.taskDigests),
        signal: new AbortController().signal,
        stagingPrefix: (attempt) => this.folder.stagingPrefix(this.key, this.own.restarts, attempt),
        needsOtherWorker: isOutOfMemory,
      },
      { timeout: record.options.timeout, observer },
    );
  }

  async #runQuanta(record: CampaignRecord, graph: QuantumGraph, pool: LocalPool): Promise<void> {
    const { part } = this;
    const { repository, searchPaths, tasks } = record.session;
    const { retries = 0, failFast } = record.options;
    const factory = await QuantumButlerFactory.open(repository, { dimensions: graph.universe, searchPaths });
    const butler = factory.forPredicted({ inputs: [], outputs: [] }, { guess: false });
    const inputs = new InputRecords(graph.pipelineGraph, butler);
    inputs.note(
      part.records.map(({ datasetId }) => ({ id: datasetId })),
      part.records,
    );
    for (const [predictedId, id, run] of part.standIns) inputs.substitute(predictedId, { id, run });
    const runner = this.#attemptRunner(record, graph, pool, butler);
    const earlier = new Map(this.earlier.map((result) => [result.id, result]));
    const succeeded = new Set<number>();
    const seconds: number[] = [];

    const attempt = async (node: QuantumNode, planned: JobPart["quanta"][number]): Promise<QuantumResult> => {
      const { id, retried = 0 } = planned;
      const { taskLabel } = node;
      await this.report({ running: { id, start: Date.now() } });
      const demand = { taskLabel, language: tasks[taskLabel]!.language, cores: part.cores, memory: part.memory };
      const history = [...(planned.history ?? [])];
      const attempts: Attempt[] = [];
      const quantum = await inputs.complete(node.quantum);
      const files = await runner.run({ node, quantum, demand, retries: retries - retried, history, attempts });
      // The coordinator's own sync would not reach what this node still holds in its memory.
      await syncFiles(
        files.map(({ location }) => location),
        undefined,
        "contents",
      );
      seconds.push(attempts.reduce((sum, { start, end }) => sum + (end - start) / 1000, 0));
      const printed = withoutSecrets(this.#printed).split("\n").filter(Boolean).slice(-TAIL_LINES);
      const result = { id, attempts, files, ...(attempts.at(-1)!.failure && { history, printed }) };
      this.#unreported.push(result);
      return result;
    };

    for (const [position, planned] of part.quanta.entries()) {
      if (!(planned.after ?? []).every((before) => succeeded.has(before))) continue;
      if (!planned.after && this.#isOverloaded(seconds, part.quanta.length - position)) {
        return printLine("The quanta take longer than was expected, so the rest go to other jobs.");
      }
      const node = graph.getQuantumNodeByNodeId(planned.id);
      const { attempts, files } = earlier.get(planned.id) ?? (await attempt(node, planned));
      const { failure } = attempts.at(-1)!;
      if (failure && (failFast || isOutOfMemory(failure) || ["invalid", "storage"].includes(failure.kind))) return;
      if (failure) continue;
      succeeded.add(position);
      inputs.noteOutputs(
        node.quantum,
        files.map((file) => stagedRecord(butler, file)),
      );
    }
  }

  /** Whether the quanta that are left would take so long that several jobs should share them. */
  #isOverloaded(seconds: readonly number[], left: number): boolean {
    const { jobTime } = this.part;
    const spent = seconds.reduce((sum, own) => sum + own, 0);
    if (jobTime === undefined || spent < Math.min(TRIAL_SECONDS, jobTime)) return false;
    return left > 1 && (left * spent) / seconds.length > 2 * jobTime;
  }
}

/** Runs one element of an array, and tells whether the job got to its end. Quanta that fail do not count against it. */
export async function runJob(folder: CampaignFolder, tag: string, own: OwnJob): Promise<boolean> {
  const key = jobKey(tag, own.element);
  const [record, part] = await Promise.all([folder.read("campaign"), folder.readPart(key)]);
  if (!record || !part) {
    printLine(`There are no instructions for this job in ${folder.location}.`);
    printLine("Either its campaign no longer needs it, or this node cannot reach the repository under that name.");
    return false;
  }
  const earlier = own.restarts > 0 ? (await folder.readReport(key)).report : undefined;
  const job = new BatchJob(folder, key, own, part, earlier?.results ?? []);
  await job.report({});
  await folder.signal(`${key}.started`);
  const error = await job.run(record).then(
    () => undefined,
    (cause: unknown) => withoutSecrets(messageOf(cause)),
  );
  if (error !== undefined) {
    printLine(error);
    // A worker that could not start may have been the first to get the signal that ends the job.
    await sleep(SIGNAL_SPREAD_MS);
  }
  await job.report({ end: { error } });
  await folder.signal(`${key}.ended`);
  return error === undefined;
}
