import { type ButlerLogRecord, openSource, type Packages } from "@skybutler/daf-butler";
import { InvalidGraphFileError, NotInGraphError } from "../../graphs/contents/errors.ts";
import { headerFromJson } from "../../graphs/contents/header.ts";
import { UuidColumn } from "../../graphs/store/uuid-column.ts";
import { TaskMetadata } from "../../model/metadata.ts";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { asByteSource, type GraphSource } from "../../support/bytes.ts";
import type { InitQuantumModel, LogsModel, Member, MetadataModel } from "../files/models.ts";
import { ProvenanceFile } from "../files/provenance-file.ts";
import { type ProvenanceHeader, ProvenanceQuantumGraph } from "./graph.ts";
import type { ProvenanceDatasetInfo, ProvenanceNodeInfo, ProvenanceQuantumInfo } from "./info.ts";
import { datasetInfoOf, initInfoOf, quantumInfoOf } from "./info-json.ts";

/**
 * Reads a provenance file, whole or in parts, into its `graph`. It imports no task. Close it after use.
 *
 * @example
 * using reader = await ProvenanceQuantumGraphReader.open("provenance.qg");
 * await reader.readQuanta();
 * const logs = await reader.fetchLogs(reader.graph.getQuanta("isr").map(({ id }) => id));
 */
export class ProvenanceQuantumGraphReader implements Disposable {
  readonly graph: ProvenanceQuantumGraph;
  readonly #file: ProvenanceFile;
  readonly #complete = new Set<Member>();

  private constructor(file: ProvenanceFile) {
    const header = { ...headerFromJson(file.header), nTaskQuanta: file.header.n_task_quanta ?? {} };
    this.graph = new ProvenanceQuantumGraph(header, file.pipelineGraph);
    this.#file = file;
  }

  /** @internal The open file, from which a later recording of the same run copies blocks. */
  get file(): ProvenanceFile {
    return this.#file;
  }

  /**
   * Reads only the header and the pipeline of a path, a URI or bytes.
   * @throws InvalidGraphFileError
   */
  static async open(source: string | GraphSource): Promise<ProvenanceQuantumGraphReader> {
    const ranges = typeof source === "string" ? await openSource(source) : asByteSource(source);
    return new ProvenanceQuantumGraphReader(await ProvenanceFile.open(ranges));
  }

  get header(): ProvenanceHeader {
    return this.graph.header;
  }

  get pipelineGraph(): PipelineGraph {
    return this.graph.pipelineGraph;
  }

  async readFullGraph(): Promise<void> {
    await this.readInitQuanta();
    await this.readDatasets();
    await this.readQuanta();
  }

  async readInitQuanta(): Promise<void> {
    for (const json of (await this.#file.document<InitQuantumModel[]>("init_quanta")) ?? [])
      this.graph.loadedNodes.add(initInfoOf(json, this.pipelineGraph));
  }

  /**
   * Loads some quanta, or all.
   * @throws NotInGraphError
   */
  async readQuanta(ids?: Iterable<string>): Promise<void> {
    if (!ids) await this.#readAll("quanta", quantumInfoOf);
    else for (const id of ids) if (!(await this.findQuantum(id))) throw this.#absent("quantum", id);
  }

  /**
   * Loads some datasets, or all.
   * @throws NotInGraphError
   */
  async readDatasets(ids?: Iterable<string>): Promise<void> {
    if (!ids) await this.#readAll("datasets", datasetInfoOf);
    else for (const id of ids) if (!(await this.findDataset(id))) throw this.#absent("dataset", id);
  }

  /** Loads one quantum and gives it, if the file has it. */
  findQuantum(id: string): Promise<ProvenanceQuantumInfo | undefined> {
    return this.#findNode("quanta", id, this.graph.loadedNodes.quanta, quantumInfoOf);
  }

  /** Loads one dataset and gives it, if the file has it. */
  findDataset(id: string): Promise<ProvenanceDatasetInfo | undefined> {
    return this.#findNode("datasets", id, this.graph.loadedNodes.datasets, datasetInfoOf);
  }

  /** The messages of each attempt, by the id of a quantum or of its log dataset. One that never ran is left out. */
  fetchLogs(ids: Iterable<string>): Promise<Map<string, (readonly ButlerLogRecord[] | undefined)[]>> {
    return this.#fetch("logs", ids, ({ attempts }: LogsModel) => attempts.map((records) => records ?? undefined));
  }

  /** The metadata of each attempt, by the id of a quantum or of its metadata dataset. */
  fetchMetadata(ids: Iterable<string>): Promise<Map<string, (TaskMetadata | undefined)[]>> {
    return this.#fetch("metadata", ids, ({ attempts }: MetadataModel) =>
      attempts.map((json) => (json ? TaskMetadata.fromJSON(json) : undefined)),
    );
  }

  /** The versions of the software that ran. */
  async fetchPackages(): Promise<Packages> {
    return (await this.#file.document<Packages>("packages")) ?? {};
  }

  /**
   * Reads every log and all metadata, to check them.
   * @throws InvalidGraphFileError
   */
  async verify(): Promise<void> {
    for (const member of ["logs", "metadata"] as const) await this.#file.forEach(member, () => {});
  }

  close(): void {
    this.#file.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #readAll<Json>(
    member: Member,
    convert: (json: Json, pipeline: PipelineGraph) => ProvenanceNodeInfo,
  ): Promise<void> {
    if (this.#complete.has(member)) return;
    await this.#file.forEach<Json>(member, (json) => this.graph.loadedNodes.add(convert(json, this.pipelineGraph)));
    this.#complete.add(member);
  }

  #block<Json>(member: Member, id: string): Promise<Json | undefined> {
    // A malformed id is the caller's fault, and must not pass for damage to the file.
    UuidColumn.parse(id);
    return this.#file.find<Json>(member, id);
  }

  async #findNode<Json, Info extends ProvenanceQuantumInfo | ProvenanceDatasetInfo>(
    member: Member,
    id: string,
    loaded: ReadonlyMap<string, Info>,
    convert: (json: Json, pipeline: PipelineGraph) => Info,
  ): Promise<Info | undefined> {
    if (loaded.has(id)) return loaded.get(id);
    const json = await this.#block<Json>(member, id);
    if (!json) return undefined;
    try {
      const info = convert(json, this.pipelineGraph);
      this.graph.loadedNodes.add(info);
      return info;
    } catch (cause) {
      throw new InvalidGraphFileError(`${this.#file.name} is damaged: ${id} does not fit its pipeline.`, { cause });
    }
  }

  async #fetch<Json, Value>(
    member: Member,
    ids: Iterable<string>,
    convert: (json: Json) => Value,
  ): Promise<Map<string, Value>> {
    const found = new Map<string, Value>();
    for (const id of ids) {
      const json = await this.#block<Json>(member, id);
      if (json) found.set(id, convert(json));
    }
    return found;
  }

  #absent(kind: string, id: string): NotInGraphError {
    return new NotInGraphError(`The provenance of the run "${this.header.outputRun}" has no ${kind} ${id}.`);
  }
}
