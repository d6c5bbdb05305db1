import { hash } from "node:crypto";
import { readFileSync, statSync } from "node:fs";
import {
  type DataCoordinate,
  type DatasetRef,
  type DatastoreRecord,
  type DimensionGroup,
  type DimensionRecord,
  type Quantum,
  stringifyJson,
} from "@skybutler/daf-butler";
import { recordToJson } from "@skybutler/daf-butler/internal";
import manifest from "@skybutler/pipe-base/package.json" with { type: "json" };
import type { QuantumGraph } from "../graphs/quantum-graph.ts";
import type { TaskMetadata } from "../model/metadata.ts";
import type { TaskNode } from "../model/task-node.ts";
import { firstReleaseCodeVersionOf, isLateImportUnchanged } from "../runtimes/typescript/code-version.ts";
import { connectionsOf, isTypeScriptTask } from "../runtimes/typescript/runtime.ts";
import { entryOf } from "../support/maps.ts";

/** Where a quantum's metadata holds its hash. */
export const QUANTUM_HASH_KEY = "quantum.skybutler_hash";
/** Where it lists the files that its task loaded under computed names, which no hash made beforehand can count. */
export const LATE_IMPORTS_KEY = "quantum.skybutler_imports";

/** What is known of the files of a quantum's inputs. */
export interface InputFiles {
  readonly records: readonly DatastoreRecord[];
  /** By dataset id, the present digest of each file that its record does not vouch for. */
  readonly digests: ReadonlyMap<string, string>;
}

/**
 * The first thing in which a finished quantum differs from the same quantum now.
 *
 * `unknown`: it has no hash, as when Python ran it. `unchecked`: release 0.1 ran it, and all that it recorded is the
 * same. `fewer inputs`: the quantum now has fewer than it had. `content`: the same datasets hold other bytes.
 */
export type QuantumChange =
  "unknown" | "unchecked" | "code" | "imports" | "config" | "inputs" | "fewer inputs" | "records" | "content";

const FIRST_RELEASE_PARTS = 3;

function digest(parts: readonly string[]): string {
  return hash("sha256", JSON.stringify(parts)).slice(0, 24);
}

/** A digest that also tells how many things went into it. */
const countedDigest = (count: number, parts: string[]): string =>
  parts.length === 0 ? "0" : `${count}x${digest(parts.sort())}`;

/** A Python worker notes each module that a task imports while it runs as the SHA-256 of its file, and its path. */
function isFileUnchanged(entry: string): boolean {
  const path = entry.slice(entry.indexOf(" ") + 1);
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  return isFile === true && entry.startsWith(`${hash("sha256", readFileSync(path))} `);
}

const countOf = (part: string | undefined): number => Number(part?.split("x", 1)[0]);

/** A digest of a task's class, its code and the version of Skybutler. The task must be imported. */
export function codeDigestOf(task: TaskNode): string {
  return digest([task.taskClassName, task.traits.codeVersion, manifest.version]);
}

/**
 * Hashes all that decides a quantum's results: code, config, inputs, dimension records, changeable files and checksums.
 * Each is a part of its own, so that a difference can be explained. The tasks must be imported.
 */
export class QuantumHasher {
  readonly #tasks = new Map<TaskNode, string>();
  readonly #records = new WeakMap<DimensionRecord, string>();
  readonly #lateImports = new Map<string, boolean>();
  readonly #firstReleaseCode = new Map<TaskNode, string>();

  /**
   * With the graph, an init input made in the same run counts by its maker, since its id is new in every run. Given
   * what `taskDigest` gave for each label in another process, it can hash quanta without importing their tasks.
   */
  constructor(
    private readonly graph?: QuantumGraph,
    private readonly taskDigests?: Readonly<Record<string, string>>,
  ) {}

  /** `exists` tells which of the predicted inputs were made. */
  hash(
    task: TaskNode,
    quantum: Quantum,
    exists: (ref: DatasetRef) => boolean = () => true,
    files: InputFiles = { records: quantum.datastoreRecords, digests: new Map() },
  ): string {
    const [inputs, outputs] = [quantum.inputRefs.filter(exists), quantum.outputRefs];
    const initInputs = quantum.initInputs.map((ref) => this.#initInput(ref));
    const ids = [...inputs.map(({ id }) => id), ...initInputs];
    const written = outputs.map(({ datasetType, dataId }) => `${datasetType.name} ${dataId.key}`);
    const isInput = new Set(ids);
    const own = files.records.filter(({ datasetId }) => isInput.has(datasetId));
    const changeable = ids.flatMap((id) => (files.digests.has(id) ? `${id} ${files.digests.get(id)}` : []));
    // An id can be given to a second dataset once the first is removed, as those of raw frames are.
    const checksums = own.flatMap(({ datasetId, checksum }) => (checksum ? `${datasetId} ${checksum}` : []));
    return [
      this.taskDigest(task),
      countedDigest(inputs.length, [...ids, ...written]),
      this.#recordsOf([quantum, ...inputs, ...outputs]),
      countedDigest(changeable.length, changeable),
      countedDigest(checksums.length, checksums),
    ].join("-");
  }

  /** Compares a finished quantum's metadata with the hash that the quantum has now. It gives nothing if they agree. */
  changeSince(task: TaskNode, metadata: TaskMetadata, now: string): QuantumChange | undefined {
    const before = String(metadata.get(QUANTUM_HASH_KEY)).split("-");
    const parts = now.split("-");
    const [code, config, inputs, records, changeable, checksums] = parts.map((part, at) => part !== before[at]);
    if (before.length === FIRST_RELEASE_PARTS) {
      if (before[0] !== this.#firstReleaseDigest(task)) return "code";
      return config ? "config" : countOf(parts[4]) > 0 ? "content" : "unchecked";
    }
    if (before.length !== parts.length) return "unknown";
    if (code) return "code";
    if (config) return "config";
    if (metadata.has(LATE_IMPORTS_KEY) && !this.#areUnchanged(task, metadata.getArray(LATE_IMPORTS_KEY) as string[]))
      return "imports";
    if (inputs) return countOf(parts[2]) < countOf(before[2]) ? "fewer inputs" : "inputs";
    if (records) return "records";
    // A batch job is not told the checksums of what other jobs wrote, so it has fewer to count.
    return changeable || (checksums && countOf(parts[5]) === countOf(before[5])) ? "content" : undefined;
  }

  /** The part of a hash that stands for a task's code and config. */
  taskDigest(task: TaskNode): string {
    if (this.taskDigests) return this.taskDigests[task.label]!;
    return entryOf(this.#tasks, task, () => `${codeDigestOf(task)}-${digest([task.configText])}`);
  }

  #firstReleaseDigest(task: TaskNode): string {
    return entryOf(this.#firstReleaseCode, task, () => {
      const version = isTypeScriptTask(task) ? firstReleaseCodeVersionOf(connectionsOf(task).config) : undefined;
      return version === undefined ? "" : digest([task.taskClassName, version]);
    });
  }

  #areUnchanged(task: TaskNode, lateImports: readonly string[]): boolean {
    return lateImports.every((entry) =>
      entryOf(this.#lateImports, `${task.label} ${entry}`, () =>
        isTypeScriptTask(task) ? isLateImportUnchanged(connectionsOf(task).config, entry) : isFileUnchanged(entry),
      ),
    );
  }

  #initInput(ref: DatasetRef): string {
    const { graph } = this;
    const maker = graph?.pipelineGraph.producerOf(ref.composite.datasetType.name);
    if (!graph || !maker || ref.run !== graph.header.outputRun) return ref.id;
    return [this.taskDigest(maker), ...graph.getInitInputRefs(maker.label).map((input) => this.#initInput(input))].join(
      " ",
    );
  }

  /** A digest of every record that the task can reach through its data IDs. */
  #recordsOf(holders: readonly { readonly dataId: DataCoordinate }[]): string {
    const digests = new Set<string>();
    const last = new Map<DimensionGroup, string>();
    for (const { dataId } of holders) {
      const { dimensions } = dataId;
      // Most datasets of a quantum have the data ID of an earlier one.
      if (!dataId.hasRecords || last.get(dimensions) === dataId.key) continue;
      last.set(dimensions, dataId.key);
      for (const element of dimensions.lookupOrder) {
        const record = element.hasOwnTable ? dataId.record(element.name) : undefined;
        if (!record) continue;
        if (!this.#records.has(record))
          this.#records.set(record, digest([element.name, stringifyJson(recordToJson(element, record))]));
        digests.add(this.#records.get(record)!);
      }
    }
    return digest([...digests].sort());
  }
}
