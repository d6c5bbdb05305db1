import { type ByteSource, DatasetNotStoredError, InvalidArgumentError, type ReadContext } from "@skybutler/daf-butler";
import { ProvenanceQuantumGraphReader } from "./reader.ts";

type Selection = { quanta?: Iterable<string>; datasets?: Iterable<string>; read_init_quanta?: boolean };

/** The last attempt's log or metadata, or a task's config. */
async function readFolded(reader: ProvenanceQuantumGraphReader, { storageClass, ref }: ReadContext): Promise<unknown> {
  if (!ref) throw new InvalidArgumentError(`A ${storageClass.name} in a provenance file is read through its butler.`);
  if (storageClass.name === "Config")
    return reader.pipelineGraph.tasks.get(ref.datasetType.name.replace(/_config$/, ""))?.configText;
  if (storageClass.name !== "ButlerLogRecords") return (await reader.fetchMetadata([ref.id])).get(ref.id)?.at(-1);
  const records = (await reader.fetchLogs([ref.id])).get(ref.id)?.at(-1);
  return records && { records, extra: {} };
}

export async function readWhole(source: ByteSource, context: ReadContext): Promise<unknown> {
  const reader = await ProvenanceQuantumGraphReader.open(source);
  try {
    if (context.storageClass.name !== "ProvenanceQuantumGraph") {
      const value = await readFolded(reader, context);
      if (value !== undefined) return value;
      throw new DatasetNotStoredError(`${source.uri} does not hold ${context.ref}: its quantum never wrote it.`);
    }
    const { quanta, datasets, read_init_quanta = true } = context.parameters as Selection;
    if (read_init_quanta) await reader.readInitQuanta();
    await reader.readQuanta(quanta ?? undefined);
    await reader.readDatasets(datasets ?? undefined);
    return reader.graph;
  } finally {
    reader.close();
  }
}

export async function readComponent(source: ByteSource, component: string, context: ReadContext): Promise<unknown> {
  if (context.storageClass.name !== "ProvenanceQuantumGraph") return undefined;
  const { quanta, datasets } = context.parameters as Selection;
  if (component !== "packages" && !quanta && !datasets)
    throw new InvalidArgumentError(`Say whose ${component} to read, with the parameter "quanta" or "datasets".`);
  const reader = await ProvenanceQuantumGraphReader.open(source);
  try {
    if (component === "packages") return await reader.fetchPackages();
    const ids = [...(quanta ?? []), ...(datasets ?? [])];
    return Object.fromEntries<unknown>(
      await (component === "logs" ? reader.fetchLogs(ids) : reader.fetchMetadata(ids)),
    );
  } finally {
    reader.close();
  }
}
