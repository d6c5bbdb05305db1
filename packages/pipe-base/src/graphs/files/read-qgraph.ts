import {
  type ByteSource,
  DataCoordinate,
  type DataIdMapping,
  DatasetRef,
  DatasetType,
  type DimensionConfig,
  DimensionRecordStore,
  DimensionUniverse,
  parseJson,
  Quantum,
  type SerializedDatastoreRecords,
} from "@skybutler/daf-butler";
import { datastoreRecordsFromJson, recordFromJson } from "@skybutler/daf-butler/internal";
import { readBigEndian } from "../../support/bytes.ts";
import { checkDocumentSize, checkGrowth } from "../archive/limits.ts";
import { unpackXz } from "../archive/xz.ts";
import type { GraphContents } from "../contents/contents.ts";
import { InvalidGraphFileError, NotInGraphError } from "../contents/errors.ts";
import { contentsFromQuanta } from "../contents/from-quanta.ts";
import { type OldTask, pipelineOfOldGraph } from "./qgraph-pipeline.ts";
import type { LoadOptions, OpenGraphFile } from "./read.ts";

const PREAMBLE_SIZE = 20;

type Span = { bytes: [begin: number, end: number] };
type TypeJson = {
  name: string;
  storageClass: string;
  dimensions: string[];
  parentStorageClass?: string | null;
  isCalibration?: boolean;
};
type RecordJson = { definition: string; record: Record<string, unknown> };
type DataIdJson = { dataId: DataIdMapping; records?: Record<string, RecordJson | null> | null };
type RefJson = { id: string; run: string; dataId: DataIdJson; datasetType: TypeJson };
type TaskJson = { taskName: string; config: string; initInputRefs?: string[]; initOutputRefs?: string[] };

interface OldHeader {
  GraphBuildID: string;
  Metadata: Record<string, unknown> | null;
  universe?: DimensionConfig;
  TaskDefs: Record<string, Span>;
  DimensionRecords: Record<string, RecordJson>;
  Nodes: [id: string, span: Span][];
  GlobalInitOutputRefs?: string[];
  RegistryDatasetTypes?: string[];
}

interface NodeJson {
  taskLabel: string;
  quantum: Record<"inputs" | "outputs", Record<string, [RefJson, unknown][]>> & {
    dataId: DataIdJson;
    datasetTypeMapping: Record<string, TypeJson>;
    datastoreRecords?: SerializedDatastoreRecords | null;
  };
}

/** Reads the documents of one file. Spans may overlap, so their growth together is limited too. */
function documentReader(source: ByteSource): (begin: number, end: number) => Promise<unknown> {
  let unpacked = 0;
  return async (begin, end) => {
    if (!(begin >= 0 && begin < end && end <= source.size)) throw new Error("it ends too early");
    checkDocumentSize(end - begin);
    const text = await unpackXz(await source.read(begin, end - begin));
    unpacked += text.length;
    checkGrowth(unpacked, source.size);
    return parseJson(text);
  };
}

/** The usual fields of a header, which this format keeps among its metadata. */
function headerOf({ GraphBuildID, Metadata }: OldHeader): Parameters<typeof contentsFromQuanta>[1]["header"] {
  const { input, output, output_run, user, full_command, time, packages: _, ...metadata } = Metadata ?? {};
  const text = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);
  return {
    graphId: GraphBuildID,
    inputs: Array.isArray(input) ? input : [],
    output: text(output),
    ...(text(output_run) && { outputRun: text(output_run) }),
    user: text(user),
    command: text(full_command),
    timestamp: text(time)?.replace(" ", "T"),
    metadata,
  };
}

async function readContents(
  header: OldHeader,
  read: (span: Span) => Promise<unknown>,
  ids: ReadonlySet<string> | undefined,
  request: LoadOptions,
): Promise<GraphContents> {
  const universe = header.universe ? DimensionUniverse.fromConfig(header.universe) : DimensionUniverse.default();
  const records = new DimensionRecordStore(universe);
  const addRecord = ({ definition, record }: RecordJson): void => {
    const element = universe.element(definition);
    if (element.hasOwnTable) records.add(definition, [recordFromJson(element, record)]);
  };
  Object.values(header.DimensionRecords).forEach(addRecord);
  const typeOf = (json: TypeJson): DatasetType =>
    new DatasetType({
      ...json,
      dimensions: universe.conform(json.dimensions),
      parentStorageClass: json.parentStorageClass ?? undefined,
    });
  const dataIdOf = (json: DataIdJson): DataCoordinate => {
    for (const record of Object.values(json.records ?? {})) if (record) addRecord(record);
    const dataId = DataCoordinate.standardize(json.dataId, { universe });
    return dataId.hasFull ? dataId.withRecords(records) : records.expand(dataId);
  };
  const refOf = (json: RefJson, datasetType = typeOf(json.datasetType)): DatasetRef =>
    new DatasetRef({ datasetType, dataId: dataIdOf(json.dataId), run: json.run, id: json.id });
  const refsOf = (texts: string[] = []): DatasetRef[] => texts.map((text) => refOf(parseJson(text) as RefJson));

  const tasks = new Map<string, OldTask & { quanta: Quantum[] }>();
  for (const [label, span] of Object.entries(header.TaskDefs)) {
    const { taskName, config, initInputRefs, initOutputRefs } = (await read(span)) as TaskJson;
    const init = { initInputs: refsOf(initInputRefs), initOutputs: refsOf(initOutputRefs) };
    tasks.set(label, { taskName, config, ...init, inputs: [], outputs: [], dimensions: universe.empty, quanta: [] });
  }
  const spans = new Map(header.Nodes);
  const idOf = new Map<Quantum, string>();
  for (const id of ids ?? spans.keys()) {
    const span = spans.get(id);
    if (!span) throw new NotInGraphError(`The graph has no quantum ${id}. List its quanta with --show workflow.`);
    const { taskLabel, quantum: json } = (await read(span)) as NodeJson;
    const task = tasks.get(taskLabel)!;
    const [inputs, outputs] = (["inputs", "outputs"] as const).map((side) => {
      if (task.quanta.length === 0)
        task[side] = Object.keys(json[side]).map((name) => typeOf(json.datasetTypeMapping[name]!));
      return new Map(
        task[side].map((type) => [type.name, (json[side][type.name] ?? []).map(([ref]) => refOf(ref, type))]),
      );
    });
    const [dataId, datastoreRecords] = [dataIdOf(json.dataId), datastoreRecordsFromJson(json.datastoreRecords ?? {})];
    const quantum = new Quantum({
      taskName: task.taskName,
      dataId,
      inputs: inputs!,
      outputs: outputs!,
      datastoreRecords,
    });
    task.dimensions = dataId.dimensions;
    task.quanta.push(quantum);
    idOf.set(quantum, id);
  }
  // A task's connections are known only from its quanta.
  const loaded = [...tasks].filter(([, task]) => task.quanta.length > 0);
  const registered = (header.RegistryDatasetTypes ?? []).map((text) => typeOf(parseJson(text) as TypeJson));
  const options = {
    pipelineGraph: await pipelineOfOldGraph(loaded, request),
    universe,
    registryDatasetTypes: registered,
    header: headerOf(header),
    initInputs: loaded.map(([label, task]) => [label, task.initInputs] as const),
    initOutputs: loaded.map(([label, task]) => [label, task.initOutputs] as const),
    globalInitOutputs: refsOf(header.GlobalInitOutputRefs),
  };
  const contents = contentsFromQuanta(
    loaded.map(([label, task]) => [label, task.quanta] as const),
    options,
    (quantum) => idOf.get(quantum)!,
  );
  return request.importTasks ? contents : contents.with({ connectionsAreGuessed: true });
}

/** Opens the format that came before `.qg`: a preamble, then an xz-compressed header, tasks and quanta. */
export async function openQgraph(source: ByteSource, name: string, options: LoadOptions): Promise<OpenGraphFile> {
  const { minimumVersion = 3 } = options;
  if (source.size < PREAMBLE_SIZE) throw new Error("it ends too early");
  const preamble = await source.read(0, PREAMBLE_SIZE);
  const version = readBigEndian(preamble, 10, 2);
  if (version !== 3 || version < minimumVersion) {
    const wanted = version === 3 ? `at least version ${minimumVersion} was asked for` : "only version 3 can be read";
    throw new InvalidGraphFileError(`${name} is a version ${version} .qgraph file, but ${wanted}. Plan it again.`);
  }
  const start = PREAMBLE_SIZE + readBigEndian(preamble, 12, 8);
  const readDocument = documentReader(source);
  const header = (await readDocument(PREAMBLE_SIZE, start)) as OldHeader;
  const read = ({ bytes: [begin, end] }: Span): Promise<unknown> => readDocument(start + begin, start + end);
  return {
    header,
    graphId: header.GraphBuildID,
    contents: (ids) => readContents(header, read, ids, options),
    close(): void {},
  };
}
